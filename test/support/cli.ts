import { spawn } from "node:child_process";
import { once } from "node:events";
import { packagePath } from "../../bridge/support/paths.ts";

/** Starts the built command, as users run it. */
export function startGymbal(args: string[], env: NodeJS.ProcessEnv) {
  const child = spawn(process.execPath, [packagePath("bin", "gymbal.js"), ...args], {
    env: { ...process.env, ...env },
  });
  const seen = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      seen[name] += text;
    });
  }
  const ended = once(child, "close").then(([status]) => ({
    status,
    ...seen,
    json: () => JSON.parse(seen.stdout),
  }));
  return { child, seen, ended };
}

export function gymbal(args: string[], env: NodeJS.ProcessEnv) {
  return startGymbal(args, env).ended;
}
