import { constants } from "node:fs";
import { copyFile, mkdir } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, parse, relative, resolve, sep } from "node:path";
import { listFiles } from "../blender/file-sets.ts";
import type { ScriptFiles } from "../blender/job.ts";
import type { Pool } from "../blender/pool.ts";
import { PRIORITY } from "../blender/priority.ts";
import { fileSetsOf } from "../blender/scene-files.ts";
import { writeAtomically } from "../support/files.ts";
import { ScriptFolder } from "./script-folder.ts";

interface Source {
  blend: string;
  /** Where the start script lies, if it came from a file. */
  scriptFolder: string | null;
  startScript: string;
  goalScript: string | null;
  goalPictures: string[];
}

/** Names that mean something in an instance folder. */
const RESERVED = /^(goal\d*\.\w+|start\.py|task\.(json|txt)|renders|blender_file\.blend)$/i;

/**
 * Copies the files that a scene and its scripts need to the folder of `target`, the scene's future copy.
 * Returns the `moved` of the job that saves that copy, or null where the .blend can be copied as it is.
 */
export async function bringFiles(
  pool: Pool,
  { blend, scriptFolder, startScript, goalScript, goalPictures }: Source,
  target: string,
): Promise<Record<string, string> | null> {
  const [scene, folder] = [resolve(blend), dirname(target)];
  const beside = new ScriptFolder([scriptFolder ?? [], dirname(scene)].flat(), {
    goalScript,
    goalPictures,
  });
  for (const script of [startScript, goalScript ?? ""]) {
    await writeScriptFiles(await beside.filesFor(script, [basename(scene)]), folder);
  }

  const sets = await fileSetsOf(scene, (job) => pool.run(job, { priority: PRIORITY.interactive }));
  const files = await listFiles(sets);
  const placeOf = chooseLayout(dirname(scene), files);
  const moved: Record<string, string> = {};
  for (const path of files) {
    const isDiskCache = dirname(path) === diskCacheOf(scene);
    await copyTo(isDiskCache ? join(diskCacheOf(target), basename(path)) : join(folder, placeOf(path)), path);
    moved[path] = `//${placeOf(path).replaceAll(sep, "/")}`;
  }
  return sets.length === 0 ? null : moved;
}

/** Writes what a script finds beside it into an instance folder. */
export async function writeScriptFiles({ modules, files }: ScriptFiles, folder: string): Promise<void> {
  for (const [name, text] of Object.entries(modules)) {
    if (!isReserved(name)) await writeAtomically(join(folder, name), text);
  }
  for (const [name, path] of Object.entries(files)) {
    if (!isReserved(name)) await copyTo(join(folder, name), path);
  }
}

/** Libraries find their own files by relative paths, so all files keep their places relative to each other. */
function chooseLayout(sceneFolder: string, files: string[]): (path: string) => string {
  let root = sceneFolder;
  while (root !== dirname(root) && !files.every((path) => isBelow(root, path))) root = dirname(root);
  const isAsItWas = root === sceneFolder && !files.some((path) => isReserved(relative(root, path)));
  // On Windows, a file on another drive has no relative path.
  return (path) => join(isAsItWas ? "" : "files", relative(root, path).replace(/^(\w):/, "$1"));
}

function isBelow(folder: string, path: string): boolean {
  const below = relative(folder, path);
  return !isAbsolute(below) && below.split(sep)[0] !== "..";
}

function isReserved(name: string): boolean {
  return RESERVED.test(name.split(/[/\\]/)[0] ?? "");
}

/** Blender finds a point cache by the name of the .blend. */
function diskCacheOf(blend: string): string {
  return join(dirname(blend), `blendcache_${parse(blend).name}`);
}

async function copyTo(target: string, path: string): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  await copyFile(path, target, constants.COPYFILE_FICLONE);
}
