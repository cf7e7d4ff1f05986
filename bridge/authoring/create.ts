import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import type { Pool } from "../blender/pool.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { CreatedTask, NewSceneTask, NewTask, SceneOutline } from "../protocol/add-task.ts";
import { Photograph, Reference } from "../protocol/picture-goal.ts";
import { conventionalCameras, viewNumber } from "../scoring/cameras.ts";
import { brokenTask } from "../scoring/open-scene.ts";
import type { Scene } from "../scoring/scene.ts";
import type { Scoring } from "../scoring/scoring.ts";
import { missingFilesField, surveyWarnings } from "../scoring/survey.ts";
import type { Store } from "../store/store.ts";
import { InputError } from "../support/errors.ts";
import { aspectField, sizeOfGoal } from "../tasks/aspect.ts";
import { readBlendVersion } from "../tasks/blend-file.ts";
import type { Catalog } from "../tasks/catalog.ts";
import { isForBlender3, loadFolder, SCENE_NAME } from "../tasks/folder.ts";
import { userTaskId } from "../tasks/library.ts";
import { formatManifest, MANIFEST_NAME, type Manifest } from "../tasks/manifest.ts";
import { readPicture } from "../tasks/picture.ts";
import { CHECK_SETTINGS, describeLikeness, readViews, shareOfGoal } from "./difference.ts";
import { frameReference, locatePhotographs } from "./picture-goal.ts";
import { checkStaged, writeStaged } from "./staged.ts";
import { checkAge, checkCanSave, copyScene, runInScene } from "./user-scene.ts";

interface Dependencies {
  tasks: Pick<Catalog, "library">;
  scoring: Scoring;
  pool: Pool;
  store: Store;
}

type Fields = Omit<Partial<Manifest>, "version">;

const LISTED_FILES = 20;

/** A scene's cameras, its starter scripts, and the files that it lacks. */
export async function outlineScene({ pool }: Dependencies, blend: string): Promise<SceneOutline> {
  const ageWarnings = await checkAge(pool, blend);
  const { value: survey } = await runInScene(pool, blend, { kind: "survey" });
  const { value: starters } = await runInScene(pool, blend, { kind: "starters" });
  return {
    cameras: conventionalCameras(survey),
    starters,
    missingFiles: (await missingFilesField([survey])).missingFiles ?? [],
    warnings: [...ageWarnings, ...(await surveyWarnings(survey))],
  };
}

/** The checks that need no Blender. Throws on the first problem. */
export async function checkNewTask({ tasks }: Pick<Dependencies, "tasks">, task: NewTask): Promise<void> {
  const id = userTaskId(task.name);
  if (task.goalMesh && (task.blend || task.goalScript !== null || picturesOf(task).length > 0)) {
    throw new InputError(
      "Give a goal mesh alone, without a scene, a goal script or pictures. Gymbal supplies the stage.",
    );
  }
  if (!task.goalMesh && task.goalScript === null && picturesOf(task).length === 0 && !task.description) {
    throw new InputError("A task needs a goal: a mesh, a script, pictures or a description.");
  }
  if (task.goalScript !== null && task.goalPictures.length > 0) {
    throw new InputError(
      "Give a goal script or goal pictures, not both: a script's goal is rendered afresh.",
    );
  }
  if (task.referencePicture && (task.goalScript !== null || task.goalPictures.length > 0)) {
    throw new InputError("Give a reference picture alone, without a goal script or goal pictures.");
  }
  if (!task.referencePicture && (task.referenceRegion || task.viewRegion)) {
    throw new InputError(
      "A region is a part of a comparison with a reference picture. Give that picture too.",
    );
  }
  if (!task.replace && (await tasks.library.entries()).some(({ info }) => info.id === id)) {
    throw new InputError(`There is a task ${id} already. Choose another name, or replace it.`);
  }
  await (task.blend ? readBlendVersion(task.blend) : checkStaged(task));
  if (task.blend && task.addCameras) await checkCanSave(task.blend);
  await sizeOfGoal(picturesOf(task));
}

function picturesOf({ referencePicture, goalPictures }: NewTask): string[] {
  return referencePicture ? [referencePicture] : goalPictures;
}

/** Keeps a user's task as an instance folder in the library, once its scripts have run. Their files are only read. */
export async function createTask(deps: Dependencies, given: NewTask): Promise<CreatedTask> {
  await checkNewTask(deps, given);
  const { library } = deps.tasks;
  const id = userTaskId(given.name);
  return library.withBatch(async (batch) => {
    const folder = join(batch, id.replace("user/", ""));
    const open = async () => deps.scoring.scene(await loadFolder(folder, { id, suite: "user" }));
    if (!given.blend) {
      const pictureWarnings = await writeStaged(folder, given, open);
      const { info, warnings = [] } = (await open()).task;
      await library.add([{ info, folder }]);
      return { task: info, folder, warnings: [...pictureWarnings, ...warnings] };
    }
    const task = { ...given, blend: given.blend };
    const openWith = withManifest(folder, open);
    let scene = await openWith(await writeFolder(deps.pool, folder, task));
    checkCameras(task, scene);
    // The start script may set the size of the render. Goal pictures overrule it.
    if (task.goalPictures.length === 0)
      scene = await openWith({ aspect: aspectField(scene.ownAspect).aspect });
    scene = await openWith(await describePictures(deps, task, scene));
    const { info, warnings = [] } = scene.task;
    if (!task.allowMissingFiles) refuseMissingFiles(task, folder, info.missingFiles ?? []);
    const likeness = await warnOfLikeness(deps, scene);
    await library.add([{ info, folder }]);
    return { task: info, folder, warnings: [...warnings, ...likeness] };
  });
}

/** Returns a function that adds fields to `task.json`, and opens the task again only if that changed the file. */
function withManifest(folder: string, open: () => Promise<Scene>): (more: Fields) => Promise<Scene> {
  let fields: Fields = {};
  let last: { text: string; scene: Scene } | undefined;
  return async (more) => {
    fields = { ...fields, ...more };
    const text = formatManifest(fields);
    if (text === last?.text) return last.scene;
    await writeFile(join(folder, MANIFEST_NAME), text);
    last = { text, scene: await open() };
    return last.scene;
  };
}

/** `folder` holds the task's copy, which is where scripts looked for the missing files. */
function refuseMissingFiles({ blend, scriptFolder }: NewSceneTask, folder: string, missing: string[]): void {
  if (missing.length === 0) return;
  const original = resolve(scriptFolder ?? dirname(blend));
  const listed = missing.slice(0, LISTED_FILES).map((path) => `  ${path.replace(folder, () => original)}`);
  if (missing.length > LISTED_FILES) listed.push(`  and ${missing.length - LISTED_FILES} more`);
  throw new InputError(
    [
      `${blend} renders with files that are missing or cannot be read, so its pictures would be wrong:`,
      ...listed,
      "Put them there, upload them with the scene, or use File › External Data › Find Missing Files in Blender.",
      'To make the task without them, give --allow-missing-files, or tick "Go on if files are missing" in the app.',
    ].join("\n"),
  );
}

async function warnOfLikeness({ store }: Dependencies, scene: Scene): Promise<string[]> {
  const { info, startScript } = scene.task;
  if (info.goal === "text" || info.reference) return [];
  const options = { settings: CHECK_SETTINGS, priority: PRIORITY.interactive };
  const { views, error } = await scene.render(startScript, { ...options, cameras: info.inputCameras });
  if (error) throw brokenTask(`The start script of ${info.id}`, error);
  const share = await shareOfGoal({ store }, scene, await readViews(store, views), options);
  return share === null ? [] : describeLikeness(scene, share, options);
}

/** Writes all but `task.json`, and returns what that holds as far as is known before any script has run. */
async function writeFolder(pool: Pool, folder: string, task: NewSceneTask): Promise<Fields> {
  const pictures = await Promise.all(picturesOf(task).map((path) => readPicture(path, "converted")));
  await mkdir(folder);
  const survey = await copyScene(pool, task, join(folder, SCENE_NAME));
  const cameras = task.camera ? [task.camera] : conventionalCameras(survey);
  if (pictures.length > 0) await mkdir(join(folder, "renders", "goal"), { recursive: true });
  for (const [index, picture] of pictures.entries()) {
    const camera = cameras[index];
    const name = `render${camera ? viewNumber(cameras, camera) : index + 1}.png`;
    await writeFile(join(folder, "renders", "goal", name), picture);
  }
  await writeFile(join(folder, "start.py"), task.startScript);
  if (task.goalScript !== null) await writeFile(join(folder, "goal.py"), task.goalScript);
  if (task.description) await writeFile(join(folder, "task.txt"), `${task.description}\n`);
  const size = await sizeOfGoal(task.goalPictures);
  return {
    title: task.name,
    family: task.family,
    ...(task.camera && { cameras: [task.camera] }),
    cameraEditable: task.cameraEditable,
    // The copy may have been saved by a later Blender than the original.
    legacyNames: isForBlender3(await readBlendVersion(task.blend), `${task.startScript}\n${task.goalScript}`),
    ...aspectField(size ? size.width / size.height : survey.aspect),
    ...(task.referencePicture && { reference: Reference.parse({}) }),
    ...(size && { photograph: Photograph.parse({}) }),
  };
}

/** The start script may make the camera, so the cameras are known only once it has run. */
function checkCameras(task: NewSceneTask, scene: Scene): void {
  const { cameras } = scene.task.info;
  if (task.goalPictures.length > cameras.length) {
    throw new InputError(
      `There are ${task.goalPictures.length} goal pictures, but the scene has no camera named Camera${cameras.length + 1}: ` +
        `it is seen through ${cameras.join(", ")}. Give one picture a camera.`,
    );
  }
}

async function describePictures(deps: Dependencies, task: NewSceneTask, scene: Scene): Promise<Fields> {
  if (task.referencePicture) return { reference: await frameReference(scene, task) };
  // Where scripts move the camera, finding its place is the edit.
  if (task.goalPictures.length === 0 || task.sameCamera || scene.camerasMove) return {};
  return { photograph: await locatePhotographs(deps, scene) };
}
