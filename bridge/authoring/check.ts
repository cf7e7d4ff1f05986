import { openScene } from "../scoring/open-scene.ts";
import type { Scene } from "../scoring/scene.ts";
import type { Services } from "../scoring/services.ts";
import { InputError } from "../support/errors.ts";
import type { Task } from "../tasks/task.ts";
import { findLeaks } from "./check-leaks.ts";
import { inspect, measureChangedParts, type Part, type State } from "./check-parts.ts";
import { changedShare } from "./check-pictures.ts";
import { type CheckOptions, describeLikeness, shareOfGoal } from "./difference.ts";

export { CHECK_SETTINGS } from "./difference.ts";

const CHECKS = ["runs", "differs", "shows", "secret"] as const;
type Check = (typeof CHECKS)[number];

export interface TaskCheck {
  id: string;
  status: "ok" | "failed";
  problems: { check: Check; message: string }[];
  /** Checks that could not be made: the goal is not a script, or a script does not run. */
  skipped: Check[];
  /** The share of an input view in which start and goal differ visibly, in the view where it is largest. */
  difference: number | null;
  /** What the goal changes, each with the share of an input view in which it shows. */
  changed: (Part & { share: number })[];
}

/** Checks whether a task is usable. Problems with the task are reported, never thrown. */
export async function checkTask(services: Services, task: Task, options: CheckOptions): Promise<TaskCheck> {
  const findings: Findings = { messages: {}, difference: null, changed: [] };
  if (task.goalScript !== null) findings.messages.secret = findLeaks(task.startScript, task.goalScript);
  try {
    await examine(services, await openScene(services, task), options, findings);
    findings.messages.runs = [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    findings.messages.runs = [error.message];
  }
  const { messages, difference, changed } = findings;
  const problems = CHECKS.flatMap((check) => (messages[check] ?? []).map((message) => ({ check, message })));
  const skipped = CHECKS.filter((check) => !messages[check]);
  const status = problems.length > 0 ? "failed" : "ok";
  return { id: task.info.id, status, problems, skipped, difference, changed };
}

interface Findings extends Pick<TaskCheck, "difference" | "changed"> {
  /** Empty for a check that passed, absent for one that was not made. */
  messages: Partial<Record<Check, string[]>>;
}

async function examine(
  services: Services,
  scene: Scene,
  options: CheckOptions,
  findings: Findings,
): Promise<void> {
  const { info, startScript, goalScript } = scene.task;
  const after = (name: string, script: string): Promise<State> =>
    inspect(scene, { script, what: `The ${name} script of ${info.id}` }, options);
  const [start, goal] = await Promise.all([
    after("start", startScript),
    goalScript === null ? null : after("goal", goalScript),
  ]);
  const views = info.inputCameras.join(" or ");

  const share = goal
    ? await changedShare(start.views, goal.views)
    : await shareOfGoal(services, scene, start.views, options);
  if (share === null) return;
  findings.difference = share;
  findings.messages.differs = await describeLikeness(scene, share, options);
  if (!goal) return;

  findings.changed = await measureChangedParts(start, goal);
  findings.messages.shows = findings.changed
    .filter((part) => part.share === 0)
    .map(
      ({ kind, name }) =>
        `The ${kind} "${name}" changes, but does not show from ${views}. Move it or a camera.`,
    );
}
