import type { Metrics, View } from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { Rules } from "../../protocol/study.ts";
import { InputError } from "../../support/errors.ts";

/** A request that the rules do not allow. Its message is written for the participant, and gives nothing away. */
export class Refusal extends InputError {}

/** A save from a page that has not seen the latest work. */
export class Outdated extends Refusal {}

export interface Work {
  script: string;
  /** How many edits lead to it. */
  step: number;
  editor: "app" | "blender";
  at: number;
}

interface Checkpoint extends Work {
  id: string;
  parent: string;
}

/** One participant's work on one task, from the moment that the clock starts. */
export interface Attempt {
  version: 1;
  /** `<participant's id>/<place>`. */
  id: string;
  /** Of the task in the participant's list, from 1. */
  place: number;
  task: string;
  /** Earlier releases did not record it. */
  taskHash?: string;
  rules: Rules;
  /** For its run: `study` and `participant`, or nothing in practice. */
  tags: Record<string, string>;
  /** As the participant sees it: the input views alone. */
  goal: View[];
  startedAt: number;
  deadline: number;
  work: Work;
  /** How many times work has been saved, and by which page last. Absent until the first save. */
  saves?: { revision: number; page: string | null };
  /** The last script that is known to run. It is submitted in place of one that does not. */
  working: string | null;
  checkpoints: Checkpoint[];
  /** The checkpoint that `work` descends from. */
  head: string;
  ended: { at: number; by: "participant" | "clock" } | null;
  run: string | null;
  result: { start: Metrics; submitted: Metrics; disqualified?: string } | null;
  /** Why it could not be recorded. That is tried again when Gymbal next starts. */
  error: string | null;
}

/** Each wait for a checkpoint is this much longer than the last, so 8 minutes give at most 9. */
const CHECKPOINT_MS = 10_000;
/** Undo adds no checkpoint once there are this many, since each is rendered in full. */
const MOST_FORKS = 20;

/** Takes newer work, and keeps the older as a checkpoint if one is due or an undo abandons it. */
export function withWork(attempt: Attempt, work: Work): Attempt {
  const { checkpoints, startedAt, work: before } = attempt;
  const find = (id: string) => checkpoints.find((checkpoint) => checkpoint.id === id);
  const due = work.at - (checkpoints.at(-1)?.at ?? startedAt) >= CHECKPOINT_MS * (checkpoints.length + 1);
  const forks = work.step < (find(attempt.head)?.step ?? 0);
  const isNew = before.step > (find(attempt.head)?.step ?? 0) && before.script !== work.script;
  const id = `c${checkpoints.length + 1}`;
  const keeps = isNew && (due || (forks && checkpoints.length < MOST_FORKS));
  const kept = keeps ? [...checkpoints, { ...before, id, parent: attempt.head }] : checkpoints;

  let head = kept.find((checkpoint) => checkpoint.id === (keeps ? id : attempt.head));
  while (head && head.step > work.step) head = find(head.parent);
  return { ...attempt, work, checkpoints: kept, head: head?.id ?? START_NODE };
}

export function remainingMs({ deadline, ended }: Attempt): number {
  return ended ? 0 : Math.max(0, deadline - Date.now());
}
