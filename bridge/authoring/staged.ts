import { copyFile, mkdir, stat, writeFile } from "node:fs/promises";
import { dirname, join, win32 } from "node:path";
import sharp from "sharp";
import type { ScriptFiles } from "../blender/job.ts";
import { PRIORITY } from "../blender/priority.ts";
import { decodeImage } from "../metrics/image.ts";
import { sphereAround } from "../metrics/shapes.ts";
import { backgroundOf, silhouetteOn } from "../metrics/silhouette.ts";
import { hasAlpha } from "../metrics/transparency.ts";
import type { NewTask } from "../protocol/add-task.ts";
import { Stage } from "../protocol/stage.ts";
import { brokenTask } from "../scoring/open-scene.ts";
import type { Scene } from "../scoring/scene.ts";
import { ScriptFolder } from "../scoring/script-folder.ts";
import { InputError } from "../support/errors.ts";
import { writeAtomically } from "../support/files.ts";
import { hashFile, hashOf } from "../support/hash.ts";
import { formatManifest, MANIFEST_NAME } from "../tasks/manifest.ts";
import { readPicture } from "../tasks/picture.ts";
import { GOAL_FILES, STUDIO_INPUTS, stageStartScript, studioAround } from "../tasks/stage.ts";
import { checkGoalMesh, importingMesh } from "./goal-mesh.ts";

/** They travel inside each job of the goal. */
const MOST_MEGABYTES = 128;
/** Of 255: how far a plain background varies in a JPEG or a scan. */
const PLAIN = 12;

/** The checks of a task without a scene that need no Blender. */
export async function checkStaged(task: NewTask): Promise<void> {
  if (task.referencePicture || task.cameraEditable || task.addCameras) {
    throw new InputError("A reference picture and the options for cameras need a scene. Give a .blend too.");
  }
  if (task.family !== "modeling" && task.family !== "other") {
    throw new InputError(`A ${task.family} task needs a scene. Give a .blend, or leave out the family.`);
  }
  if (task.goalPictures.length > STUDIO_INPUTS) {
    throw new InputError(`The stage has ${STUDIO_INPUTS} input views. Give at most that many pictures.`);
  }
  if (task.goalMesh) await checkGoalMesh(task.goalMesh);
}

/** Writes a `modeling` task's folder, with the stage fitted to the goal. `open` loads what is there so far. */
export async function writeStaged(
  folder: string,
  task: NewTask,
  open: () => Promise<Scene>,
): Promise<string[]> {
  const { goalMesh, goalPictures } = task;
  await mkdir(folder);
  if (task.description) await writeFile(join(folder, "task.txt"), `${task.description}\n`);
  const write = async (stage: Stage): Promise<void> => {
    const inputCameras = goalPictures.map((_, index) => `Camera${index + 1}`);
    const views = inputCameras.length > 0 && { inputCameras };
    const manifest = formatManifest({ title: task.name, family: "modeling", stage, ...views });
    await writeFile(join(folder, MANIFEST_NAME), manifest);
    const start = task.startScript || stageStartScript(stage, goalPictures.length || undefined);
    await writeFile(join(folder, "start.py"), start);
  };

  const goal = goalMesh ? await importingMesh(goalMesh) : await ownScript(task);
  const warnings = await writePictures(folder, goalPictures);
  await write(Stage.parse(warnings.length > 0 ? { noSilhouette: true } : {}));
  if (!goal) return warnings;
  await writeFile(join(folder, "goal.py"), goal.script);
  await writeGoalFiles(join(folder, GOAL_FILES), goal.beside);
  const { scene, sphere } = await open()
    .then(async (scene) => ({ scene, sphere: await sphereOfGoal(scene, goal.script) }))
    .catch((error) => {
      if (!goalMesh || !(error instanceof InputError)) throw error;
      const [cause] = error.message.replace(/^The goal script .*? fails( on line \d+)?: /, "").split("\n");
      throw new InputError(`Blender cannot import ${goalMesh}: ${cause}\nExport it again.`);
    });
  if (!sphere) {
    throw new InputError(
      goalMesh
        ? `${goalMesh} has no faces that Blender can read. Give a mesh, not points or lines.`
        : "The goal script makes no surface. Have it add the object to the scene.",
    );
  }
  const missing = scene.task.info.missingFiles?.map((path) => win32.basename(path)) ?? [];
  if (missing.length > 0 && !task.allowMissingFiles) {
    throw new InputError(
      `The goal lacks ${missing.join(", ")}, so its pictures would be wrong. Put such files beside it, or upload them with it.\n` +
        'To make the task without them, give --allow-missing-files, or tick "Go on without missing textures" in the app.',
    );
  }
  await write(studioAround(sphere.centre, sphere.radius));
  return warnings;
}

async function ownScript({ goalScript: script, scriptFolder }: NewTask) {
  if (script === null) return null;
  const folder = new ScriptFolder(scriptFolder ? [scriptFolder] : [], {
    goalScript: script,
    goalPictures: [],
  });
  const beside = await folder.filesFor(script);
  const hashes = [
    ...Object.values(beside.modules),
    ...(await Promise.all(Object.values(beside.files).map(hashFile))),
  ];
  // As for a mesh: a short script that only loads a file could be guessed.
  return {
    script: hashes.length > 0 ? `${script}\n# SHA-256 of its files: ${hashOf(hashes)}\n` : script,
    beside,
  };
}

async function writeGoalFiles(folder: string, { modules, files }: ScriptFiles): Promise<void> {
  const sizes = await Promise.all(Object.values(files).map(async (path) => (await stat(path)).size));
  if (sizes.reduce((sum, size) => sum + size, 0) > MOST_MEGABYTES * 1024 ** 2) {
    throw new InputError(
      `The goal's files are larger than ${MOST_MEGABYTES} MB. Decimate the mesh, or shrink its textures.`,
    );
  }
  for (const [name, text] of Object.entries(modules)) await writeAtomically(join(folder, name), text);
  for (const [name, path] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await copyFile(path, join(folder, name));
  }
}

async function sphereOfGoal(scene: Scene, script: string): Promise<ReturnType<typeof sphereAround>> {
  const job = { kind: "poses", script, geometry: true } as const;
  const { geometry, error } = await scene.run(job, { priority: PRIORITY.interactive });
  if (error) throw brokenTask(`The goal script of ${scene.task.info.id}`, error);
  return geometry && sphereAround(geometry);
}

/** Returns a warning for each picture whose subject cannot be cut out. */
async function writePictures(folder: string, paths: string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const [index, path] of paths.entries()) {
    const picture = await readPicture(path, "converted");
    const subject = (await hasAlpha(picture)) ? picture : await cutOut(picture);
    await writeAtomically(join(folder, "renders", "goal", `render${index + 1}.png`), subject ?? picture);
    if (subject) continue;
    warnings.push(
      `${path} shows no subject on a plain background, so the task has no IoU, and its PL counts the background. ` +
        "Make the background transparent, and create the task again.",
    );
  }
  return warnings;
}

async function cutOut(picture: Buffer): Promise<Buffer | null> {
  const image = await decodeImage(picture);
  const background = backgroundOf(image, PLAIN);
  if (!background) return null;
  const { width, height, cover } = silhouetteOn(background, image, PLAIN);
  if (!cover.includes(1)) return null;
  const alpha = Uint8Array.from(cover, (share) => Math.round(255 * share));
  return sharp(picture)
    .joinChannel(Buffer.from(alpha), { raw: { width, height, channels: 1 } })
    .png()
    .toBuffer();
}
