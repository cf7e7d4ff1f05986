import { constants } from "node:fs";
import { cp, readdir, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, parse, relative, resolve, sep } from "node:path";
import type { DataSet, ImportReport } from "../protocol/add-task.ts";
import type { Progress } from "../protocol/events.ts";
import { FAMILIES, type TaskInfo } from "../protocol/task.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { remove } from "../support/files.ts";
import { unreadable } from "../support/text.ts";
import { unpackZip } from "./archive.ts";
import { codeBenchId, convertObject, downloadCodeBench } from "./code-bench.ts";
import { BLENDERBENCH_LEVEL, isClutter, loadFolder } from "./folder.ts";
import { type Entry, type Library, userTaskId } from "./library.ts";
import { checkOfficialArchive, downloadArchive } from "./official-archive.ts";
import { readPicture } from "./picture.ts";

const OFFICIAL_NAME = new RegExp(`^(${FAMILIES.join("|")})[1-9]\\d*$`, "i");
const DEEPEST = 6;

export interface ImportOptions {
  /** Leaves a folder's files where they are, rather than copying them. */
  link?: boolean;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

/** Downloads a data set, going on from where an earlier attempt stopped, and imports it. */
export async function downloadOfficial(
  library: Library,
  home: string,
  options: ImportOptions & { set?: DataSet },
): Promise<ImportReport> {
  const to = await (options.set === "3dcodebench" ? downloadCodeBench : downloadArchive)(home, options);
  // A damaged archive is deleted, or it would fail every time. After an interruption or a full disk it is kept.
  const report = await importTasks(library, to, options).catch(async (error) => {
    if (error instanceof InputError) await remove(to);
    throw error;
  });
  await remove(to);
  return report;
}

/** Adds every instance in a zip or folder. One that cannot be used is reported, and the rest go on. */
export async function importTasks(
  library: Library,
  path: string,
  options: ImportOptions = {},
): Promise<ImportReport> {
  const source = resolve(path);
  const status = await stat(source).catch((error) => {
    throw unreadable(path, error);
  });
  if (options.link && !status.isDirectory())
    throw new InputError("Only a folder can be linked. Unpack the archive first.");
  const showing = (message: string): ((fraction: number) => void) => {
    let shown = -1;
    return (fraction) => {
      if (Math.floor(fraction * 100) !== shown) options.onProgress?.({ message, fraction });
      shown = Math.floor(fraction * 100);
    };
  };
  return library.withBatch(async (batch) => {
    const isZip = !status.isDirectory();
    const root = isZip ? join(batch, parse(source).name.replace(/^\.+$/, "tasks")) : source;
    const onFraction = showing(`Unpacking ${basename(source)}`);
    const lost = isZip ? await unpackZip(source, root, { onFraction, signal: options.signal }) : [];
    const warnings = isZip ? await checkOfficialArchive(source, options) : [];
    const skipped = [...lost];
    const folders = await findInstances(root);
    const entries: Entry[] = [];
    const copy = isZip || options.link ? null : copier(root, batch);
    const show = showing("Importing tasks");
    for (const [index, folder] of folders.entries()) {
      options.signal?.throwIfAborted();
      show(index / folders.length);
      const name = relative(root, folder).replaceAll(sep, "/");
      try {
        // Without its goal script or its own scene, an instance would still load, as another task.
        const part = lost.find((file) => isVital(file.path, name));
        if (part) throw new InputError(`${part.path} is missing. ${part.reason}`);
        const isObject = codeBenchId(folder) !== null;
        const own = isObject ? join(batch, `object-${index}`) : folder;
        if (isObject) await convertObject(folder, own);
        const { info, scene } = await checkInstance(own, identify(folder));
        if (entries.some((entry) => entry.info.id === info.id)) {
          throw new InputError(`Another folder in this import is already ${info.id}.`);
        }
        entries.push({ info, folder: copy && !isObject ? await copy(folder, scene) : own });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "ENOSPC") throw error;
        skipped.push({ path: name || basename(root), reason: messageOf(error).replaceAll(root + sep, "") });
      }
    }
    if (entries.length === 0) throw nothingToImport(path, skipped);
    const replaced = await library.add(entries);
    const goalIsStart = entries.flatMap(({ info }) => (info.goalIsStart ? info.id : []));
    return {
      ...{ imported: entries.map(({ info }) => info.id), replaced, skipped },
      ...(goalIsStart.length > 0 && { goalIsStart }),
      ...(warnings.length > 0 && { warnings }),
    };
  });
}

function isVital(file: string, instance: string): boolean {
  const prefix = instance ? `${instance}/` : "";
  const pattern = /^([^/]+\.(py|blend|txt|json)|renders\/goal\/[^/]+)$/i;
  return file.startsWith(prefix) && pattern.test(file.slice(prefix.length));
}

/** A folder that only looks like an instance counts too, so that it is reported rather than passed over. */
async function findInstances(folder: string, depth = 0, seen = new Set<string>()): Promise<string[]> {
  const names = await readdir(folder).catch(() => null);
  if (names === null || depth > DEEPEST || seen.has(await realpath(folder))) return [];
  seen.add(await realpath(folder));
  if (names.some((name) => /^(start|goal)\.py$/i.test(name))) return [folder];
  const found: string[] = [];
  for (const name of names.sort((a, b) => a.localeCompare(b, "en", { numeric: true }))) {
    if (!isClutter(name)) found.push(...(await findInstances(join(folder, name), depth + 1, seen)));
  }
  return found.length === 0 && identify(folder).suite !== "user" ? [folder] : found;
}

/** The id and suite that an import gives an instance folder, from its name and its parent's. */
export function identify(folder: string): Pick<TaskInfo, "id" | "suite"> {
  const [name, parent] = [basename(folder), basename(dirname(folder))];
  const object = codeBenchId(folder);
  if (object) return { id: object, suite: "3dcodebench" };
  if (BLENDERBENCH_LEVEL.test(parent)) {
    const id = userTaskId(name).replace("user", `blenderbench/${parent.toLowerCase()}`);
    return { id, suite: "blenderbench" };
  }
  if (OFFICIAL_NAME.test(name)) return { id: `official/${name.toLowerCase()}`, suite: "official" };
  return { id: userTaskId(name), suite: "user" };
}

async function checkInstance(
  folder: string,
  name: Pick<TaskInfo, "id" | "suite">,
): Promise<{ info: TaskInfo; scene: string | null }> {
  const { info, scene, goalScript, goalPictures, alteredGoal } = await loadFolder(folder, name);
  if (goalScript === null) for (const picture of goalPictures.values()) await readPicture(picture);
  if (alteredGoal) await readPicture(alteredGoal);
  return { info, scene: scene.kind === "file" ? scene.path : null };
}

/** Copies an instance, with its shared scene and the textures near that, into the same places in `batch`. */
function copier(root: string, batch: string): (folder: string, scene: string | null) => Promise<string> {
  // Two levels above `root` are kept, since an instance's name and its parent's say what it is.
  const target = (path: string): string => join(batch, relative(dirname(dirname(root)), path));
  const copied = new Set<string>();
  const copy = async (path: string, leaveOut = /^$/): Promise<void> => {
    if (copied.has(path) || !(await stat(path).catch(() => null))) return;
    const filter = (file: string): boolean => !isClutter(basename(file)) && !leaveOut.test(file);
    await cp(path, target(path), {
      recursive: true,
      dereference: true,
      filter,
      mode: constants.COPYFILE_FICLONE,
    });
    copied.add(path);
  };
  return async (folder, scene) => {
    await copy(folder);
    await copy(join(dirname(folder), "textures"));
    if (scene && dirname(scene) !== folder) {
      await copy(dirname(scene), /\.blend\d*$/i);
      await copy(scene);
    }
    return target(folder);
  };
}

function nothingToImport(path: string, skipped: ImportReport["skipped"]): InputError {
  const reasons = skipped.slice(0, 10).map((item) => `${item.path}: ${item.reason}`);
  const rule = "An instance is a folder with start.py, a scene and a goal.";
  return new InputError([`${path} has no instance that can be used. ${rule}`, ...reasons].join("\n"));
}
