import { z } from "zod";
import { counted } from "./benchmark.ts";
import { formatMetric, METRIC_NAMES, METRIC_TITLES, type MetricName, type Metrics } from "./evaluation.ts";
import type { Environment, RenderSettings } from "./settings.ts";
import type { Family, Suite, TaskInfo } from "./task.ts";

export const Choice = z.enum(["selected", "best"]);
export type Choice = z.infer<typeof Choice>;

export const TableFormat = z.enum(["csv", "md", "tex", "json"]);
export type TableFormat = z.infer<typeof TableFormat>;

export type TaskRef = Pick<TaskInfo, "id" | "suite" | "family">;
export type RowKind = "start" | "system" | "human" | "oracle" | "simulated" | "published";

/** One run's result, as a table counts it. `GET /api/leaderboard/entries?board=&row=` lists a row's. */
export interface Entry {
  /** Null where it failed before there was a run. */
  run: string | null;
  system: string;
  kind: RowKind;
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
  /** By the paper's rule: under 25% of the instances have a script that runs. It then has no estimates. */
  blank: boolean;
}

export interface Row {
  id: string;
  system: string;
  kind: RowKind;
  /** Those that it has a score for. */
  tasks: number;
  /** The share of its scripts that ran. */
  ran: number | null;
  cells: Partial<Record<Family, Cell>>;
}

/** Scores that compare. `GET /api/leaderboard` lists them, for the whole store or one `?benchmark=`. */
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

export const COLUMN_TITLES: Record<MetricName, string> = { pl: "PL", nclip: "N-CLIP", cd: "CD" };
export const ROW_LABELS: Partial<Record<RowKind, string>> = {
  oracle: "oracle",
  simulated: "simulated",
  published: "published",
};

/** Table 1's columns and units. */
export function columnsOf(family: Family): Column[] {
  const power = family === "blendshape" || family === "placement" ? -3 : -2;
  const hasShape = family !== "lighting" && family !== "material";
  return METRIC_NAMES.filter((metric) => metric !== "cd" || hasShape).map((metric) => ({
    family,
    metric,
    power: metric === "cd" ? 0 : power,
  }));
}

export function superscript(power: number): string {
  return String(power).replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)] ?? "");
}

export interface Reading {
  /** In the column's unit. A dash where the 25% rule applies, and n/a where there is no score. */
  text: string;
  interval: string | null;
  /** Whether it covers fewer tasks than its column does. */
  partial: boolean;
  /** Whether it is the lowest of several systems that cover the whole column. */
  lowest: boolean;
}

export function readCell(board: Board, row: Row, { family, metric, power }: Column, choice: Choice): Reading {
  const estimateOf = (other?: Row) => other?.cells[family]?.[choice][metric];
  const estimate = estimateOf(row);
  if (!estimate)
    return { text: row.cells[family]?.blank ? "–" : "n/a", interval: null, partial: false, lowest: false };
  const scaled = (value: number, digits: number) => significant(value / 10 ** power, digits);
  const whole = estimateOf(board.rows[0])?.tasks ?? 0;
  const rivals = board.rows.filter((other) => other.kind === "system" && estimateOf(other)?.tasks === whole);
  return {
    text: scaled(estimate.mean, 4),
    interval: estimate.interval?.map((end) => scaled(end, 3)).join("–") ?? null,
    partial: row.kind !== "published" && estimate.tasks < whole,
    lowest:
      rivals.length > 1 &&
      rivals.includes(row) &&
      rivals.every((other) => estimate.mean <= (estimateOf(other)?.mean ?? 0)),
  };
}

/** As the paper prints them: 0.904, 9.140, 20.47. Smaller values keep two significant digits. */
function significant(value: number, digits: number): string {
  if (value === 0) return "0";
  const magnitude = Math.floor(Math.log10(value));
  if (magnitude < -5) return value.toExponential(0);
  return value.toFixed(Math.max(0, digits - 1 - Math.max(0, magnitude), magnitude < 0 ? 1 - magnitude : 0));
}

const SUITE_NAMES: Record<Suite, string> = {
  builtin: "Built-in tasks",
  official: "Official BlenderGym tasks",
  blenderbench: "BlenderBench tasks",
  user: "Your own tasks",
  folder: "Tasks from folders",
};

export function describeBoard({ suite, settings, environment }: Board): string {
  const quality = `${settings.resolution} px, ${counted(settings.samples, "sample")}${settings.denoise ? ", denoising allowed" : ""}`;
  return `${SUITE_NAMES[suite]}, ${quality}, Blender ${environment.blender} on ${environment.device}`;
}

/** What a reader must know of the marks in `rows`. */
export function notesOf(board: Board, rows: Row[]): string[] {
  const columns = board.families.flatMap(columnsOf);
  const readings = rows.flatMap((row) => columns.map((column) => readCell(board, row, column, "best")));
  const has = (kind: RowKind) => rows.some((row) => row.kind === kind);
  return [
    "Lower is better. Ran is the share of scripts that ran.",
    readings.some(({ text }) => text === "–") &&
      "A dash: under 25% of the instances have a script that runs.",
    readings.some(({ text }) => text === "n/a") && "n/a: not run, or the metric was unavailable.",
    readings.some(({ partial }) => partial) &&
      "† covers fewer tasks than its column, so it does not compare with the other rows.",
    has("oracle") && "An oracle reads the true scores: it is a bound, and no fair entry.",
    has("simulated") && "A simulated verifier is the oracle with random errors: it is no model.",
    has("published") &&
      "Published rows are from Table 1 of the BlenderGym paper (the whole set, 512 px, 512 samples) and were not measured here. Its Chamfer distance does not compare with Gymbal's, and is left out.",
  ].filter((note) => note !== false);
}

export function describeDifference({
  metric,
  aBetter,
  bBetter,
  ties,
  difference,
  p,
}: Comparison["metrics"][number]): string {
  const interval = difference.interval
    ? ` (95% interval ${difference.interval.map(formatMetric).join(" to ")})`
    : "";
  return (
    `${METRIC_TITLES[metric]}: A is nearer the goal on ${counted(aBetter, "task")}, B on ${bBetter}, neither on ${ties} ` +
    `(sign test, p = ${formatMetric(p)}). A minus B is ${formatMetric(difference.mean)} on average${interval}.`
  );
}
