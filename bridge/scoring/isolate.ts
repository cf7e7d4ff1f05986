import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { PRIORITY } from "../blender/priority.ts";
import { InputError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import { brokenTask } from "./open-scene.ts";
import { Scene } from "./scene.ts";
import type { Services } from "./services.ts";

/** Raise this when the add-on's isolation/ reads or renders otherwise, so that cached results lapse. */
const REVISION = 1;
const READ_SCENE = "from gymbal.worker.isolated import read_scene\nresult = read_scene()";

const Values = z.record(z.string(), z.unknown());
type Values = z.infer<typeof Values>;
const SceneValues = z.object({
  settings: Values,
  cameras: Values,
  usesCode: z.boolean(),
});

/**
 * The same scene, for scripts that may try anything. Each runs in a process of its own, and a Blender that never ran
 * it renders what it saved. Cameras and settings on which the start and the goal agree are the task's, whatever
 * the script did to them.
 */
export async function isolate(services: Services, scene: Scene): Promise<Scene> {
  const { task, setup, environment, scriptFiles } = scene;
  const { startScript, goalScript, cameraEditable } = task;
  const fixed = await scene.cached(["fixed", REVISION, startScript, goalScript, cameraEditable], async () => {
    const start = await readAfter(scene, "start", startScript);
    const goal = goalScript === null ? start : await readAfter(scene, "goal", goalScript);
    const camerasMove = cameraEditable || !isDeepStrictEqual(start.cameras, goal.cameras);
    return { settings: shared(start.settings, goal.settings), cameras: camerasMove ? {} : start.cameras };
  });
  return new Scene(services, {
    ...{ task, environment, scriptFiles },
    setup: { ...setup, isolated: { fixed, imports: startScript } },
    // No render that shared a process with a script is found under this key.
    key: hashOf(scene.key, "isolated", REVISION, fixed),
  });
}

async function readAfter(scene: Scene, name: string, script: string): Promise<z.infer<typeof SceneValues>> {
  const { id } = scene.task.info;
  const { value, error } = await scene.run(
    { script, author: "task", epilogue: READ_SCENE, settings: null, cameras: [] },
    { timeoutSeconds: 600, priority: PRIORITY.setup },
  );
  if (error) throw brokenTask(`The ${name} script of ${id}`, error);
  const values = SceneValues.parse(value);
  if (!values.usesCode) return values;
  throw new InputError(
    `${id} renders with OSL or Freestyle's Python, and a reward runs no code from a scene. Turn that off, or choose another task.`,
  );
}

/** The values that both have. A list counts as one value. */
function shared(first: Values, second: Values): Values {
  const isTable = (value: unknown): value is Values => Values.safeParse(value).success;
  return Object.fromEntries(
    Object.entries(first).flatMap(([name, value]) => {
      const other = second[name];
      if (isTable(value) && isTable(other)) return [[name, shared(value, other)]];
      return isDeepStrictEqual(value, other) ? [[name, value]] : [];
    }),
  );
}
