import { z } from "zod";
import { METRIC_LIST } from "../metrics/definitions/list.ts";
import type { Metric } from "../metrics/definitions/metric.ts";
import { Environment, RenderSettings } from "./settings.ts";

/** A file in the content-addressed folder, served at `/api/blobs/<ref>`. */
export const BlobRef = z.string().regex(/^[0-9a-f]{64}\.[a-z]{2,5}$/);
export type BlobRef = z.infer<typeof BlobRef>;

type Listed = (typeof METRIC_LIST)[number];
export type MetricName = Listed["name"];
export type ViewMetricName = Exclude<Listed, { input: "surfaces" | "shapes" }>["name"];

export const METRIC_NAMES: readonly MetricName[] = METRIC_LIST.map(({ name }) => name);
/** Those that each view has. */
export const VIEW_METRIC_NAMES: readonly ViewMetricName[] = METRIC_LIST.flatMap((metric) =>
  metric.input === "surfaces" || metric.input === "shapes" ? [] : metric.name,
);

function recordOf<Key extends string, Value>(keys: readonly Key[], make: (key: Key, index: number) => Value) {
  return Object.fromEntries(keys.map((key, index) => [key, make(key, index)])) as Record<Key, Value>;
}

export function eachMetric<Value>(make: (name: MetricName) => Value): Record<MetricName, Value> {
  return recordOf(METRIC_NAMES, make);
}

export const METRICS = recordOf(METRIC_NAMES, (_, index) => METRIC_LIST[index] as Metric);
export const METRIC_TITLES = eachMetric((name) => withUnit(METRICS[name].label, name));
/** The columns of a table that is not about one task: all but those of a reference picture or a stage. */
export const TABLE_METRIC_NAMES: readonly MetricName[] = METRIC_NAMES.filter(
  (name) => METRICS[name].input !== "statistics" && !METRICS[name].needsStage,
);
/** What says most about an object that is built on a stage. */
export const STAGE_METRIC_NAMES: readonly MetricName[] = ["iou", "fscore", "cd", "ucd", "dino"];
/** The columns of the paper's Table 1. */
export const PAPER_METRIC_NAMES = METRIC_NAMES.filter((name) => METRICS[name].paper);

export function withUnit(text: string, name: MetricName): string {
  return METRICS[name].unit ? `${text} (${METRICS[name].unit})` : text;
}

/** A run file from before a metric existed lacks it. */
const MetricValue = z.number().nullable().default(null);

/** Unscaled. Null where a metric does not apply, cannot be had or is infinite. */
export const Metrics = z.object(eachMetric(() => MetricValue));
export type Metrics = z.infer<typeof Metrics>;
export const NO_METRICS: Metrics = eachMetric(() => null);

/** Why a metric is null, with the remedy if there is one. */
const Unavailable = z.partialRecord(z.enum(METRIC_NAMES), z.string());

export const FailureKind = z.enum([
  "syntax",
  /** Blender's API refused a name or a value. */
  "api",
  "exception",
  /** The script called `sys.exit` or quit Blender. */
  "exit",
  "timeout",
  "crash",
  /** The rest arise before there is a script to run. */
  "unparsable-reply",
  "no-match",
  "generator-error",
  /** The run's budget or cap refused a query that the candidate needed. */
  "held-back",
  "cut-reply",
  "refused-reply",
  "filtered-reply",
]);
export type FailureKind = z.infer<typeof FailureKind>;

export const Failure = z.object({
  kind: FailureKind,
  message: z.string(),
  /** In the candidate's own script, from 1. */
  line: z.number().int().nullable(),
  traceback: z.string().optional(),
  hint: z.string().optional(),
});
export type Failure = z.infer<typeof Failure>;

export const View = z.object({ camera: z.string(), image: BlobRef });
export type View = z.infer<typeof View>;

export const Rendering = z.object({
  /** Empty after a failure. */
  views: z.array(View),
  geometry: BlobRef.nullable(),
  error: Failure.nullable(),
  /** What the script and Blender printed. */
  output: z.string(),
  /** Blender 3 names that were translated for this Blender, each as "old -> new". */
  translated: z.array(z.string()),
  /** Scoring settings and cameras that the script changed, and that were put back. */
  restored: z.array(z.string()),
  /** What the script tried and was refused, such as "read /data/goal.py". */
  blocked: z.array(z.string()).default([]),
  /** What may surprise the script's author, such as a value that a keyframe replaces. */
  warnings: z.array(z.string()).optional(),
  /** Time in the worker, and the part of it inside Blender's render call. Both 0 when cached. */
  totalMs: z.number(),
  renderMs: z.number(),
});
export type Rendering = z.infer<typeof Rendering>;

export const Score = z.object({
  metrics: Metrics,
  views: z.array(z.object({ camera: z.string(), ...recordOf(VIEW_METRIC_NAMES, () => MetricValue) })),
  /** What this script lacks although its task has it. */
  unavailable: Unavailable.optional(),
  /** Why it does not count. The metrics are as measured, but tables and rewards take them as no better than the start's. */
  disqualified: z.string().optional(),
});
export type Score = z.infer<typeof Score>;

export const Goal = z.object({
  views: z.array(View),
  geometry: BlobRef.nullable(),
  /** What agents get in place of `views`, where the task shows them an altered picture. Never scored against. */
  shown: z.array(View).optional(),
  /** What every script of this task lacks. */
  unavailable: Unavailable,
});
export type Goal = z.infer<typeof Goal>;

/** One script, run and scored outside a search. */
export const Evaluation = z.object({
  rendering: Rendering,
  score: Score,
  goal: Goal,
  settings: RenderSettings,
  environment: Environment,
});
export type Evaluation = z.infer<typeof Evaluation>;

/** Three significant digits, in a form that stays short from 1e-9 to 1e3. */
export function formatMetric(value: number | null | undefined): string {
  if (value === null || value === undefined) return "–";
  if (value === 0) return "0";
  if (value === Number.POSITIVE_INFINITY) return "∞";
  return Math.abs(value) < 1e-3 ? value.toExponential(2) : value.toPrecision(3);
}
