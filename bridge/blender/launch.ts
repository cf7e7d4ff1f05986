import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { totalmem } from "node:os";
import { basename, delimiter, dirname, join } from "node:path";
import { InputError } from "../support/errors.ts";
import { packagePath } from "../support/paths.ts";
import { FLATPAK_ID, isFile } from "./locate.ts";

/** Model-written code runs in a worker, so it gets these variables and no others: no key, no token. */
const PASSED_ON =
  /^(HOME|USER|LANG|LC_\w+|(DY)?LD_LIBRARY_PATH|SYSTEMROOT|SYSTEMDRIVE|WINDIR|USERPROFILE|(LOCAL)?APPDATA|PROGRAMDATA|PATHEXT|(CUDA|HIP|ROCR)_VISIBLE_DEVICES|OPENBLAS_\w+|OCIO|BLENDER_SYSTEM_\w+|GYMBAL_DEVICE|GYMBAL_FORK|GYMBAL_READABLE)$/i;
const USER_FOLDERS = ["CONFIG", "SCRIPTS", "DATAFILES", "EXTENSIONS"];

/** Compiled GPU kernels that outlive workers. A worker that may not write them works on a copy. */
export interface KernelCache {
  folder: string;
  writable: boolean;
}

export interface Launch {
  /** Blender, or a Python that has bpy. */
  program: string;
  scratch: string;
  url: string;
  token: string;
  env: NodeJS.ProcessEnv;
  kernels: KernelCache;
  /** Where the worker prints once it has started, if not to its own streams. */
  outputPipe: string | undefined;
  /** Puts the command into a sandbox. */
  wrap(command: string[]): string[];
}

export function isPython(program: string): boolean {
  return /^python/i.test(basename(program));
}

/** The file to start. Blender finds its libraries and data beside that, and a sandbox shows only its folder. */
export function executableOf(program: string): string {
  const isVirtualEnvironment = isPython(program) && existsSync(join(program, "..", "..", "pyvenv.cfg"));
  if (process.platform === "win32" || isVirtualEnvironment) return program;
  // Flatpak and snap wrap Blender's own archive. Flatpak's wrapper would hide the bridge's socket.
  const unwrapped = program
    .replace(`/exports/bin/${FLATPAK_ID}`, `/app/${FLATPAK_ID}/current/active/files/blender/blender`)
    .replace(/\/snap\/bin\/blender$/, "/snap/blender/current/blender");
  const path = [unwrapped, program].find(isFile);
  const real = path && realpathSync(path);
  // A link to another program, such as a version manager, is not resolved: that program dispatches on the link's name.
  return real && /^(blender|python)/i.test(basename(real)) ? real : program;
}

export function launchWorker(launch: Launch): ChildProcessWithoutNullStreams {
  const { scratch, url, token, env, kernels, outputPipe, wrap } = launch;
  const program = executableOf(launch.program);
  const entry = packagePath("blender-addon", "start_worker.py");
  const blenderFlags = ["--background", "--factory-startup", "--disable-autoexec", "-noaudio"];
  const args = isPython(program) ? [entry] : [...blenderFlags, "--python-use-system-env", "--python", entry];
  const [command = program, ...flags] = wrap([program, ...args]);
  // Blender ignores a variable that names no folder.
  const userFolder = join(scratch, "user");
  mkdirSync(userFolder);
  return spawn(command, flags, {
    cwd: scratch,
    // Its own process group, so that what a script starts ends with it.
    detached: process.platform !== "win32",
    windowsHide: true,
    env: {
      ...Object.fromEntries(Object.entries(env).filter(([name]) => PASSED_ON.test(name))),
      // A distribution's Blender takes the first Python on PATH for its own.
      PATH: [dirname(program), env.PATH ?? env.Path].join(delimiter),
      ...{ TMPDIR: scratch, TEMP: scratch, TMP: scratch },
      // A user's start-up file, preferences, add-ons and extensions must not reach a score.
      ...Object.fromEntries(USER_FOLDERS.map((name) => [`BLENDER_USER_${name}`, userFolder])),
      GYMBAL_KERNELS: kernels.folder,
      GYMBAL_KERNELS_WRITER: kernels.writable ? "1" : undefined,
      GYMBAL_OUTPUT_PIPE: outputPipe,
      PYTHONHASHSEED: "0",
      PYTHONUTF8: "1",
      GYMBAL_MEMORY_MB: String(memoryLimit(env)),
      GYMBAL_URL: url,
      GYMBAL_TOKEN: token,
    },
  });
}

/** For one worker, in megabytes. */
function memoryLimit({ GYMBAL_MEMORY_MB: given }: NodeJS.ProcessEnv): number {
  if (!given) return Math.max(4096, Math.round((0.75 * totalmem()) / 1024 ** 2));
  if (/^[1-9]\d*$/.test(given)) return Number(given);
  throw new InputError(`GYMBAL_MEMORY_MB is "${given}". Set it to a whole number of megabytes, or unset it.`);
}

export function killWorker(child: ChildProcessWithoutNullStreams): void {
  if (child.pid === undefined) return;
  try {
    process.kill(process.platform === "win32" ? child.pid : -child.pid, "SIGKILL");
  } catch {
    // It has ended already.
  }
}

/** Why a Blender did not start, and what to do about it. */
export function explainStartFailure(program: string, output: string): string {
  const library = /(lib[\w.+-]+\.so[\d.]*): cannot open shared object/.exec(output)?.[1];
  const module = /No module named '(\w+)'/.exec(output)?.[1];
  let remedy = "Set GYMBAL_BLENDER to Blender 3.4 or later, or to a Python that has bpy.";
  if (library) {
    remedy = `It needs ${library}. On Debian or Ubuntu: sudo apt-get install libgl1 libsm6 libxfixes3 libxi6 libxkbcommon0 libxrender1`;
  } else if (module === "numpy") {
    remedy = "It needs NumPy. On Debian or Ubuntu: sudo apt-get install python3-numpy";
  } else if (module === "bpy") {
    remedy = "That Python has no bpy. Install it there with pip, or unset GYMBAL_BLENDER.";
  }
  return [`Blender did not start (${program}). ${remedy}`, ...output.trim().split("\n").slice(-5)]
    .join("\n")
    .trim();
}
