import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { packagePath } from "../../bridge/support/paths.ts";

/** Calls a function of reference.py. */
export async function reference<Result>(name: string, ...args: string[]): Promise<Result> {
  const python = process.env.GYMBAL_TEST_PYTHON;
  if (!python)
    throw new Error("Set GYMBAL_TEST_PYTHON to a Python with test/requirements.txt, as `npm test` does.");
  const { stdout } = await promisify(execFile)(python, [
    packagePath("test", "metrics", "reference.py"),
    name,
    ...args,
  ]);
  return JSON.parse(stdout);
}
