import { readdir, stat } from "node:fs/promises";
import { basename, join, relative } from "node:path";
import type { FoundScenes } from "../protocol/add-task.ts";
import { InputError } from "../support/errors.ts";
import { unpackZip } from "./archive.ts";
import { isClutter } from "./folder.ts";

const DEEPEST = 8;

/** The .blend files in a folder or a zip, the shallowest first. Any other path is taken for a scene. */
export async function findScenes(path: string, newFolder: () => Promise<string>): Promise<FoundScenes> {
  const isFolder = (await stat(path).catch(() => null))?.isDirectory();
  if (!isFolder && !/\.zip$/i.test(path)) return { scenes: [{ path, name: basename(path) }], warnings: [] };
  const folder = isFolder ? path : await newFolder();
  const skipped = isFolder ? [] : await unpackZip(path, folder, { onFraction() {} });
  const scenes = (await filesBelow(folder))
    .filter((file) => /\.blend$/i.test(file))
    .map((file) => ({ path: file, name: relative(folder, file) }));
  const warnings = skipped.map(({ path, reason }) => `${path} is left out. ${reason}`);
  if (scenes.length > 0) return { scenes, warnings };
  throw new InputError(["There is no .blend among these files. Add the scene.", ...warnings].join("\n"));
}

/** A folder's own files come before those of its folders. Links are not followed. */
export async function filesBelow(folder: string, depth = DEEPEST): Promise<string[]> {
  const all = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const entries = all.filter(({ name }) => !isClutter(name)).sort((a, b) => a.name.localeCompare(b.name));
  const own = entries.flatMap((entry) => (entry.isFile() ? join(folder, entry.name) : []));
  const folders = depth === 0 ? [] : entries.filter((entry) => entry.isDirectory());
  const below = await Promise.all(folders.map(({ name }) => filesBelow(join(folder, name), depth - 1)));
  return [...own, ...below.flat()];
}
