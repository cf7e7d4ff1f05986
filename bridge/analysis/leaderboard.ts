import { counted } from "../protocol/benchmark.ts";
import {
  formatMetric,
  METRICS,
  PAPER_METRIC_NAMES,
  STAGE_METRIC_NAMES,
  TABLE_METRIC_NAMES,
} from "../protocol/evaluation.ts";
import type { Board, Choice, Column, Comparison, Row, RowKind } from "../protocol/leaderboard.ts";
import { PIXEL_IS_ORACLE } from "../protocol/run-summary.ts";
import { describeDirections, isBetter } from "../protocol/scores.ts";
import type { Family, Suite } from "../protocol/task.ts";
import { describeDifferences, describeMissingFiles, listSome } from "./conditions.ts";

export const DASH_NOTE = "A dash: under 25% of the instances have a script that runs.";
export const ROW_LABELS: Partial<Record<RowKind, string>> = {
  oracle: "oracle",
  simulated: "simulated",
  published: "published",
};

/** Table 1's columns and units, and with `allMetrics` the other metrics after them. */
export function columnsOf(families: readonly Family[], allMetrics = false): Column[] {
  const usual = allMetrics ? TABLE_METRIC_NAMES : PAPER_METRIC_NAMES;
  const ofModeling = [...new Set([...STAGE_METRIC_NAMES, ...(allMetrics ? usual : [])])];
  return families.flatMap((family) =>
    (family === "modeling" ? ofModeling : usual)
      .filter((metric) => !METRICS[metric].exceptFamilies?.includes(family))
      .map((metric) => ({ family, metric, power: METRICS[metric].paper?.power(family) ?? 0 })),
  );
}

/** Each family with the number of its columns, in order. */
export function familySpans(columns: Column[]): { family: Family; span: number }[] {
  return [...new Set(columns.map(({ family }) => family))].map((family) => ({
    family,
    span: columns.filter((column) => column.family === family).length,
  }));
}

export function titleOf({ metric }: Column): string {
  return METRICS[metric].paper?.label ?? METRICS[metric].label;
}

export function unitOf({ metric, power }: Column): string {
  return power ? `×10${superscript(power)}` : (METRICS[metric].unit ?? "");
}

export function superscript(power: number): string {
  return String(power).replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)] ?? "");
}

export interface Reading {
  /** In the column's unit. A dash where the 25% rule applies, n/a where there is no score, and inf where every task has an infinite one. */
  text: string;
  interval: string | null;
  /** † where it covers fewer tasks than its column does, ‡ where `pixel` is the oracle, § where a scene lacks a file. */
  marks: string;
  /** Whether it is the best of several systems that cover the whole column. */
  best: boolean;
}

/** `rows` are the table's, of which the first covers every task. Only systems that were measured are ranked. */
export function readCell(rows: Row[], row: Row, { family, metric, power }: Column, choice: Choice): Reading {
  const estimateOf = (other?: Row, name = metric) => other?.cells[family]?.[choice][name];
  const estimate = estimateOf(row);
  const cell = row.cells[family];
  if (!estimate) {
    const isInfinite = METRICS[metric].unbounded && cell?.hasPerfect?.[choice];
    return { text: isInfinite ? "inf" : cell?.blank ? "–" : "n/a", interval: null, marks: "", best: false };
  }
  const scaled = (value: number, digits: number) => significant(value / 10 ** power, digits);
  // Means leave out infinite scores, so for such a metric the number of tasks is taken from PL.
  const whole = estimateOf(rows[0], METRICS[metric].unbounded ? "pl" : metric)?.tasks ?? 0;
  const rivals = rows.filter((other) => other.kind === "system" && estimateOf(other)?.tasks === whole);
  const partial = row.kind !== "published" && estimate.tasks < whole;
  return {
    text: scaled(estimate.mean, 4),
    interval: estimate.interval?.map((end) => scaled(end, 3)).join("–") ?? null,
    marks: (partial ? "†" : "") + (cell?.pixelIsOracle ? "‡" : "") + (cell?.missingFiles ? "§" : ""),
    best:
      rivals.length > 1 &&
      rivals.includes(row) &&
      !rivals.some((other) => isBetter(metric, estimateOf(other)?.mean ?? estimate.mean, estimate.mean)),
  };
}

/** As the paper prints them: 0.904, 9.140, 20.47. Smaller values keep two significant digits. */
function significant(value: number, digits: number): string {
  if (value === 0) return "0";
  const magnitude = Math.floor(Math.log10(Math.abs(value)));
  if (magnitude < -5) return value.toExponential(0);
  return value.toFixed(Math.max(0, digits - 1 - Math.max(0, magnitude), magnitude < 0 ? 1 - magnitude : 0));
}

const SUITE_NAMES: Record<Suite, string> = {
  builtin: "Built-in tasks",
  official: "Official BlenderGym tasks",
  blenderbench: "BlenderBench tasks",
  "3dcodebench": "3DCodeBench objects",
  user: "Your own tasks",
  folder: "Tasks from folders",
  train: "Endless training tasks",
  heldout: "Endless held-out tasks",
};

export function describeBoard({ suite, settings, environment }: Board): string {
  const quality = `${settings.resolution} px, ${counted(settings.samples, "sample")}${settings.denoise ? ", denoising allowed" : ""}`;
  const { blender, device, gymbal, sandbox } = environment;
  return [
    SUITE_NAMES[suite],
    quality,
    `Blender ${blender} on ${device}`,
    gymbal ? `Gymbal ${gymbal}` : "an earlier release of Gymbal",
    ...(sandbox === undefined ? [] : [sandbox ? `in ${sandbox}` : "no sandbox"]),
  ].join(", ");
}

/** What a reader must know of the marks in `rows`. */
export function notesOf(board: Board, rows: Row[], columns: Column[]): string[] {
  const readings = rows.flatMap((row) => columns.map((column) => readCell(rows, row, column, "best")));
  const has = (kind: RowKind) => rows.some((row) => row.kind === kind);
  const marked = (mark: string) => readings.some(({ marks }) => marks.includes(mark));
  const metrics = [...new Set(columns.map(({ metric }) => metric))];
  const published = rows.find(({ kind }) => kind === "published");
  return [
    `${describeDirections(metrics)} Ran is the share of scripts that ran.`,
    readings.some(({ text }) => text === "–") && DASH_NOTE,
    readings.some(({ text }) => text === "n/a") && "n/a: not run, or the metric was unavailable.",
    marked("†") && "† covers fewer tasks than its column, so it does not compare with the other rows.",
    ...metrics.flatMap((name) =>
      METRICS[name].unbounded
        ? `${METRICS[name].label} is infinite where a render equals its goal, and its mean leaves such tasks out.`
        : [],
    ),
    marked("‡") && `‡ ${PIXEL_IS_ORACLE}`,
    board.incomplete.length > 0 && `§ ${describeMissingFiles(board.incomplete)}`,
    board.changed.length > 0 &&
      `Changed between runs, so that each version counts as a task of its own: ${listSome(board.changed)}.`,
    board.nothingToDo > 0 &&
      `In ${counted(board.nothingToDo, "task")} the goal equals the start, so nothing is to be done. They count like the others.`,
    has("oracle") && "An oracle reads the true scores: it is a bound, and no fair entry.",
    has("simulated") && "A simulated verifier is the oracle with random errors: it is no model.",
    describeDifferences(board),
    published !== undefined &&
      `Published rows were not measured here, and are not ranked. Source: ${published.source}. ${published.protocol}`,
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
    `${METRICS[metric].label}: A is nearer the goal on ${counted(aBetter, "task")}, B on ${bBetter}, neither on ${ties} ` +
    `(sign test, p = ${formatMetric(p)}). A minus B is ${formatMetric(difference.mean)} on average${interval}.`
  );
}
