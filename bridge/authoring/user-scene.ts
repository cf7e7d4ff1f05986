import { copyFile, stat, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { z } from "zod";
import { MAX_FRAME_BYTES } from "../blender/frames.ts";
import type { Job, JobResult } from "../blender/job.ts";
import type { Pool } from "../blender/pool.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { NewTask } from "../protocol/add-task.ts";
import { bringFiles } from "../scoring/bring-files.ts";
import { conventionalCameras } from "../scoring/cameras.ts";
import { Survey } from "../scoring/survey.ts";
import { InputError } from "../support/errors.ts";
import { checkBlendVersion, readBlendVersion } from "../tasks/blend-file.ts";

const ADD_CAMERAS = "from gymbal.queries.viewpoints import add_cameras\nadd_cameras()";
const DESCRIBE = "from gymbal.render.frame import scene_aspect\nresult = [survey(), scene_aspect()]";

/** Copies a user's scene with the files that it and its scripts need. Blender saves it only if it must change. */
export async function copyScene(
  pool: Pool,
  task: NewTask,
  target: string,
): Promise<{ cameras: string[]; aspect: number }> {
  const { blend, addCameras, scriptFolder = null } = task;
  await checkAge(pool, blend);
  const moved = await bringFiles(pool, { ...task, scriptFolder }, target);
  const mustSave = addCameras || moved !== null;
  if (mustSave) await checkCanSave(blend);
  const code = `${addCameras ? ADD_CAMERAS : ""}\n${DESCRIBE}`;
  const result = await runInScene(pool, blend, code, { blend: mustSave, ...(moved && { moved }) });
  await (result.blend ? writeFile(target, result.blend) : copyFile(blend, target));
  const [survey, aspect] = z.tuple([Survey, z.number()]).parse(result.value);
  return { cameras: conventionalCameras(survey), aspect };
}

/** A scene that Blender saves comes back in one message. */
export async function checkCanSave(blend: string): Promise<void> {
  if ((await stat(blend)).size <= MAX_FRAME_BYTES) return;
  throw new InputError(
    `${blend} is too large: the limit for a scene that Gymbal saves again is ${MAX_FRAME_BYTES / 1024 ** 3} GB. ` +
      "Give it its cameras and pack its files in Blender, so that it can be copied as it is.",
  );
}

/** Returns a warning for a scene from a later Blender. */
export async function checkAge(pool: Pool, blend: string): Promise<string[]> {
  // What is no scene at all is refused before Blender starts.
  await readBlendVersion(blend);
  return checkBlendVersion(blend, (await pool.installation()).environment.blender);
}

/** Runs Gymbal's own `code`, with `survey` in scope, in a scene that is not yet a task's. */
export async function runInScene(
  pool: Pool,
  blend: string,
  code: string,
  saving: Pick<Job, "blend" | "moved"> = {},
): Promise<JobResult> {
  const epilogue = `from gymbal.queries.survey import survey\n${code}`;
  const job = { scene: resolve(blend), script: "", epilogue, settings: null, cameras: [], ...saving };
  const result = await pool.run(
    { ...job, unlocked: ["cameras", "look"] },
    { priority: PRIORITY.interactive },
  );
  if (result.error) {
    const cause = result.error.traceback?.trim().split("\n").at(-1) ?? result.error.message;
    throw new InputError(`Blender cannot prepare ${blend}. ${cause}`);
  }
  return result;
}
