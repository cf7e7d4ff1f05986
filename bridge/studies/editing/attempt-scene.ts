import { hasGoal, TaskChanged, type TaskServices } from "../../runs/own-task.ts";
import type { Scene } from "../../scoring/scene.ts";
import type { Attempt } from "./attempt.ts";

/** The scene that an attempt began with. Refuses a task that has changed since. */
export async function sceneOfAttempt(
  { store, tasks, scoring }: TaskServices,
  { task, taskHash, goal, rules }: Attempt,
): Promise<Scene> {
  const scene = await scoring.scene(await tasks.load(task));
  const isSame = taskHash
    ? taskHash === scene.task.info.hash
    : scene.task.scene.kind === "builder" ||
      (await hasGoal(store, scene, goal, { settings: rules.settings }));
  if (!isSame) throw new TaskChanged(task, "begin it anew");
  return scene;
}
