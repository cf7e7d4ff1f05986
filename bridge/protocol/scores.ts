import {
  eachMetric,
  formatMetric,
  METRIC_NAMES,
  METRICS,
  type MetricName,
  type Metrics,
  NO_METRICS,
  type Score,
  STAGE_METRIC_NAMES,
  TABLE_METRIC_NAMES,
  VIEW_METRIC_NAMES,
} from "./evaluation.ts";
import { START_NODE } from "./events.ts";
import type { TaskInfo } from "./task.ts";

/** Fills in null for the metrics that did not exist when a score was stored. */
export function withEveryMetric(stored: Partial<Metrics>): Metrics {
  return eachMetric((name) => stored[name] ?? null);
}

export function scoreWithEveryMetric(stored: Score): Score {
  const none = Object.fromEntries(VIEW_METRIC_NAMES.map((name) => [name, null]));
  const views = stored.views.map((view) => ({ ...none, ...view }));
  return { ...stored, metrics: withEveryMetric(stored.metrics), views };
}

/** As it is shown and compared: infinite for a render that equals its goal, where the score holds null. */
export function metricValue(metrics: Partial<Metrics> | undefined, name: MetricName): number | null {
  return METRICS[name].unbounded && metrics?.pl === 0 ? Number.POSITIVE_INFINITY : (metrics?.[name] ?? null);
}

/** The metric to show where there is room for one. */
export function leadMetric({ reference }: Pick<TaskInfo, "reference">): "pl" | "look" {
  return reference ? "look" : "pl";
}

/** Such as "PL 0.0300". */
export function describeLead(metrics: Partial<Metrics> | undefined): string {
  const [name = "pl"] = presentMetrics([metrics]);
  return `${METRICS[name].label} ${formatMetric(metrics?.[name])}`;
}

/** The columns for these scores: those of a reference picture or a stage if they have any, else the usual ones. */
export function columnsFor(
  all: (Partial<Metrics> | undefined)[],
  usual = TABLE_METRIC_NAMES,
): readonly MetricName[] {
  const present = presentMetrics(all);
  return present.some((name) => !TABLE_METRIC_NAMES.includes(name)) ? present : usual;
}

export function isBetter(name: MetricName, value: number, than: number): boolean {
  return METRICS[name].better === "lower" ? value < than : value > than;
}

/** What a table takes of a score: one that is disqualified is never better than the start. */
export function countedMetrics({ metrics, disqualified }: Score, start: Metrics): Metrics {
  if (!disqualified) return metrics;
  return eachMetric((name) => {
    const [value, limit] = [metrics[name], start[name]];
    return value === null || limit === null || isBetter(name, value, limit) ? limit : value;
  });
}

/** The same for a node of a run. Undefined until it is scored. */
export function countedIn(
  nodes: ReadonlyMap<string, { score: Score | null }>,
  id: string,
): Metrics | undefined {
  const score = nodes.get(id)?.score;
  return score ? countedMetrics(score, nodes.get(START_NODE)?.score?.metrics ?? NO_METRICS) : undefined;
}

/** Each metric's own best. */
export function bestMetrics(all: Metrics[]): Metrics {
  return combine(all, (values, name) =>
    values.reduce((best, value) => (isBetter(name, value, best) ? value : best)),
  );
}

export function meanMetrics(all: Metrics[]): Metrics {
  return combine(all, (values) => values.reduce((sum, value) => sum + value) / values.length);
}

/** Leaves out missing values. A null that may stand for infinity cannot be left out, and makes the result null. */
function combine(all: Metrics[], reduce: (values: number[], name: MetricName) => number): Metrics {
  return eachMetric((name) => {
    const values = all.flatMap((metrics) => metrics[name] ?? []);
    const mayBeInfinite =
      METRICS[name].unbounded && all.some((metrics) => metrics.pl !== null && metrics[name] === null);
    return values.length === 0 || mayBeInfinite ? null : reduce(values, name);
  });
}

/** Every metric, in the order to show these scores in. If all are of built objects, shape comes first: PL says little there. */
export function metricOrder(all: (Partial<Metrics> | undefined)[]): readonly MetricName[] {
  const scored = all.filter((metrics) => typeof metrics?.pl === "number");
  const isOnStage = scored.length > 0 && scored.every((metrics) => typeof metrics?.iou === "number");
  return isOnStage ? [...new Set([...STAGE_METRIC_NAMES, ...METRIC_NAMES])] : METRIC_NAMES;
}

/** The metrics that at least one of these has. */
export function presentMetrics(all: (Partial<Metrics> | undefined)[]): MetricName[] {
  return metricOrder(all).filter((name) => all.some((metrics) => metricValue(metrics, name) !== null));
}

/** Such as "Lower is better, but higher for PSNR." */
export function describeDirections(names: readonly MetricName[]): string {
  const higher = METRIC_NAMES.filter((name) => names.includes(name) && METRICS[name].better === "higher");
  const labels = new Intl.ListFormat("en").format(higher.map((name) => METRICS[name].label));
  return higher.length > 0 ? `Lower is better, but higher for ${labels}.` : "Lower is better.";
}
