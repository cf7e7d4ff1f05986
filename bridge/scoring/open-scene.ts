import { dirname } from "node:path";
import { findInfinigen, usesInfinigen } from "../blender/infinigen/infinigen.ts";
import type { Job } from "../blender/job.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { Lock } from "../protocol/addon.ts";
import type { Failure } from "../protocol/evaluation.ts";
import { InputError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import { warn } from "../support/warn.ts";
import { checkBlendVersion } from "../tasks/blend-file.ts";
import type { Task } from "../tasks/task.ts";
import { chooseCameras } from "./cameras.ts";
import { environmentOf, hashTask, surveyWithFiles } from "./identity.ts";
import { Scene, type SceneSetup } from "./scene.ts";
import { sceneFile } from "./scene-file.ts";
import { keyOfFiles, ScriptFolder } from "./script-folder.ts";
import type { Services } from "./services.ts";
import { missingFilesField, Survey, surveyWarnings } from "./survey.ts";

type Findings = Survey & { touched: Lock[]; scriptWarnings: string[] };

/** A failure that translating Blender 3 names might mend. */
class ScriptError extends InputError {}

/** Builds or finds a task's scene, runs its own scripts once, and learns its cameras. */
export async function openScene(services: Services, task: Task): Promise<Scene> {
  try {
    return await openWith(services, task);
  } catch (error) {
    if (!(error instanceof ScriptError) || task.legacyNames || task.scene.kind === "builder") throw error;
    // Old scripts often come with a scene that a later Blender has saved again.
    return openWith(services, { ...task, legacyNames: true });
  }
}

async function openWith(services: Services, task: Task): Promise<Scene> {
  const environment = environmentOf(await services.pool.installation());
  const ageWarnings =
    task.scene.kind === "file" ? await checkBlendVersion(task.scene.path, environment.blender) : [];
  for (const warning of ageWarnings) warn(warning);
  const file = await sceneFile(services, task.scene);
  const { startScript, goalScript, legacyNames } = task;
  const infinigen = usesInfinigen(`${startScript}\n${goalScript}`) ? await findInfinigen(services) : null;
  const setup: SceneSetup = {
    scene: file.path,
    legacyNames,
    ...(infinigen && { pythonPath: infinigen.pythonPath }),
  };
  const sceneKey = hashOf(file.key, environment, legacyNames, infinigen?.key);
  const scriptFiles = await scriptFilesOf(task);
  const survey = async (name: string, script: string): Promise<Findings & { key: string }> => {
    const beside = await scriptFiles(script);
    const filesKey = await keyOfFiles(beside);
    // Without settings, the survey sees the scene's own engine and output.
    const job = { ...setup, script, beside, settings: null, cameras: [] };
    const key = hashOf("survey", sceneKey, script, filesKey);
    const findings = await surveyWithFiles(services, { key, beside }, () =>
      surveyAfter(services, job, `The ${name} script of ${task.info.id}`),
    );
    const own = findings.scriptWarnings.map((warning) => `In the ${name} script: ${warning}`);
    return { ...findings, warnings: [...(await surveyWarnings(findings)), ...own] };
  };
  const start = await survey("start", startScript);
  const goal = goalScript === null ? start : await survey("goal", goalScript);

  // What the task's own scripts change, a candidate may change too.
  const allowed: Lock[] = task.cameraEditable ? ["cameras"] : [];
  const unlocked = [...new Set([...start.touched, ...goal.touched, ...allowed])].sort();
  const { cameras, inputCameras, warnings: viewWarnings } = chooseCameras(task, start);
  const warnings = [...new Set([...ageWarnings, ...viewWarnings, ...start.warnings, ...goal.warnings])];
  for (const warning of warnings) warn(warning);
  const info = { ...task.info, cameras, inputCameras, ...(await missingFilesField([start, goal])) };
  const hash = await hashTask(services, { ...task, info }, [file.content, start.key, goal.key]);
  return new Scene(services, {
    task: { ...task, info: { ...info, hash }, warnings },
    setup: { ...setup, unlocked, aspect: task.info.aspect },
    key: hashOf(sceneKey, start.key, goal.key, unlocked, task.info.aspect),
    environment,
    scriptFiles,
    keepFile: file.keep,
  });
}

async function surveyAfter({ pool }: Services, job: Job, what: string): Promise<Findings> {
  const epilogue = "from gymbal.queries.survey import survey\nresult = survey()";
  const options = { timeoutSeconds: 600, priority: PRIORITY.setup };
  const { value, error, touched, warnings = [] } = await pool.run({ ...job, epilogue }, options);
  if (error) throw brokenTask(what, error);
  return { ...Survey.parse(value), touched, scriptWarnings: warnings };
}

/** What each script finds beside it. A module that only the goal imports may hold the answer. */
async function scriptFilesOf(task: Task): Promise<Scene["scriptFiles"]> {
  const { scene, startScript, goalScript } = task;
  const folders = scene.kind === "file" ? [task.folder ?? [], dirname(scene.path)].flat() : [];
  const folder = new ScriptFolder(folders, { goalScript, goalPictures: [...task.goalPictures.values()] });
  const [start, goal] = await Promise.all([folder.filesFor(startScript), folder.filesFor(goalScript ?? "")]);
  const goalsOwn = Object.keys(goal.modules).filter((name) => !(name in start.modules));
  return (script) => folder.filesFor(script, script === goalScript ? [] : goalsOwn);
}

export function brokenTask(what: string, { kind, line, message, hint }: Failure): InputError {
  const remedy = hint ?? "Mend the script, or set GYMBAL_BLENDER to the Blender that it was written for.";
  const text = `${what} fails${line === null ? "" : ` on line ${line}`}: ${message}\n${remedy}`;
  return kind === "api" || kind === "exception" ? new ScriptError(text) : new InputError(text);
}
