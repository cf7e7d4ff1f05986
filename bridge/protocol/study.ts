import { z } from "zod";
import type { Metrics } from "./evaluation.ts";
import { QUALITIES, RenderSettings } from "./settings.ts";
import type { Family } from "./task.ts";

/** What an attempt is made under. */
export const Rules = z.object({
  /** For each task. The paper gave 8. */
  minutes: z.number().positive().max(1440).default(8),
  settings: RenderSettings.default(QUALITIES.standard),
  /** For one script with its renders. Null allows 60 s for the script and scales with the settings. */
  timeoutSeconds: z.number().positive().nullable().default(null),
  /** Whether participants read the task's description. They always do where the goal is text alone. */
  useDescription: z.boolean().default(false),
});
export type Rules = z.infer<typeof Rules>;

export const DEFAULT_PERCENT = 20;

const Headcount = z.number().int().min(0).max(500);

/** `POST /api/studies`, answered with a `StudyReport`. */
export const NewStudy = Rules.extend({
  name: z.string().trim().min(1).max(120),
  /** What the sample is drawn from, as `gymbal bench` takes it. */
  selection: z.string().min(1).default("all"),
  /** The share of each family that is drawn. Null takes every task that is named, and `DEFAULT_PERCENT` of groups. */
  percent: z.number().positive().max(100).nullable().default(null),
  seed: z.number().int().min(0).default(0),
  participants: Headcount.default(1),
  /** Null gives each participant the whole sample. */
  tasksEach: z.number().int().min(1).nullable().default(null),
});

/** `POST /api/studies/:id/participants`, answered with a `StudyReport`. */
export const NewParticipants = z.object({ count: Headcount.min(1) });

/** `POST /api/practice`, answered with `{code}`. */
export const NewPractice = Rules.extend({ task: z.string().min(1) });

export interface StudyTask {
  id: string;
  family: Family;
}

export interface Study extends Omit<z.output<typeof NewStudy>, "participants"> {
  percent: number;
  /** How many of `tasks` were named, and so were not drawn. */
  named?: number;
  version: 1;
  id: string;
  createdAt: number;
  tasks: StudyTask[];
}

/**
 * `scoring` lies between the submission and its recorded run; `failed` means that the recording failed, and
 * `deleted` that the run was deleted afterwards.
 */
export type AttemptStatus = "waiting" | "open" | "scoring" | "finished" | "failed" | "deleted";

/** One task of one participant. Times are milliseconds since 1970. */
export interface AttemptRow {
  task: StudyTask;
  status: AttemptStatus;
  startedAt: number | null;
  /** From the start to the submission. */
  seconds: number | null;
  endedBy: "participant" | "clock" | null;
  /** Where the submitted script was made. */
  editor: "app" | "blender" | null;
  run: string | null;
  start: Metrics;
  /** As tables count it: no better than `start` where it is disqualified. */
  submitted: Metrics;
  /** Why the submission's gain does not count. */
  disqualified: string | null;
  error: string | null;
}

/** `GET /api/studies/:id`. For the researcher alone. */
export interface StudyReport {
  study: Study;
  participants: { pseudonym: string; code: string; attempts: AttemptRow[] }[];
}

/** A row of `GET /api/studies`, newest first. */
export interface StudySummary {
  study: Study;
  participants: number;
  assigned: number;
  submitted: number;
}

export function isSubmitted({ status }: Pick<AttemptRow, "status">): boolean {
  return status !== "waiting" && status !== "open";
}

/** The page that a participant is sent to. */
export function participantPath(code: string): string {
  return `/participate/${code}`;
}
