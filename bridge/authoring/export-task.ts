import { cp, readdir } from "node:fs/promises";
import { join } from "node:path";
import { QUALITIES } from "../protocol/settings.ts";
import { writeScriptFiles } from "../scoring/bring-files.ts";
import { viewNumber } from "../scoring/cameras.ts";
import { exportScene } from "../scoring/export-scene.ts";
import { goalViews } from "../scoring/goal.ts";
import type { Scoring } from "../scoring/scoring.ts";
import type { Store } from "../store/store.ts";
import { InputError } from "../support/errors.ts";
import { writeAtomically } from "../support/files.ts";
import type { Catalog } from "../tasks/catalog.ts";
import { formatManifest, MANIFEST_NAME } from "../tasks/manifest.ts";
import { readPicture } from "../tasks/picture.ts";
import { GOAL_FILES } from "../tasks/stage.ts";

interface Dependencies {
  tasks: Catalog;
  scoring: Scoring;
  store: Store;
}

/** Writes a task as an instance folder in the official layout, to read its scripts or open its scene. */
export async function exportTask(deps: Dependencies, name: string, folder: string): Promise<string[]> {
  const task = await deps.tasks.load(name);
  if ((await readdir(folder).catch(() => [])).length > 0) {
    throw new InputError(`${folder} is not empty. Name a new folder.`);
  }
  const scene = await deps.scoring.scene(task);
  const whole = await exportScene(scene, { script: "", author: "task", rules: undefined, folder: "files" });

  const files = new Map<string, string | Uint8Array>([
    ["blender_file.blend", whole.blend],
    ...Object.entries(whole.files),
    ["start.py", task.startScript],
  ]);
  const { stage } = task.info;
  if (task.info.description) files.set("task.txt", `${task.info.description}\n`);
  if (task.goalScript !== null) {
    files.set("goal.py", task.goalScript);
  } else if (stage) {
    // As stored, since their transparency is the goal's silhouette.
    for (const [number, path] of task.goalPictures)
      files.set(join("renders", "goal", `render${number}.png`), await readPicture(path));
  } else {
    const { cameras } = scene.task.info;
    const { views } = await goalViews(deps, scene, { settings: QUALITIES.standard, cameras });
    for (const { camera, image } of views) {
      // The reference does not number the render of a lone `Camera`.
      const number = camera === "Camera" && cameras.length === 1 ? "" : viewNumber(cameras, camera);
      files.set(join("renders", "goal", `render${number}.png`), await deps.store.blobs.read(image));
    }
  }
  // A built-in task fits the official layout as it is.
  if (task.info.suite !== "builtin") {
    const { title, family, cameras, inputCameras, aspect, photograph, reference } = task.info;
    const { cameraEditable, legacyNames } = scene.task;
    files.set(
      MANIFEST_NAME,
      formatManifest({
        title,
        family,
        cameras,
        inputCameras,
        cameraEditable,
        legacyNames,
        stage,
        aspect,
        photograph,
        reference,
      }),
    );
  }
  for (const [path, content] of files) await writeAtomically(join(folder, path), content);
  const written = [...files.keys()];
  if (task.goalFolder) {
    await cp(task.goalFolder, join(folder, GOAL_FILES), { recursive: true });
    written.push(GOAL_FILES);
  }
  for (const script of [task.startScript, (!task.goalFolder && task.goalScript) || ""]) {
    const beside = await scene.scriptFiles(script);
    await writeScriptFiles(beside, folder);
    written.push(...Object.keys({ ...beside.modules, ...beside.files }));
  }
  return [...new Set(written)].map((path) => join(folder, path));
}
