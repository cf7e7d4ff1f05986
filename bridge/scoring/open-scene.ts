import { statSync } from "node:fs";
import { z } from "zod";
import type { Job } from "../blender/job.ts";
import type { Lock } from "../protocol/addon.ts";
import type { Failure } from "../protocol/evaluation.ts";
import { QUALITIES } from "../protocol/settings.ts";
import { InputError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import { defaultInputCameras, type Task } from "../tasks/task.ts";
import { Scene, type SceneSetup } from "./scene.ts";
import { sceneFile } from "./scene-file.ts";
import type { Services } from "./services.ts";

const Survey = z.object({
  cameras: z.array(z.string()),
  activeCamera: z.string().nullable(),
  files: z.array(z.string()),
});
type Survey = z.infer<typeof Survey> & { touched: Lock[] };

/** Builds or finds a task's scene, runs its own scripts once, and learns its cameras. */
export async function openScene(services: Services, task: Task): Promise<Scene> {
  const { environment } = await services.pool.installation();
  const file = await sceneFile(services, task.scene);
  const setup: SceneSetup = { scene: file.path, legacyNames: task.legacyNames };
  const survey = (name: string, script: string): Promise<Survey> => {
    const key = hashOf("survey", file.key, environment, setup, script);
    const job = { ...setup, script, settings: QUALITIES.draft, cameras: [] };
    return services.turns.take(key, () =>
      surveyAfter(services, key, job, `The ${name} script of ${task.info.id}`),
    );
  };
  const start = await survey("start", task.startScript);
  const goal = task.goalScript === null ? start : await survey("goal", task.goalScript);

  // What the task's own scripts change, a candidate may change too.
  const allowed: Lock[] = task.cameraEditable ? ["cameras"] : [];
  const unlocked = [...new Set([...start.touched, ...goal.touched, ...allowed])].sort();
  const cameras = chooseCameras(task, start);
  const inputCameras =
    task.info.inputCameras.length > 0 ? task.info.inputCameras : defaultInputCameras(cameras);
  const textures = start.files.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs);
  return new Scene(services, {
    task: { ...task, info: { ...task.info, cameras, inputCameras } },
    setup: { ...setup, unlocked },
    key: hashOf(file.key, textures, environment, unlocked, task.legacyNames),
    environment,
  });
}

async function surveyAfter({ pool, store }: Services, key: string, job: Job, what: string): Promise<Survey> {
  const cached = store.cache.get<Survey>(key);
  if (cached) return cached;
  const epilogue = "from gymbal.survey import survey\nresult = survey()";
  const { value, error, touched } = await pool.run(
    { ...job, epilogue },
    { timeoutSeconds: 600, priority: 5 },
  );
  if (error) throw brokenTask(what, error);
  const survey = { ...Survey.parse(value), touched };
  store.cache.put(key, survey);
  return survey;
}

export function brokenTask(what: string, { line, message, hint }: Failure): InputError {
  const remedy = hint ?? "Mend the script, or set GYMBAL_BLENDER to the Blender that it was written for.";
  return new InputError(`${what} fails${line === null ? "" : ` on line ${line}`}: ${message}\n${remedy}`);
}

function chooseCameras({ info }: Task, { cameras, activeCamera }: Survey): string[] {
  const missing = [...info.cameras, ...info.inputCameras].find((name) => !cameras.includes(name));
  if (missing)
    throw new InputError(`The scene of ${info.id} has no camera named ${missing}. Add it in Blender.`);
  if (info.cameras.length > 0) return info.cameras;
  const numbered = cameras.filter((name) => /^Camera[1-5]$/.test(name)).sort();
  const lone = cameras.includes("Camera") ? "Camera" : (activeCamera ?? cameras[0]);
  if (numbered.length > 0) return numbered;
  if (lone) return [lone];
  throw new InputError(`The scene of ${info.id} has no camera. Add one named Camera1 in Blender.`);
}
