import type { Score, View } from "../../../protocol/evaluation.ts";
import type { RunConfig } from "../../../protocol/run-config.ts";
import type { RunState } from "../../../protocol/run-state.ts";
import type { TaskInfo } from "../../../protocol/task.ts";
import {
  alteredGoalOf,
  briefFor,
  briefOf,
  inputViews,
  type StoredBrief,
} from "../../../runs/agent-inputs.ts";
import type { Scoring } from "../../../scoring/scoring.ts";
import type { Store } from "../../../store/store.ts";
import { InputError } from "../../../support/errors.ts";
import { Random } from "../../../support/random.ts";
import type { Task } from "../../../tasks/task.ts";
import { editsOf } from "./edits.ts";

/** A candidate's input views, and its PL over every view. */
export interface Scored {
  node: string;
  views: View[];
  pl: number;
}

/** Where the candidates for pairs come from: a task's drawn edits, or a run. */
export interface Source {
  /** A task's id or a run's. */
  id: string;
  task: string;
  brief: StoredBrief;
  /** The candidate with that number, from 0. Null where it has no score that counts. */
  candidate(number: number): Promise<Scored | null>;
}

type Options = Pick<RunConfig, "settings" | "timeoutSeconds" | "seed"> & { signal: AbortSignal };

/** Renders the goal. */
export async function taskSource(
  { scoring, store }: { scoring: Scoring; store: Store },
  task: Task,
  { seed, ...options }: Options,
): Promise<Source> {
  refuseGoalInWords(task.info);
  const scorer = await scoring.scorer(task, { ...options, training: true });
  const { id } = task.info;
  const seen = { config: { inputCameras: null, useDescription: false }, task: scorer.info };
  const shown = await alteredGoalOf(store.blobs, scorer.scene.task);
  const drawEdit = editsOf(task);
  return {
    id,
    task: id,
    brief: briefFor(seen, shown ?? scorer.goal.views),
    async candidate(number) {
      // Seeded by its scripts, so that a task gives the same edits wherever its folder lies.
      const script = drawEdit(new Random(seed, "edit", task.startScript, task.goalScript ?? "", number));
      const { rendering, score } = await scorer.evaluate(script, { signal: options.signal });
      return scored(String(number + 1), inputViews(seen, rendering.views), score);
    },
  };
}

export function runSource(id: string, state: RunState, seed: number): Source {
  refuseGoalInWords(state.task);
  const candidates = [...state.nodes.values()].flatMap(
    (node) => scored(node.id, inputViews(state, node.rendering?.views), node.score) ?? [],
  );
  const shuffled = new Random(seed, "nodes").shuffled(candidates);
  return { id, task: state.task.id, brief: briefOf(state), candidate: async (at) => shuffled[at] ?? null };
}

function refuseGoalInWords({ id, goal }: TaskInfo): void {
  if (goal === "text") throw new InputError(`The goal of ${id} is in words, so no edit has a true score.`);
}

function scored(node: string, views: View[], score: Score | null): Scored | null {
  const pl = score?.metrics.pl ?? null;
  return pl === null || score?.disqualified ? null : { node, views, pl };
}
