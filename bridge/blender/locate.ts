import { existsSync, lstatSync, readdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import which from "which";
import { SetupError } from "../support/errors.ts";

export const FLATPAK_ID = "org.blender.Blender";
/** On Windows, the Microsoft Store's blender.exe can be started only through this launcher. */
const STORE_LAUNCHER = "blender-launcher.exe";

/** The program that a setting means. It may name a command, a program, its folder, or a macOS `.app`. */
export function resolveNamedBlender(name: string, source: string): string {
  const inside = ["Contents/MacOS/Blender", "blender.exe", "blender", "bin/python", "Scripts/python.exe"];
  const found =
    [resolve(name), ...inside.map((part) => resolve(name, part))].find(isFile) ??
    which.sync(name, { nothrow: true });
  if (found) return found;
  throw new SetupError(
    `${source} names ${name}, which does not exist. Point it at Blender or at a Python that has bpy, or unset it.`,
  );
}

/** Blenders on PATH and in the usual places, the preferred one first. */
export function findInstalledBlenders(env: NodeJS.ProcessEnv, platform = process.platform): string[] {
  const onPath = which.sync("blender", { nothrow: true, all: true, path: env.PATH ?? env.Path ?? "" }) ?? [];
  return [...new Set([...onPath, ...usualPlaces(env, platform)])].filter(isFile);
}

function usualPlaces(env: NodeJS.ProcessEnv, platform: NodeJS.Platform): string[] {
  const home = env.HOME ?? homedir();
  if (platform === "win32") {
    const roots = [env.ProgramFiles, env["ProgramFiles(x86)"]].flatMap((root) => root ?? []);
    const installed = roots.flatMap((root) => [
      ...blendersIn(join(root, "Blender Foundation"), "blender.exe"),
      ...blendersIn(join(root, "Steam", "steamapps", "common"), "blender.exe"),
    ]);
    if (!env.LOCALAPPDATA) return installed;
    const aliases = join(env.LOCALAPPDATA, "Microsoft", "WindowsApps");
    return [...installed, ...blendersIn(aliases, STORE_LAUNCHER), join(aliases, STORE_LAUNCHER)];
  }
  if (platform === "darwin") {
    const steam = join(home, "Library/Application Support/Steam/steamapps/common/Blender");
    return ["/Applications", join(home, "Applications"), steam].flatMap((folder) =>
      blendersIn(folder, "Contents/MacOS/Blender"),
    );
  }
  const steam = join(home, ".local/share/Steam/steamapps/common");
  const folders = ["/opt", "/usr/local", home, join(home, "Applications"), steam];
  const flatpaks = [join(env.XDG_DATA_HOME || join(home, ".local/share"), "flatpak"), "/var/lib/flatpak"];
  return [
    ...folders.flatMap((folder) => blendersIn(folder, "blender")),
    ...flatpaks.map((folder) => join(folder, "exports/bin", FLATPAK_ID)),
    "/snap/bin/blender",
  ];
}

/** Newest first, going by the version in the folder's name. */
function blendersIn(folder: string, program: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder)
    .filter((name) => /^blender/i.test(name))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
    .map((name) => join(folder, name, program));
}

export function isFile(path: string): boolean {
  try {
    // The Store's alias is a link whose target cannot be read.
    return basename(path) === STORE_LAUNCHER ? !lstatSync(path).isDirectory() : statSync(path).isFile();
  } catch {
    return false;
  }
}
