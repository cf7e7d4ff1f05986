import { z } from "zod";
import type { MetricName, Metrics } from "./evaluation.ts";
import type { Environment, RenderSettings } from "./settings.ts";
import type { Family, Suite, TaskInfo } from "./task.ts";

export const Choice = z.enum(["selected", "best"]);
export type Choice = z.infer<typeof Choice>;

export const TableFormat = z.enum(["csv", "md", "tex", "json"]);
export type TableFormat = z.infer<typeof TableFormat>;

export type TaskRef = Pick<TaskInfo, "id" | "suite" | "family" | "goalIsStart" | "hash" | "missingFiles">;
export type RowKind = "start" | "system" | "human" | "oracle" | "simulated" | "published";

/** One run's result, as a table counts it. `GET /api/leaderboard/entries?board=&row=` lists a row's. */
export interface Entry {
  /** Null where it failed before there was a run. */
  run: string | null;
  system: string;
  kind: RowKind;
  /** Of an outside program: a hash of its command and its files. */
  programHash?: string;
  task: TaskRef;
  seed: number;
  settings: RenderSettings;
  environment: Environment;
  start: Metrics;
  selected: Metrics;
  best: Metrics;
  candidates: number;
  ran: number;
  failure: string | null;
  /** Whether the `pixel` verifier saw every view that is scored. */
  pixelIsOracle?: boolean;
  /** In a row's list: for each other row with a run of this task, one such run. The nearest to the goal is first. */
  rivals?: string[];
}

/** An unscaled mean over tasks. */
export interface Estimate {
  mean: number;
  /** 95%, by bootstrap over the tasks. Null for a single task. */
  interval: [low: number, high: number] | null;
  tasks: number;
}
export type Estimates = Record<MetricName, Estimate | null>;

export interface Cell extends Record<Choice, Estimates> {
  /** Whether a run's result equals its goal, which makes its PSNR infinite. */
  hasPerfect?: Record<Choice, boolean>;
  /** By the paper's rule: under 25% of the instances have a script that runs. It then has no estimates. */
  blank: boolean;
  /** Set if one of its entries has `pixelIsOracle`. */
  pixelIsOracle?: true;
  /** Set where the scene of one of its tasks lacks a file that it renders with. */
  missingFiles?: true;
}

export interface Row {
  id: string;
  system: string;
  kind: RowKind;
  /** The number of tasks that it has a score for. */
  tasks: number;
  /** The share of its scripts that ran. */
  ran: number | null;
  cells: Partial<Record<Family, Cell>>;
  /** Of a published row, as in `Reference`. */
  source?: string;
  protocol?: string;
}

/** A published table. Its rows compare with each other, and with nothing else. */
export interface Reference {
  source: string;
  /** What was run and how it was scored. */
  protocol: string;
  suite: Suite;
  columns: Column[];
  rows: Row[];
  notes: string[];
}

/** Scores that are comparable. `GET /api/leaderboard` lists them, for the whole store or one `?benchmark=`. */
export interface Board {
  id: string;
  suite: Suite;
  settings: RenderSettings;
  environment: Environment;
  families: Family[];
  /** The first is the untouched start, which covers every task of the table. */
  rows: Row[];
  /** The paper's Table 1. Empty but for the official set. */
  published: Row[];
  /** How many of its tasks have a goal that equals their start. */
  nothingToDo: number;
  /** Its tasks whose scene lacks a file that it renders with. */
  incomplete: TaskRef[];
  /** The ids that stand for more than one of its tasks, because the task was changed between runs. */
  changed: string[];
  /** How its protocol differs from that of the suite's authors. */
  differences: string[];
}

/** `GET /api/leaderboard/compare?board=&a=&b=&choice=`, on the tasks that both rows cover. */
export interface Comparison {
  a: string;
  b: string;
  tasks: { task: TaskRef; a: Metrics; b: Metrics; runs: { a: string | null; b: string | null } }[];
  /** `difference` is a minus b, and `p` is from a two-sided sign test. */
  metrics: {
    metric: MetricName;
    aBetter: number;
    bBetter: number;
    ties: number;
    difference: Estimate;
    p: number;
  }[];
}

export interface Column {
  family: Family;
  metric: MetricName;
  /** Its unit is ten to this power. */
  power: number;
}
