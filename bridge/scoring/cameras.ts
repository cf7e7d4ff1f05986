import type { Suite, TaskInfo } from "../protocol/task.ts";
import { InputError } from "../support/errors.ts";
import { defaultInputCameras, type Task } from "../tasks/task.ts";

export interface SceneCameras {
  cameras: string[];
  activeCamera: string | null;
}

const NUMBERED = /^Camera([1-5])$/;

/** The cameras that a task is scored with, and those that agents see. Warns of a stored view that has none. */
export function chooseCameras(
  { info, goalPictures }: Task,
  scene: SceneCameras,
): Pick<TaskInfo, "cameras" | "inputCameras"> & { warnings: string[] } {
  const absent = (name: string): string => `The scene of ${info.id} has no camera named ${name}`;
  const missing = [...info.cameras, ...info.inputCameras].find((name) => !scene.cameras.includes(name));
  if (missing) throw new InputError(`${absent(missing)}. Add it in Blender.`);
  const chosen = info.cameras.length > 0 ? info.cameras : conventionalCameras(scene, info.suite);
  const cameras = [...new Set([...chosen, ...info.inputCameras])];
  if (cameras.length === 0) {
    throw new InputError(
      `The scene of ${info.id} has no camera. Add one named Camera1 in Blender, or have \`gymbal tasks create --add-cameras\` add them.`,
    );
  }
  const warnings = [...goalPictures]
    .filter(([number]) => !cameras.some((camera) => viewNumber(cameras, camera) === number))
    .map(([number, path]) => `${absent(`Camera${number}`)}, so ${path} is not scored.`);
  const withGoal = cameras.filter(
    (camera) => info.goal !== "pictures" || goalPictures.has(viewNumber(cameras, camera)),
  );
  if (withGoal.length === 0) throw new InputError(`${warnings.join("\n")}\nAdd the camera in Blender.`);
  const inputCameras = info.inputCameras.length > 0 ? info.inputCameras : defaultInputCameras(withGoal);
  return { cameras, inputCameras, warnings };
}

/** The number in the name of a camera's stored render. */
export function viewNumber(cameras: string[], camera: string): number {
  return Number(NUMBERED.exec(camera)?.[1] ?? cameras.indexOf(camera) + 1);
}

/** `Camera1` to `Camera5`, or else the one that Blender would render from. The reference prefers a `Camera`. */
export function conventionalCameras({ cameras, activeCamera }: SceneCameras, suite?: Suite): string[] {
  const numbered = cameras.filter((name) => NUMBERED.test(name)).sort();
  if (numbered.length > 0) return numbered;
  const lone = suite === "official" && cameras.includes("Camera") ? "Camera" : activeCamera;
  return lone ? [lone] : [];
}

/** The task's only camera, if it was chosen for being the active one. */
export function activeViewOf({ cameras, suite }: TaskInfo, { activeCamera }: SceneCameras): string | null {
  const isActive = cameras.length === 1 && cameras[0] === activeCamera && !NUMBERED.test(activeCamera);
  return isActive && suite !== "official" ? activeCamera : null;
}
