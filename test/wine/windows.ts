import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../bridge/support/paths.ts";
import type { WindowsParts } from "./set-up.ts";

/** With spaces, a letter of Windows' Western code page, and one that it lacks. */
export const USER = "néw user ł";
export const PROFILE = `C:\\users\\${USER}`;

/** A new Windows under Wine, whose user has Node, Python and a copy of Gymbal, and no Blender. */
export class Windows {
  readonly #root = mkdtempSync(join(tmpdir(), "gymbal-wine-"));
  /** `PROFILE`, as Linux sees it. */
  readonly profile = join(this.#root, "prefix", "drive_c", "users", USER);
  readonly #env: NodeJS.ProcessEnv;
  #started = 0;

  constructor({ node, modules, python, wheels }: WindowsParts) {
    this.#env = {
      ...{ PATH: process.env.PATH, HOME: this.#root, USER, LANG: "C.UTF-8", HF_HUB_OFFLINE: "1" },
      ...{ WINEPREFIX: join(this.#root, "prefix"), WINEDEBUG: "-all", WINEDLLOVERRIDES: "mscoree,mshtml=" },
      GYMBAL_SANDBOX: "optional",
      WINEPATH: `${PROFILE}\\node;${PROFILE}\\python`,
      ...{ PIP_NO_INDEX: "1", PIP_COMPILE: "false", PIP_FIND_LINKS: `Z:${wheels.replaceAll("/", "\\")}` },
    };
    mkdirSync(join(this.#root, "prefix"));
    // Otherwise Windows would start again for each command. It ends itself after two idle minutes.
    spawnSync("wineserver", ["-p120"], { env: this.#env, stdio: "ignore" });
    spawnSync("wine", ["winecfg", "-v", "win10"], { env: this.#env, stdio: "ignore" });
    const copy = (from: string, ...to: string[]) =>
      cpSync(from, join(this.profile, ...to), { recursive: true, verbatimSymlinks: true });
    copy(node, "node");
    copy(python, "python");
    copy(modules, "gymbal");
    for (const part of ["bin", "dist", "blender-addon", "tasks", "examples"])
      copy(packagePath(part), "gymbal", part);
    mkdirSync(join(this.profile, "work"));
  }

  /** Node under Wine cannot use a Linux pipe, so what it prints goes through files. */
  start(program: string, args: string[]) {
    const logs = join(this.#root, String(++this.#started));
    const paths = ["in", "out", "err"].map((name) => `${logs}.${name}`) as [string, string, string];
    writeFileSync(paths[0], "");
    const stdio = paths.map((path, index) => openSync(path, index === 0 ? "r" : "w"));
    const child = spawn("wine", [program, ...args], {
      env: this.#env,
      cwd: join(this.profile, "work"),
      stdio,
    });
    for (const file of stdio) closeSync(file);
    const printed = () => ({
      stdout: readFileSync(paths[1], "utf8"),
      stderr: readFileSync(paths[2], "utf8"),
    });
    return { child, printed, ended: once(child, "exit").then(([status]) => ({ status, ...printed() })) };
  }

  node(...args: string[]) {
    return this.start(`${PROFILE}\\node\\node.exe`, args);
  }

  gymbal(...args: string[]) {
    return this.node(`${PROFILE}\\gymbal\\bin\\gymbal.js`, ...args);
  }

  /** Ends the processes of this Windows only. */
  close(): void {
    for (const flag of ["--kill", "--wait"]) spawnSync("wineserver", [flag], { env: this.#env });
    rmSync(this.#root, { recursive: true, force: true });
  }
}
