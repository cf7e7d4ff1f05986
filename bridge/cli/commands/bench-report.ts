import { join, resolve } from "node:path";
import { measuredMetrics } from "../../analysis/figure.ts";
import { BenchmarkStore } from "../../benchmarks/benchmark-store.ts";
import { figureOf } from "../../benchmarks/experiments/figure.ts";
import { figureCsv, figureSvg } from "../../benchmarks/experiments/figure-files.ts";
import { buildBoards } from "../../benchmarks/leaderboard/leaderboard.ts";
import { asJson } from "../../benchmarks/leaderboard/table-files.ts";
import { metricsOf } from "../../metrics/measure.ts";
import { describeProgress } from "../../protocol/benchmark.ts";
import { formatMetric, METRIC_TITLES } from "../../protocol/evaluation.ts";
import type { Figure } from "../../protocol/figure.ts";
import type { Entry } from "../../protocol/leaderboard.ts";
import { metricValue } from "../../protocol/scores.ts";
import type { Store } from "../../store/store.ts";
import { writeAtomically } from "../../support/files.ts";
import { formatTable, noteUnavailable, plain, printResult } from "../output.ts";
import { formatBoards, saveTables, type TableFlags } from "./bench-output.ts";

export interface ReportFlags extends TableFlags {
  /** The folder for an experiment's figure. */
  out?: string;
}

/** Prints a benchmark's tables or an experiment's figure, as far as it has come, and writes the files asked for. */
export async function reportBenchmark(store: Store, id: string, flags: ReportFlags): Promise<void> {
  const records = new BenchmarkStore(store);
  const benchmark = records.get(id);
  const { status, message, plan, forecast, done, spent, queries } = benchmark;
  const results = records.resultsOf(id);
  const failures = noteProblems(store, results);
  const summary = { id, status, message, runs: forecast.runs, done, failures, spent, queries };
  const ending = [`${id} is ${status}: ${describeProgress(benchmark)}.`, message ?? []].flat().join(" ");
  const boards = buildBoards(results);
  await saveTables(boards, flags);
  if (!plan.experiment) {
    return printResult(
      { ...summary, ...asJson(boards, flags) },
      () => `${formatBoards(boards, flags)}\n\n${ending}`,
    );
  }
  const figure = figureOf(store, id);
  const files =
    flags.out && figure.tasks > 0
      ? await saveFigure(figure, join(resolve(flags.out), `${figure.kind}-${id}`))
      : [];
  printResult({ ...summary, figure, files }, () =>
    [formatFigure(figure), "", ...files.map((file) => `Wrote ${file}`), ending].join("\n"),
  );
}

/** Says on standard error which runs failed and why CLIP is missing. Returns the failures. */
export function noteProblems(store: Store, entries: Entry[]) {
  const failures = entries.flatMap(({ task, system, seed, run, failure }) =>
    failure === null ? [] : { task: task.id, system, seed, run, message: failure },
  );
  for (const { task, system, message } of failures)
    console.error(plain(`${task} failed for ${system}. ${message}`));
  const names = metricsOf("embeddings");
  const lacking = entries.find(
    ({ start }) => start.pl !== null && names.some((name) => start[name] === null),
  )?.run;
  // The run may have been deleted since.
  if (lacking && store.runs.list().runs.some(({ id }) => id === lacking)) {
    noteUnavailable(store.runs.state(lacking).goal?.unavailable ?? {}, names);
  }
  return failures;
}

async function saveFigure(figure: Figure, stem: string): Promise<string[]> {
  await writeAtomically(`${stem}.svg`, await figureSvg(figure));
  await writeAtomically(`${stem}.csv`, figureCsv(figure));
  return [`${stem}.svg`, `${stem}.csv`];
}

function formatFigure(figure: Figure): string {
  if (figure.tasks === 0) return "No task has all of its results yet.";
  const names = measuredMetrics(figure);
  const points = figure.curves.flatMap(({ label, points }) =>
    points.map(({ k, budget, queries, metrics, ranks }) => [
      ...[label, budget ?? k, queries.toFixed(1)],
      ...names.map(
        (name) =>
          formatMetric(metricValue({ pl: metrics.pl?.mean, [name]: metrics[name]?.mean }, name)) +
          (ranks?.[name] ? ` (rank ${ranks[name]})` : ""),
      ),
    ]),
  );
  const bounds = figure.bounds.map(({ label, metrics }) => [
    label,
    "",
    "",
    ...names.map((name) => formatMetric(metricValue(metrics, name))),
  ]);
  const head = [
    "",
    figure.kind === "scaling" ? "k" : "Budget",
    figure.xLabel,
    ...names.map((name) => METRIC_TITLES[name]),
  ];
  return `${formatTable(head, [...points, ...bounds])}\n\n${figure.caption}`;
}
