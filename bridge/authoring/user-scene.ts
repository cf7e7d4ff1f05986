import { copyFile, stat, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { MAX_FRAME_BYTES } from "../blender/frames.ts";
import type { JobResult } from "../blender/job.ts";
import type { Pool } from "../blender/pool.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { NewSceneTask } from "../protocol/add-task.ts";
import type { JobKind, JobRequest } from "../protocol/jobs.ts";
import type { Survey } from "../protocol/survey.ts";
import { bringFiles } from "../scoring/bring-files.ts";
import { InputError } from "../support/errors.ts";
import { checkBlendVersion, readBlendVersion } from "../tasks/blend-file.ts";

/**
 * Copies a user's scene with the files that it and its scripts need, and surveys the copy. Blender saves it only if
 * it must change.
 */
export async function copyScene(pool: Pool, task: NewSceneTask, target: string): Promise<Survey> {
  const { blend, addCameras, scriptFolder = null } = task;
  await checkAge(pool, blend);
  const moved = await bringFiles(pool, { ...task, scriptFolder }, target);
  const mustSave = addCameras || moved !== null;
  if (mustSave) await checkCanSave(blend);
  const saving = { kind: "save", numbered: addCameras, ...(moved && { moved }) } as const;
  const saved = mustSave ? (await runInScene(pool, blend, saving)).blend : null;
  await (saved ? writeFile(target, saved) : copyFile(blend, target));
  return (await runInScene(pool, target, { kind: "survey" })).value;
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
  // Refuses a file that is not a .blend before Blender starts.
  await readBlendVersion(blend);
  return checkBlendVersion(blend, (await pool.installation()).environment.blender);
}

/** Runs a job without a script, in a scene that is not yet a task's. */
export async function runInScene<Kind extends JobKind>(
  pool: Pool,
  blend: string,
  request: JobRequest & { kind: Kind },
): Promise<JobResult<Kind> & { error: null }> {
  const result = await pool.run<Kind>(
    { ...request, scene: resolve(blend), script: "" },
    { priority: PRIORITY.interactive },
  );
  if (result.error) {
    const cause = result.error.traceback?.trim().split("\n").at(-1) ?? result.error.message;
    throw new InputError(`Blender cannot prepare ${blend}. ${cause}`);
  }
  return result;
}
