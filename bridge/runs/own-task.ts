import { isDeepStrictEqual } from "node:util";
import { photometricLoss } from "../metrics/photometric-loss.ts";
import type { View } from "../protocol/evaluation.ts";
import { START_NODE } from "../protocol/events.ts";
import { searchSettings } from "../protocol/run-config.ts";
import type { RunState } from "../protocol/run-state.ts";
import { isSameRenderer } from "../protocol/settings.ts";
import type { TaskInfo } from "../protocol/task.ts";
import { goalViews } from "../scoring/goal.ts";
import type { RenderRequest, Scene } from "../scoring/scene.ts";
import type { Scoring } from "../scoring/scoring.ts";
import type { Store } from "../store/store.ts";
import { InputError, NotFoundError } from "../support/errors.ts";
import type { Catalog } from "../tasks/catalog.ts";

export interface TaskServices {
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
}

/** The PL of half a colour level on every pixel. Smaller differences are rounding, which varies between processors. */
const ROUNDING = (0.5 / 255) ** 2;

/** The task of an id is no longer the one that a stored result was measured on. */
export class TaskChanged extends InputError {
  constructor(id: string, remedy = "start a new run") {
    super(
      `The task ${id} has changed since this was recorded, so the stored pictures and scores are of another task. ` +
        `Put the task back as it was, or ${remedy}.`,
    );
  }
}

/**
 * A run holds its pictures and scripts, but not its scene. This is the one way to open that scene again: it refuses
 * a task that has changed.
 */
export async function sceneOfRun(deps: TaskServices, run: RunState, signal?: AbortSignal): Promise<Scene> {
  const { task: id } = run.config;
  const task = await deps.tasks.load(id).catch((error) => {
    if (!(error instanceof NotFoundError)) throw error;
    throw new NotFoundError(
      `This needs the run's scene, which is not here: the task ${id} is not on this machine. Add it first.`,
    );
  });
  const scene = await deps.scoring.scene(task);
  if (!(await isTaskOf(deps, run, scene, signal))) throw new TaskChanged(id);
  return scene;
}

async function isTaskOf(
  deps: TaskServices,
  run: RunState,
  scene: Scene,
  signal?: AbortSignal,
): Promise<boolean> {
  const { task } = scene;
  // A run that stopped before its scene was open has measured nothing.
  if (!run.environment) return true;
  if (run.task.hash) return run.task.hash === task.info.hash;

  // Earlier releases stored no hash, so all that they did store is compared.
  if (run.nodes.get(START_NODE)?.script !== task.startScript) return false;
  if (!isDeepStrictEqual(factsOf(run.task), factsOf(task.info))) return false;
  // No user can change a built-in goal, and another Blender's pictures differ anyway.
  if (task.scene.kind === "builder" || !isSameRenderer(run.environment, scene.environment)) return true;
  return rendersAsStored(deps, run, scene, signal);
}

function factsOf({ description, alwaysDescribed = false, goal, cameras, aspect = 1 }: TaskInfo) {
  return { description, alwaysDescribed, goal, cameras, aspect };
}

/** Whether a run's goal and start come out today as the run has them. */
export async function rendersAsStored(
  { store }: Pick<TaskServices, "store">,
  { config, goal, nodes }: RunState,
  scene: Scene,
  signal?: AbortSignal,
): Promise<boolean> {
  const options = { settings: searchSettings(config), signal };
  if (!(await hasGoal(store, scene, goal?.views ?? [], options))) return false;
  const start = nodes.get(START_NODE)?.rendering?.views ?? [];
  const cameras = start.map(({ camera }) => camera);
  const { views } = await scene.render(scene.task.startScript, { ...options, cameras });
  return areSameViews(store, start, views);
}

/** Whether `stored` are pictures of this scene's goal. */
export async function hasGoal(
  store: Store,
  scene: Scene,
  stored: View[],
  options: Omit<RenderRequest, "cameras">,
): Promise<boolean> {
  const cameras = stored.map(({ camera }) => camera);
  if (!cameras.every((camera) => scene.task.info.cameras.includes(camera))) return false;
  return areSameViews(store, stored, (await goalViews({ store }, scene, { ...options, cameras })).views);
}

async function areSameViews({ blobs }: Store, stored: View[], now: View[]): Promise<boolean> {
  for (const { camera, image } of stored) {
    const other = now.find((view) => view.camera === camera)?.image;
    if (other === image) continue;
    if (!other || (await photometricLoss(await blobs.read(other), await blobs.read(image))) > ROUNDING)
      return false;
  }
  return true;
}
