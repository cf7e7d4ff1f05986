import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { Family } from "../protocol/task.ts";
import { InputError } from "../support/errors.ts";
import { readTextFile } from "../support/text.ts";
import type { Task } from "./task.ts";

/** Reads an instance folder in the official layout. */
export async function loadFolder(path: string): Promise<Task> {
  const folder = resolve(path);
  const optional = async (name: string): Promise<string | null> =>
    existsSync(join(folder, name)) ? readTextFile(join(folder, name)) : null;
  const startScript = await optional("start.py");
  if (startScript === null) throw new InputError(`${folder} has no start.py. Name an instance's own folder.`);
  const goalScript = await optional("goal.py");
  const description = (await optional("task.txt"))?.trim() ?? "";
  const goalPictures = await findPictures(join(folder, "renders", "goal"));
  if (goalScript === null && goalPictures.size === 0 && !description) {
    throw new InputError(`${folder} has no goal. Add goal.py, renders/goal/render1.png or task.txt.`);
  }
  const [, name, number] = /^([a-z]+)(\d*)/i.exec(basename(folder)) ?? [];
  const family = Family.catch("other").parse(name?.toLowerCase());
  const goal = goalScript !== null ? "script" : goalPictures.size > 0 ? "pictures" : "text";
  return {
    info: {
      ...{ id: folder, suite: "folder", family, title: basename(folder), description, goal },
      ...{ cameras: [], inputCameras: [], difficulty: null, change: null },
    },
    scene: { kind: "file", path: await findScene(folder, family, Number(number)) },
    startScript,
    goalScript,
    goalPictures,
    cameraEditable: false,
    legacyNames: false,
  };
}

async function findScene(folder: string, family: Family, number: number): Promise<string> {
  const own = join(folder, "blender_file.blend");
  if (existsSync(own)) return own;
  const shared = join(dirname(folder), "blender_files");
  for (const name of await readdir(shared).catch(() => [])) {
    const [, kind, first, last] = /^([a-z]+)_(\d+)_(\d+)\.blend$/.exec(name) ?? [];
    if (kind === family && Number(first) <= number && number <= Number(last)) return join(shared, name);
  }
  throw new InputError(
    `${folder} has no scene. Add blender_file.blend, or put the shared scenes in ${shared}.`,
  );
}

async function findPictures(folder: string): Promise<Map<number, string>> {
  const pictures = new Map<number, string>();
  for (const name of await readdir(folder).catch(() => [])) {
    const match = /^render(\d*)\.png$/.exec(name);
    if (match) pictures.set(Number(match[1] || 1), join(folder, name));
  }
  return pictures;
}
