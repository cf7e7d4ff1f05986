import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { usesInfinigen } from "../blender/infinigen/infinigen.ts";
import { LIMITS, type TextLimit } from "../protocol/limits.ts";
import { FAMILIES, type Family, type TaskInfo } from "../protocol/task.ts";
import { InputError } from "../support/errors.ts";
import { readTextFile } from "../support/text.ts";
import { aspectField, sizeOfGoal } from "./aspect.ts";
import { type BlenderVersion, readBlendVersion } from "./blend-file.ts";
import { MANIFEST_NAME, type Manifest, readManifest } from "./manifest.ts";
import { PICTURE_EXTENSIONS } from "./picture.ts";
import { areSamePictures, isSameCode } from "./same-goal.ts";
import { GOAL_FILES, stageCameras, stageScene } from "./stage.ts";
import type { SceneSource, Task } from "./task.ts";

export const SCENE_NAME = "blender_file.blend";
export const SHARED_SCENES = "blender_files";
export const BLENDERBENCH_LEVEL = /^level\d+$/i;

const BLENDER_4_NAMES =
  /["'](Specular IOR Level|(Subsurface|Transmission|Coat|Sheen) Weight|Emission Color)["']|\.interface\.new_socket/;

export interface LoadOptions {
  /** False leaves the goal script unread, and allows a folder that has no goal. */
  withGoal?: boolean;
}

/** Reads an instance folder in the official layout. `id` and `suite` are given for one in the library. */
export async function loadFolder(
  path: string,
  options: LoadOptions & Partial<Pick<TaskInfo, "id" | "suite">> = {},
): Promise<Task> {
  const folder = resolve(path);
  const { id = folder, suite = "folder", withGoal = true } = options;
  if (!(await stat(folder)).isDirectory()) {
    throw new InputError(
      `${folder} is a file. Name an instance's folder, or add it with \`gymbal tasks import\` or \`gymbal tasks create\`.`,
    );
  }
  const files = await listFolder(folder);
  const optional = async (name: string, limit: TextLimit): Promise<string | null> => {
    const file = files.get(name);
    return file ? readTextFile(file, limit) : null;
  };
  const startScript = await optional("start.py", LIMITS.script);
  if (startScript === null) {
    throw new InputError(
      `${folder} has no start.py. Name an instance's own folder, or add many with \`gymbal tasks import\`.`,
    );
  }
  const goalScript = withGoal ? await optional("goal.py", LIMITS.script) : null;
  const description = (await optional("task.txt", LIMITS.description))?.normalize() ?? "";
  const storedGoal = await listRenders(files, "goal");
  const alteredGoal = storedGoal.get("visprompt1.png") ?? storedGoal.get("style1.png");
  // BlenderBench's protocol: one view, a camera that may move, and a description for every agent.
  const isBlenderBench =
    suite === "blenderbench" ||
    alteredGoal !== undefined ||
    BLENDERBENCH_LEVEL.test(basename(dirname(folder)));
  const manifest = await readManifest(files.get(MANIFEST_NAME));
  const hasOneView = isBlenderBench && manifest.cameras.length + manifest.inputCameras.length === 0;
  const goalPictures = new Map(
    [...(await findPictures(files, "goal"))].filter(([view]) => !hasOneView || view === 1),
  );
  const goal = files.has("goal.py") ? "script" : goalPictures.size > 0 ? "pictures" : "text";
  if (withGoal && goal === "text" && !description) {
    throw new InputError(`${folder} has no goal. Add goal.py, renders/goal/render1.png or task.txt.`);
  }
  const { stage } = manifest;
  const scene: SceneSource = stage
    ? stageScene(stage)
    : { kind: "file", path: await findScene(folder, files) };
  const saved = scene.kind === "file" ? await readBlendVersion(scene.path) : null;
  const { title = basename(folder), family = stage ? "modeling" : parseName(folder).family } = manifest;
  const { cameras, inputCameras } = hasOneView
    ? { cameras: ["Camera1"], inputCameras: ["Camera1"] }
    : camerasIn(manifest);
  // The paper stretches a goal of another shape.
  const { photograph, reference } = manifest;
  const hasOwnShape = suite !== "official" && !reference;
  const size =
    hasOwnShape && goal === "pictures" ? await sizeOfGoal([...goalPictures.values()], "stored") : undefined;
  const goalIsStart =
    withGoal && goal === "pictures"
      ? await areSamePictures(await findPictures(files, "start"), goalPictures)
      : goalScript !== null && isSameCode(startScript, goalScript);
  return {
    info: {
      ...{ id, suite, family, title, description, goal },
      ...{ cameras, inputCameras, difficulty: null, change: null },
      ...aspectField(size ? size.width / size.height : manifest.aspect),
      ...(goal === "pictures" && (reference ? { reference } : photograph && { photograph })),
      ...(stage && { stage }),
      ...(goalIsStart && { goalIsStart }),
      ...(isBlenderBench && { alwaysDescribed: true }),
    },
    scene,
    folder,
    ...(files.has(GOAL_FILES) && { goalFolder: files.get(GOAL_FILES) }),
    startScript,
    goalScript,
    goalPictures,
    ...(alteredGoal && { alteredGoal }),
    cameraEditable: manifest.cameraEditable ?? isBlenderBench,
    legacyNames: manifest.legacyNames ?? isForBlender3(saved, `${startScript}\n${goalScript}`),
  };
}

function camerasIn({ stage, cameras, inputCameras }: Manifest): Pick<TaskInfo, "cameras" | "inputCameras"> {
  if (!stage) return { cameras, inputCameras };
  return { ...stageCameras(stage), ...(inputCameras.length > 0 && { inputCameras }) };
}

/**
 * Scripts count as written for Blender 3 if their scene was, or if they use Infinigen, unless their code shows
 * otherwise.
 */
export function isForBlender3(saved: BlenderVersion | null, scripts: string): boolean {
  return ((saved !== null && saved.major < 4) || usesInfinigen(scripts)) && !BLENDER_4_NAMES.test(scripts);
}

/** `lighting3` is the third of its family. Only the paper's families are told by name. */
export function parseName(folder: string): { family: Family; number: number } {
  const [, name, number] = /^([a-z]+)(\d*)/i.exec(basename(folder)) ?? [];
  return {
    family: FAMILIES.find((family) => family === name?.toLowerCase()) ?? "other",
    number: Number(number),
  };
}

/** What macOS, Windows and tools leave among a user's files. */
export function isClutter(name: string): boolean {
  return /^(__MACOSX|__pycache__|\.git|\.cache|\.DS_Store|Thumbs\.db|\._.*)$/.test(name);
}

/** Paths by name in lower case, since Windows and macOS let any case stand. */
async function listFolder(folder: string | undefined): Promise<Map<string, string>> {
  if (!folder) return new Map();
  const names = (await readdir(folder).catch(() => [])).filter((name) => !isClutter(name));
  return new Map(names.sort().map((name) => [name.toLowerCase(), join(folder, name)]));
}

async function findScene(folder: string, files: Map<string, string>): Promise<string> {
  const own = files.get(SCENE_NAME);
  if (own) return own;
  const shared = join(dirname(folder), SHARED_SCENES);
  const { family, number } = parseName(folder);
  for (const [name, path] of await listFolder(shared)) {
    const [, kind, first, last = first] = /^([a-z]+)_(\d+)(?:_(\d+))?\.blend$/.exec(name) ?? [];
    if (kind === family && Number(first) <= number && number <= Number(last)) return path;
  }
  const [only, ...others] = [...files].filter(([name]) => name.endsWith(".blend"));
  if (only && others.length === 0) return only[1];
  if (only) throw new InputError(`${folder} has several .blend files. Name its scene ${SCENE_NAME}.`);
  throw new InputError(`${folder} has no scene. Add ${SCENE_NAME}, or put the shared scenes in ${shared}.`);
}

async function listRenders(files: Map<string, string>, side: "start" | "goal"): Promise<Map<string, string>> {
  return listFolder((await listFolder(files.get("renders"))).get(side));
}

async function findPictures(
  files: Map<string, string>,
  side: "start" | "goal",
): Promise<Map<number, string>> {
  const pattern = new RegExp(`^(?:render|${side})(\\d*)\\.(?:${PICTURE_EXTENSIONS})$`);
  const stored = await listRenders(files, side);
  const loose = [...files].filter(([name]) => name.startsWith(side));
  const pictures = new Map<number, string>();
  for (const [name, path] of [...loose, ...stored]) {
    const match = pattern.exec(name);
    if (match) pictures.set(Number(match[1] || 1), path);
  }
  return pictures;
}
