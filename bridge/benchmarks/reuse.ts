import { isDeepStrictEqual } from "node:util";
import type { Pool } from "../blender/pool.ts";
import { hashProgram, type ProgramServices } from "../runs/episodes/program-hash.ts";
import { sceneOfRun, type TaskServices } from "../runs/own-task.ts";
import { environmentOf } from "../scoring/identity.ts";
import { InputError } from "../support/errors.ts";
import { type Arm, BenchmarkStore, type Design, type Result } from "./benchmark-store.ts";
import { groupBy } from "./leaderboard/statistics.ts";

export interface ReuseServices extends TaskServices, ProgramServices {
  pool: Pool;
}

/**
 * Finds the latest benchmark of the same plan whose results are still valid. If there is none, `lapsed` names the
 * latest benchmark of that plan and says why it cannot be resumed.
 */
export async function findResumable(
  deps: ReuseServices,
  design: Design,
): Promise<{ earlier?: Design; lapsed?: { id: string; reason: string } }> {
  const namesakes = new BenchmarkStore(deps.store).designs
    .list()
    .filter((other) => isDeepStrictEqual(planOf(other), planOf(design)));
  let lapsed: { id: string; reason: string } | undefined;
  for (const earlier of namesakes.reverse()) {
    const reason = (await changeOfGymbal(deps, earlier)) ?? (await changeOfInputs(deps, earlier));
    if (reason === null) return { earlier };
    lapsed ??= { id: earlier.id, reason };
  }
  return { lapsed };
}

/** The plan in its stored form, without the fields that may differ between two runs of the same command. */
function planOf({ tasks, arms, plan: { seeds, settings, experiment } }: Design): unknown {
  const systems = arms.map(({ concurrency: _, programHash: __, ...arm }) => arm);
  return JSON.parse(JSON.stringify([tasks.map(({ id }) => id), systems, seeds, settings, experiment]));
}

async function changeOfGymbal({ store, pool }: ReuseServices, { id }: Design): Promise<string | null> {
  const now = environmentOf(await pool.installation());
  const runs = store.runs.list().runs.filter(({ tags, assisted }) => tags.benchmark === id && !assisted);
  const before = [...new BenchmarkStore(store).resultsOf(id), ...runs].flatMap(
    ({ environment }) => environment ?? [],
  );
  if (before.some(({ gymbal }) => gymbal !== now.gymbal)) return "Gymbal has changed";
  return before.some(({ sandbox }) => sandbox !== now.sandbox) ? "The sandbox has changed" : null;
}

/** Names a program or a task that is no longer what the benchmark's results were measured on. */
export async function changeOfInputs(deps: ReuseServices, { id, arms }: Design): Promise<string | null> {
  for (const arm of arms) {
    const change = await changeOfProgram(deps, arm);
    if (change) return change;
  }
  const finished = new BenchmarkStore(deps.store).resultsOf(id).filter(({ failure }) => failure === null);
  for (const [result] of groupBy(finished, ({ task }) => `${task.id} ${task.hash}`).values()) {
    if (result && !(await holds(deps, result))) return `The task ${result.task.id} has changed`;
  }
  return null;
}

export async function changeOfProgram(
  deps: ProgramServices,
  { command, generator, programHash }: Pick<Arm, "command" | "generator" | "programHash">,
): Promise<string | null> {
  const hasChanged = command && programHash && programHash !== (await hashProgram(deps, command));
  return hasChanged ? `The program "${generator}" has changed` : null;
}

async function holds(deps: TaskServices, { task, run }: Result): Promise<boolean> {
  if (!task.hash) {
    // Results of earlier releases have no hash, so the task is compared with their run, unless that was deleted.
    const kept = deps.store.runs.list().runs.find(({ id }) => id === run);
    return kept ? hasOwnTask(deps, kept.id) : true;
  }
  const open = async () => deps.scoring.scene(await deps.tasks.load(task.id));
  return open().then((scene) => scene.task.info.hash === task.hash, falseIfRefused);
}

/** False also where the run or its task is gone. */
export function hasOwnTask(deps: TaskServices, run: string): Promise<boolean> {
  const open = async () => sceneOfRun(deps, deps.store.runs.state(run));
  return open().then(() => true, falseIfRefused);
}

function falseIfRefused(error: unknown): false {
  if (error instanceof InputError) return false;
  throw error;
}
