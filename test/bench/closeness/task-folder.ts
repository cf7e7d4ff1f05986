import { copyFile, mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { runInScene } from "../../../bridge/authoring/user-scene.ts";
import { bringFiles } from "../../../bridge/scoring/bring-files.ts";
import { surveyWarnings } from "../../../bridge/scoring/survey.ts";
import type { Workbench } from "../../../bridge/workbench.ts";

export interface TaskFiles {
  /** The path of a .blend, or its bytes. */
  scene: string | Buffer;
  start: string;
  goal: string;
  cameras?: string[];
}

/** Writes an instance folder into the workbench's home, and returns its path. */
export async function writeTask(workbench: Workbench, name: string, files: TaskFiles): Promise<string> {
  const folder = join(workbench.home, "bench-tasks", name);
  await mkdir(folder, { recursive: true });
  const blend = join(folder, "blender_file.blend");
  await (typeof files.scene === "string"
    ? copyWithFiles(workbench, files.scene, blend)
    : writeFile(blend, files.scene));
  await writeFile(join(folder, "start.py"), files.start);
  await writeFile(join(folder, "goal.py"), files.goal);
  await writeFile(join(folder, "task.json"), JSON.stringify({ version: 1, cameras: files.cameras }));
  return folder;
}

/** The .blend is not saved again, so it keeps its version. A missing texture would be measured as magenta. */
async function copyWithFiles({ pool }: Workbench, blend: string, target: string): Promise<void> {
  await bringFiles(pool, { blend, scriptFolder: null, startScript: "", goalScript: null }, target);
  await copyFile(blend, target);
  const { value: survey } = await runInScene(pool, target, { kind: "survey" });
  const missing = await surveyWarnings({ ...survey, warnings: [] });
  if (missing.length > 0) throw new Error(`Put the files of ${blend} beside it. ${missing.join(" ")}`);
}

/** The scene of a built-in task as a .blend, after `script` has run in it. */
export async function sceneOf(workbench: Workbench, id: string, script = "") {
  const task = await workbench.tasks.load(id);
  const scene = await workbench.scoring.scene(task);
  const { blend, error } = await scene.run({ kind: "save", script });
  if (!blend) throw new Error(error?.traceback);
  return { scene: blend, cameras: task.info.cameras };
}
