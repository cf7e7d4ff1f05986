import { dirname } from "node:path";
import { findInfinigen, usesInfinigen } from "../blender/infinigen/infinigen.ts";
import type { Edit } from "../blender/job.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { Failure } from "../protocol/evaluation.ts";
import { DOES_NOT_LINE_UP } from "../protocol/picture-goal.ts";
import type { Rules } from "../protocol/rules.ts";
import type { Survey } from "../protocol/survey.ts";
import { InputError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import { warn } from "../support/warn.ts";
import { checkBlendVersion } from "../tasks/blend-file.ts";
import type { Task } from "../tasks/task.ts";
import { cached } from "./cached.ts";
import { activeViewOf, chooseCameras } from "./cameras.ts";
import { packGoalFiles } from "./goal-files.ts";
import { environmentOf, hashTask, surveyWithFiles } from "./identity.ts";
import { rulesOf } from "./rules.ts";
import { Scene, type SceneSetup } from "./scene.ts";
import { sceneFile } from "./scene-file.ts";
import { keyOfFiles, ScriptFolder } from "./script-folder.ts";
import type { Services } from "./services.ts";
import { missingFilesField, surveyWarnings } from "./survey.ts";

type Findings = Survey & { scriptWarnings: string[] };

const SET_UP = { timeoutSeconds: 600, priority: PRIORITY.setup };

/** A failure that translating Blender 3 names might mend. */
class ScriptError extends InputError {}

/** Builds or finds a task's scene, runs its own scripts once, and learns its cameras. */
export async function openScene(
  services: Services,
  task: Task,
  inputs: string[] | null = null,
): Promise<Scene> {
  try {
    return await openWith(services, task, inputs);
  } catch (error) {
    if (!(error instanceof ScriptError) || task.legacyNames || task.scene.kind === "builder") throw error;
    // Old scripts often come with a scene that a later Blender has saved again.
    return openWith(services, { ...task, legacyNames: true }, inputs);
  }
}

async function openWith(services: Services, task: Task, inputs: string[] | null): Promise<Scene> {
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
    preload: startScript,
    ...(infinigen && { pythonPath: infinigen.pythonPath }),
  };
  const sceneKey = hashOf(file.key, environment, legacyNames, infinigen?.key);
  const scriptFiles = await scriptFilesOf(task);
  const survey = async (name: string, script: string): Promise<Findings & { key: string }> => {
    const beside = await scriptFiles(script);
    const filesKey = await keyOfFiles(beside);
    // Without settings, the survey sees the scene's own engine and output.
    const job = { ...setup, script, beside };
    const key = hashOf("survey", sceneKey, script, filesKey);
    const findings = await surveyWithFiles(services, { key, beside }, () =>
      surveyAfter(services, job, `The ${name} script of ${task.info.id}`),
    );
    const own = findings.scriptWarnings.map((warning) => `In the ${name} script: ${warning}`);
    return { ...findings, warnings: [...(await surveyWarnings(findings)), ...own] };
  };
  const start = await survey("start", startScript);
  const goal = goalScript === null ? start : await survey("goal", goalScript);

  const { cameras, inputCameras, warnings: viewWarnings } = chooseCameras(task, start);
  if (task.info.photograph?.linesUp === false) viewWarnings.push(DOES_NOT_LINE_UP);
  const warnings = [...new Set([...ageWarnings, ...viewWarnings, ...start.warnings, ...goal.warnings])];
  for (const warning of warnings) warn(warning);
  const info = { ...task.info, cameras, inputCameras, ...(await missingFilesField([start, goal])) };
  const hash = await hashTask(services, { ...task, info }, [file.content, start.key, goal.key]);
  const key = hashOf(sceneKey, start.key, goal.key, task.info.aspect);
  const { cameraEditable } = task;
  // A goal on a stage may clear the scene, which makes neither cameras nor settings part of the task.
  const sources = { start, goal: goalScript === null || info.stage ? null : goal, cameras, cameraEditable };
  const activeView = activeViewOf(info, start);
  const rules = rulesOf({ ...sources, activeView, inputCameras: inputs ?? inputCameras });
  if (info.stage) rules.stage = info.stage;
  for (const [name, viewpoint] of Object.entries(info.photograph?.viewpoints ?? {})) {
    const camera = rules.cameras[name];
    if (camera) rules.cameras[name] = { ...camera, viewpoint };
  }
  for (const script of [startScript, goalScript ?? ""]) {
    const job = { ...setup, script, beside: await scriptFiles(script), rules };
    if (await needsHiddenCameras(services, job, key)) rules.hiddenCameras = [];
  }
  return new Scene(services, {
    task: { ...task, info: { ...info, hash }, warnings },
    setup: { ...setup, rules, aspect: task.info.aspect },
    key: hashOf(key, rules),
    environment,
    ownAspect: start.aspect,
    scriptFiles,
    keepFile: file.keep,
  });
}

async function surveyAfter({ pool }: Services, job: Edit, what: string): Promise<Findings> {
  const { value, error, warnings = [] } = await pool.run({ kind: "survey", ...job }, SET_UP);
  if (error) throw brokenTask(what, error);
  return { ...value, scriptWarnings: warnings };
}

/** A task's own script may read a camera that is for evaluation alone. Then every script finds all cameras. */
async function needsHiddenCameras(
  services: Services,
  job: Edit & { rules: Rules },
  key: string,
): Promise<boolean> {
  const { script, beside, rules } = job;
  const code = [script, ...Object.values(beside?.modules ?? {})];
  if (rules.hiddenCameras.length === 0 || !code.some((text) => /cam/i.test(text))) return false;
  return cached(services, hashOf("needs cameras", key, script, rules.hiddenCameras), async () => {
    const { error } = await services.pool.run({ kind: "survey", ...job }, SET_UP);
    return error !== null;
  });
}

/** What each script finds beside it. A module that only the goal imports may hold the answer. */
async function scriptFilesOf(task: Task): Promise<Scene["scriptFiles"]> {
  const { scene, startScript, goalScript } = task;
  const folders = [task.folder ?? [], scene.kind === "file" ? dirname(scene.path) : []].flat();
  const folder = new ScriptFolder(folders, { goalScript, goalPictures: [...task.goalPictures.values()] });
  const [start, goal] = await Promise.all([folder.filesFor(startScript), folder.filesFor(goalScript ?? "")]);
  const goalsOwn = Object.keys(goal.modules).filter((name) => !(name in start.modules));
  const packed = task.goalFolder && goalScript !== null && (await packGoalFiles(task.goalFolder));
  return async (script) =>
    script === goalScript ? packed || folder.filesFor(script) : folder.filesFor(script, goalsOwn);
}

export function brokenTask(what: string, { kind, line, message, hint }: Failure): InputError {
  const remedy = hint ?? "Mend the script, or set GYMBAL_BLENDER to the Blender that it was written for.";
  const text = `${what} fails${line === null ? "" : ` on line ${line}`}: ${message}\n${remedy}`;
  return kind === "api" || kind === "exception" ? new ScriptError(text) : new InputError(text);
}
