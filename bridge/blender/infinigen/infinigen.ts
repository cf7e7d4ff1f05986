import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { JobValue } from "../../protocol/jobs.ts";
import { SetupError } from "../../support/errors.ts";
import type { BlenderServices } from "../services.ts";
import { installInfinigen } from "./install.ts";

/** In a queued job's `pythonPath`, this stands for each machine's own Infinigen. */
export const INFINIGEN = "gymbal:infinigen";

/** How a job gets at Infinigen. `key` changes whenever what it imports might. */
export interface Infinigen {
  pythonPath: string[];
  key: string;
}

const found = new WeakMap<BlenderServices["pool"], Infinigen>();

export function usesInfinigen(script: string): boolean {
  return /(^|;)[ \t]*(from|import)[ \t]+([\w.]+[ \t]*,[ \t]*)*infinigen\b/m.test(script);
}

/** The one that `GYMBAL_INFINIGEN` names, else Blender's own, else a private one that is installed on first need. */
export function findInfinigen(services: BlenderServices): Promise<Infinigen> {
  // Each machine on a queue finds its own.
  if (services.pool.remote) return Promise.resolve({ pythonPath: [INFINIGEN], key: INFINIGEN });
  return services.locks.run("infinigen", async () => {
    const infinigen = found.get(services.pool) ?? named() ?? (await ownOrInstalled(services));
    found.set(services.pool, infinigen);
    return infinigen;
  });
}

function named(): Infinigen | null {
  const setting = process.env.GYMBAL_INFINIGEN;
  if (!setting) return null;
  const pythonPath = setting.split(delimiter).map((folder) => resolve(folder));
  if (pythonPath.some((folder) => existsSync(join(folder, "infinigen", "core"))))
    return { pythonPath, key: setting };
  throw new SetupError(
    `GYMBAL_INFINIGEN is ${setting}, which holds no infinigen/core. Mend it, or unset it.`,
  );
}

async function ownOrInstalled({ pool, home, activities }: BlenderServices): Promise<Infinigen> {
  const { python, infinigen, checkout } = await probe(pool, []);
  if (infinigen !== null) return { pythonPath: [], key: infinigen };
  const pythonPath = checkout === null ? [] : [fileURLToPath(checkout)].filter((path) => existsSync(path));
  const editable = pythonPath.length > 0 ? (await probe(pool, pythonPath)).infinigen : null;
  if (editable !== null) return { pythonPath, key: editable };
  const folder = await activities.run(null, (report) => installInfinigen(home, python, report));
  return { pythonPath: [folder], key: folder };
}

async function probe(pool: BlenderServices["pool"], pythonPath: string[]): Promise<JobValue<"probe">> {
  const { value, error } = await pool.run({ kind: "probe", scene: null, script: "", pythonPath });
  if (error) throw new SetupError(`Cannot look for Infinigen in Blender's Python. ${error.message}`);
  return value;
}
