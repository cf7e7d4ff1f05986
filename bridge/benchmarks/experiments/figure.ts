import { describeDifferences, describeMissingFiles } from "../../analysis/conditions.ts";
import { isModel, isSimulated } from "../../protocol/agents.ts";
import { type Allocation, counted, type Scaling } from "../../protocol/benchmark.ts";
import { eachMetric, type Metrics, NO_METRICS } from "../../protocol/evaluation.ts";
import type { Figure, Point } from "../../protocol/figure.ts";
import type { Estimates } from "../../protocol/leaderboard.ts";
import { isBetter, meanMetrics } from "../../protocol/scores.ts";
import type { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";
import { BenchmarkStore, type Design, type Result } from "../benchmark-store.ts";
import { estimate, groupBy, mean, sum } from "../leaderboard/statistics.ts";

const BANDS = "Bands are 95% bootstrap intervals over tasks, with each task's own level removed.";
const SIMULATED = "A simulated verifier is the oracle with random errors, and no model.";

/** An experiment's result so far. */
export function figureOf(store: Store, id: string): Figure {
  const records = new BenchmarkStore(store);
  const design = records.design(id);
  const { experiment, seeds } = design.plan;
  if (!experiment) throw new InputError(`${id} is a benchmark. It has a table, and no figure.`);
  const sound = records
    .resultsOf(id)
    .filter(({ failure, selected }) => failure === null && selected.pl !== null);
  const tasks = [...groupBy(sound, ({ task }) => `${task.id} ${task.hash}`).values()].filter(
    ({ length }) => length === design.arms.length * seeds.length,
  );
  const figure =
    experiment.kind === "scaling"
      ? scalingFigure(design, experiment, tasks)
      : allocationFigure(design, experiment, tasks);
  const results = tasks.flat();
  const all = [
    describeMissingFiles(results.map(({ task }) => task)),
    ...results.map((result) => describeDifferences({ ...result, suite: result.task.suite })),
  ];
  const notes = [...new Set(all.filter((note) => note !== false))];
  return {
    ...figure,
    caption: [figure.caption, ...notes].join(" "),
    ...(notes.length > 0 && { notes: notes.join(" ") }),
    kind: experiment.kind,
    tasks: tasks.length,
    ...(tasks.length === 0 && { curves: [], bounds: [] }),
  };
}

function verifierLabel(name: string): string {
  if (isSimulated(name))
    return `Simulated, ${Number((Number(name.split("/")[1]) * 100).toPrecision(6))}% errors`;
  return name === "oracle" ? "Oracle verifier (reads PL)" : name;
}

/** Takes each point's metrics by task. Tasks differ far more than points do, which would swamp the intervals. */
function estimatesWithinTasks(points: Metrics[][]): Estimates[] {
  const levels = (points[0] ?? []).map((_, task) =>
    meanMetrics(points.map((byTask) => byTask[task] ?? NO_METRICS)),
  );
  const overall = eachMetric((name) => mean(levels.map((level) => level[name])));
  return points.map((byTask) =>
    eachMetric((name) => {
      // A task with an infinite score at any point has no mean, and is left out of every point.
      const known = byTask.flatMap(({ [name]: value }, task) => {
        const level = levels[task]?.[name] ?? null;
        return value === null || level === null ? [] : { value, level };
      });
      const levelled = known.map(({ value, level }) => value - level + (overall[name] ?? 0));
      const found = estimate(levelled);
      const interval = found?.interval ?? null;
      return (
        found && {
          ...found,
          mean: mean(known.map(({ value }) => value)) ?? 0,
          interval: interval && [Math.max(0, interval[0]), interval[1]],
        }
      );
    }),
  );
}

const NO_ESTIMATES = eachMetric(() => null);

function scalingFigure({ arms }: Design, { verifiers, ks, repeats }: Scaling, tasks: Result[][]) {
  const pools = tasks.map((results) => results.flatMap(({ pool }) => pool ?? []));
  const places = verifiers.flatMap((verifier) =>
    ks
      .toSorted((a, b) => a - b)
      .map((k) => ({
        ...{ verifier, k },
        byTask: pools.map((own) =>
          own.flatMap(({ selections }) =>
            selections.filter((one) => one.verifier === verifier && one.k === k),
          ),
        ),
      })),
  );
  const estimates = estimatesWithinTasks(
    places.map(({ byTask }) => byTask.map((own) => meanMetrics(own.map(({ metrics }) => metrics)))),
  );
  const pointsOf = (name: string): Point[] =>
    places.flatMap(({ verifier, k, byTask }, index) => {
      const queries = mean(byTask.flat().map(({ queries }) => queries)) ?? 0;
      return verifier === name
        ? { k, budget: null, queries, share: 1, metrics: estimates[index] ?? NO_ESTIMATES, ranks: null }
        : [];
    });
  const bound = (name: "oracle" | "random"): Metrics => meanMetrics(pools.flat().map((pool) => pool[name]));
  const made = arms.map(({ depth, breadth, generator }) => `${depth}×${breadth} candidates by ${generator}`);
  return {
    xLabel: verifiers.every(isModel) ? "Verifier queries" : "Verifier comparisons",
    curves: verifiers.map((name) => ({ label: verifierLabel(name), points: pointsOf(name) })),
    bounds: [
      { label: "Random pick", metrics: bound("random") },
      { label: "Oracle (best in pool)", metrics: bound("oracle") },
    ],
    caption: [
      `The selected candidate's distance from the goal, at k = ${ks.toSorted((a, b) => a - b).join(", ")}.`,
      `Means over ${counted(tasks.length, "task")}, each with a fixed pool of ${made} and ${counted(repeats, "selection")} a point.`,
      BANDS,
      ...(verifiers.some(isSimulated) ? [SIMULATED] : []),
    ].join(" "),
  };
}

function allocationFigure({ arms }: Design, { ks }: Allocation, tasks: Result[][]) {
  const byArm = arms.map((_, arm) => tasks.map((results) => results.filter((result) => result.arm === arm)));
  const estimates = estimatesWithinTasks(
    byArm.map((byTask) => byTask.map((own) => meanMetrics(own.map(({ selected }) => selected)))),
  );
  const points = arms.map(({ k, budget = 0 }, arm): Point => {
    const work = (byArm[arm] ?? []).flat().map(({ work }) => work);
    const total = sum(work.map(({ generation, verification }) => generation + verification));
    const metrics = estimates[arm] ?? NO_ESTIMATES;
    const rivals = estimates.filter((_, other) => arms[other]?.budget === budget);
    const ranks = eachMetric((name) => {
      const own = metrics[name];
      return (
        own && 1 + rivals.filter((rival) => isBetter(name, rival[name]?.mean ?? own.mean, own.mean)).length
      );
    });
    return {
      k,
      budget,
      queries: total / work.length,
      share: sum(work.map(({ verification }) => verification)) / total,
      metrics,
      ranks,
    };
  });
  const { generator = "", verifier = "" } = arms[0] ?? {};
  const areModels = isModel(generator) && isModel(verifier);
  const curves = ks.map((k) => {
    const own = points.filter((point) => point.k === k).sort((a, b) => a.queries - b.queries);
    const share =
      sum(own.map(({ share, queries }) => share * queries)) / sum(own.map(({ queries }) => queries));
    const kind = isSimulated(verifier) ? "simulated " : verifier === "oracle" ? "oracle " : "";
    return { label: `k = ${k}, ${kind}verification share ${share.toFixed(2)}`, points: own };
  });
  return {
    xLabel: areModels ? "Total queries" : "Total calls",
    curves,
    bounds: [{ label: "Untouched start", metrics: meanMetrics(tasks.flat().map(({ start }) => start)) }],
    caption: [
      `The selected script's distance from the goal, for ${generator} with ${verifier}. Means over ${counted(tasks.length, "task")}. Totals and shares are measured.`,
      ...(areModels ? [] : ["An agent that is no model counts one call for each candidate or comparison."]),
      BANDS,
      ...(isSimulated(verifier) ? [SIMULATED] : []),
    ].join(" "),
  };
}
