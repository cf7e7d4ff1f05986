import { existsSync, realpathSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import which from "which";
import { messageOf } from "../../support/errors.ts";
import { packagePath } from "../../support/paths.ts";
import { executableOf, isPython } from "../launch.ts";
import { runProgram } from "../python.ts";
import { Bubblewrap } from "./bubblewrap.ts";
import type { Sandbox } from "./sandbox.ts";
import { SANDBOX_EXEC, Seatbelt } from "./seatbelt.ts";

export interface Place {
  /** A private folder that lasts as long as the pool. */
  folder: string;
  home: string;
  env: NodeJS.ProcessEnv;
}

/** Needs no Blender. Null where this system has a sandbox that starts. */
export async function whyNoSandbox(env: NodeJS.ProcessEnv): Promise<string | null> {
  if (env.GYMBAL_SANDBOX === "off") return "GYMBAL_SANDBOX is off.";
  if (process.platform !== "linux")
    return existsSync(SANDBOX_EXEC) ? null : "This system has no sandbox that Gymbal can use.";
  const bwrap = which.sync("bwrap", { nothrow: true });
  if (!bwrap) return "bubblewrap is not installed.";
  // Containers, and systems without user namespaces, forbid it.
  const trial = ["--unshare-all", "--ro-bind", "/", "/", "--proc", "/proc", "--", bwrap, "--version"];
  return runProgram(bwrap, trial).then(
    () => null,
    (error) => `bubblewrap does not start here (${messageOf(error).trim().split("\n").at(-1)}).`,
  );
}

/** The sandbox that this system offers, or why there is none. */
export async function chooseSandbox(
  program: string,
  { folder, home, env }: Place,
): Promise<Sandbox | string> {
  const reason = await whyNoSandbox(env);
  if (reason !== null) return reason;
  const options = {
    folder: await mkdtemp(join(folder, "root-")),
    runtime: [
      ...(await runtimeOf(executableOf(program))),
      packagePath("blender-addon"),
      ...readableByRequest(env),
    ],
    secret: [resolve(home), homedir()],
  };
  return process.platform === "linux" ? new Bubblewrap(which.sync("bwrap"), options) : new Seatbelt(options);
}

/** Folders that the user opens to scripts, such as a library of textures. */
export function readableByRequest(env: NodeJS.ProcessEnv): string[] {
  return (env.GYMBAL_READABLE ?? "").split(delimiter).flatMap((path) => (path ? resolve(path) : []));
}

async function runtimeOf(program: string): Promise<string[]> {
  const real = realpathSync(program);
  if (!isPython(program)) return [/^.*\.app(?=\/)/.exec(real)?.[0] ?? dirname(real)];
  const probe = "import sys; print(sys.prefix, sys.base_prefix, *sys.path[1:], sep='\\n')";
  const paths = (await runProgram(program, ["-E", "-c", probe]).catch(() => "")).split("\n");
  const folders = [...new Set([...paths, dirname(real)])].filter((path) => path.startsWith("/"));
  return folders.filter((path) => !folders.some((above) => path.startsWith(`${above}/`)));
}
