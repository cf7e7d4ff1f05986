import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import which from "which";
import type { Progress } from "../protocol/events.ts";
import { messageOf, SetupError } from "../support/errors.ts";
import { withLock } from "../support/files.ts";
import { findPythons, runProgram, venvPython } from "./python.ts";

/** Each bpy is built for one Python. The long-term release comes first. */
const BPY_FOR_PYTHON = new Map([
  ["3.11", "bpy==4.5.*"],
  ["3.13", "bpy>=5.1,<6"],
]);

type Report = (progress: Progress) => void;

const folderIn = (home: string): string => join(home, "blender");
const markerIn = (home: string): string => join(folderIn(home), "installed");

/** The Python of Gymbal's private bpy, if its installation was finished. */
export function installedBpy(home: string): string | null {
  return existsSync(markerIn(home)) ? venvPython(folderIn(home)) : null;
}

/** Installs bpy from PyPI into a private environment, unless it is there, and returns its Python. */
export async function installBpy(home: string, report: Report): Promise<string> {
  const folder = folderIn(home);
  return withLock(folder, async () => {
    const python = venvPython(folder);
    if (installedBpy(home)) return python;
    try {
      report({ message: "No Blender found. Preparing to install bpy" });
      const requirement = await createEnvironment(folder);
      // Only a recent pip reports its progress to a program.
      await runProgram(python, ["-m", "pip", "install", "--quiet", "pip>=24.1"]);
      const install = ["-m", "pip", "install", "--only-binary=:all:", "--progress-bar=raw"];
      await runProgram(python, [...install, requirement], (line) => reportPip(line, report));
      await writeFile(markerIn(home), requirement);
      return python;
    } catch (error) {
      throw new SetupError(
        `No Blender was found, and installing bpy failed:\n${messageOf(error)}\n` +
          "Install Blender 3.4 or later from blender.org, or set GYMBAL_BLENDER to one.",
      );
    }
  });
}

function reportPip(line: string, report: Report): void {
  const [, done, total] = /^Progress (\d+) of (\d+)/.exec(line)?.map(Number) ?? [];
  if (done !== undefined && total !== undefined && total > 1e8) {
    report({ message: `Downloading Blender (${Math.round(total / 1e6)} MB)`, fraction: done / total });
  } else if (line.startsWith("Installing collected")) {
    report({ message: "Unpacking Blender" });
  }
}

/** Returns the bpy that fits the environment's Python. */
async function createEnvironment(folder: string): Promise<string> {
  const pythons = await findPythons();
  for (const [version, requirement] of BPY_FOR_PYTHON) {
    for (const python of pythons.filter((candidate) => candidate.version === version)) {
      // Debian's Python cannot make one without python3-venv; another may.
      const made = await runProgram(python.path, ["-m", "venv", "--clear", folder]).catch(() => null);
      if (made !== null) return requirement;
    }
  }
  // uv can fetch a Python of the right version.
  await rm(folder, { recursive: true, force: true });
  const create = ["venv", "--seed", "--python", "3.11", folder];
  const uv = which.sync("uv", { nothrow: true });
  if (uv) {
    await runProgram(uv, create);
  } else if (pythons[0]) {
    const tools = `${folder}-installer`;
    await runProgram(pythons[0].path, ["-m", "venv", "--clear", tools]);
    await runProgram(venvPython(tools), ["-m", "pip", "install", "uv"]);
    await runProgram(venvPython(tools), ["-m", "uv", ...create]);
  } else {
    throw new Error("bpy needs Python 3.11 or 3.13, or uv, and none is on PATH.");
  }
  return BPY_FOR_PYTHON.get("3.11") as string;
}
