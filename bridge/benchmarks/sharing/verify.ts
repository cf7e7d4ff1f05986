import { existsSync, statSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  formatMetric,
  METRIC_NAMES,
  METRICS,
  type MetricName,
  type Metrics,
} from "../../protocol/evaluation.ts";
import { countedMetrics, metricValue } from "../../protocol/scores.ts";
import type { Environment } from "../../protocol/settings.ts";
import type { CheckedResult, Difference, Verification } from "../../protocol/verification.ts";
import { importRun } from "../../runs/exports/import-run.ts";
import type { Scorer } from "../../scoring/scorer.ts";
import { Scoring } from "../../scoring/scoring.ts";
import type { Services } from "../../scoring/services.ts";
import { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";
import { remove } from "../../support/files.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import { type Claim, claimOf, readResults } from "./results-file.ts";
import { resultsNamed } from "./sources.ts";

interface Dependencies extends Services {
  tasks: Catalog;
  env: NodeJS.ProcessEnv;
  requireConsent(): Promise<void>;
}

/** A score holds within this share of its value, which is about the last digit that tables print. */
const TOLERANCE = 0.001;
/** The rounding of a value that should be 0. */
const NOISE = 1e-12;
/** The PL of one colour level in one of 10,000 values. It matters only where a render all but equals its goal. */
const STRAY_PIXELS = 1e-4 / 255 ** 2;

/** The results of a run, a benchmark, a .gymbal file or an exported folder. It adds nothing to the store. */
export async function claimsOf(store: Store, source: string): Promise<Claim[]> {
  const isPath = /[./\\]/.test(source) || existsSync(source);
  if (!isPath) return resultsNamed(store, source).map(claimOf);
  if (/\.json$/i.test(source) || statSync(source, { throwIfNoEntry: false })?.isDirectory())
    return (await readResults(source)).results;
  return withEmptyStore(async (empty) => resultsNamed(empty, await importRun(empty, source)).map(claimOf));
}

/** Renders each result's goal, start and selected script again, and compares the scores. */
export async function verify(
  deps: Dependencies,
  claims: Claim[],
  signal?: AbortSignal,
): Promise<Verification> {
  const scored = claims.filter(({ start, selected }) => start.pl !== null || selected.pl !== null);
  if (scored.length === 0) throw new InputError("It has no scores, so there is nothing to verify.");
  await deps.requireConsent();
  // The user's own store would answer from its render cache, and so agree with itself.
  return withEmptyStore(async (store) => {
    const scoring = new Scoring({ ...deps, store }, deps.env);
    const results: CheckedResult[] = [];
    const checkAll = deps.activities.run(null, async (report) => {
      for (const claim of scored) {
        report({ message: `Rendering ${claim.task.id} again`, fraction: results.length / scored.length });
        const open = async () =>
          scoring.scorer(await deps.tasks.load(claim.task.id), { ...claim.config, signal });
        const found = await open()
          .then((scorer) => compare(scorer, claim, signal))
          .catch(asTaskFault);
        results.push({ run: claim.run, task: claim.task.id, system: claim.system, ...found });
      }
    });
    await checkAll.finally(() => scoring.close());
    return { holds: results.every(({ holds }) => holds), results };
  });
}

type Found = Pick<CheckedResult, "holds" | "differences" | "unchecked">;

function asTaskFault(error: unknown): Found {
  if (!(error instanceof InputError)) throw error;
  const message = `The task cannot be rendered here. ${error.message}`;
  return { holds: false, differences: [{ what: "task", message }], unchecked: [] };
}

async function compare(scorer: Scorer, claim: Claim, signal?: AbortSignal): Promise<Found> {
  const { startScript } = scorer.scene.task;
  const start = (await scorer.score(startScript, await scorer.renderStart(signal))).metrics;
  const selected = await scoreSelected(scorer, claim, start, signal);
  const { unavailable } = scorer.goal;
  const recorded = METRIC_NAMES.filter((name) => claim.start[name] !== null || claim.selected[name] !== null);
  // Without PL nothing would be left to check.
  const names = METRIC_NAMES.filter((name) => name === "pl" || !unavailable[name]);
  const faults = [
    ...scoreDifferences("the start", names, claim.start, start),
    ...("what" in selected
      ? [selected]
      : scoreDifferences("the selected script", names, claim.selected, selected)),
  ];
  return {
    holds: faults.length === 0,
    differences: [...conditionDifferences(claim, scorer.info.hash, scorer.scene.environment), ...faults],
    unchecked: recorded
      .filter((name) => !names.includes(name))
      .map((name) => `${METRICS[name].label} was not checked. ${unavailable[name]}`),
  };
}

async function scoreSelected(
  scorer: Scorer,
  { failed, script, selected }: Claim,
  start: Metrics,
  signal?: AbortSignal,
): Promise<Metrics | Difference> {
  if (failed) return start;
  if (selected.pl === null) return { what: "score", message: "The run has no score for a selected script." };
  if (script === null) return { what: "script", message: "The selected script is gone, with its run." };
  const { rendering, score } = await scorer.evaluate(script, { signal });
  if (!rendering.error) return countedMetrics(score, start);
  return { what: "script", message: `The selected script fails now: ${rendering.error.message}` };
}

function conditionDifferences({ task, environment: then }: Claim, hash = "", now: Environment): Difference[] {
  const pairs = [
    ["task", "The task's content", task.hash?.slice(0, 12), hash.slice(0, 12)],
    ["blender", "Blender", then.blender, now.blender],
    ["device", "The device", then.device, now.device],
  ] as const;
  return pairs.flatMap(([what, name, before, after]) =>
    before && before !== after ? { what, message: `${name} differs: ${before} then, ${after} now.` } : [],
  );
}

function scoreDifferences(subject: string, names: MetricName[], then: Metrics, now: Metrics): Difference[] {
  return names.flatMap((name) => {
    const [before, after] = [metricValue(then, name), metricValue(now, name)];
    // An earlier release did not record every metric.
    if (then[name] === null || before === null || before === after) return [];
    const gap = after === null ? Number.POSITIVE_INFINITY : Math.abs(after - before);
    if (gap <= TOLERANCE * Math.abs(then[name]) + strayAllowance(name, then, now)) return [];
    const [recorded, measured] = [before, after].map((value) =>
      value && Number.isFinite(value) ? value.toPrecision(5) : formatMetric(value),
    );
    const message = `The score differs: ${METRICS[name].label} of ${subject} was ${recorded}, and is ${measured} now.`;
    return { what: "score", message };
  });
}

/** How far stray pixels may move a metric. */
function strayAllowance(name: MetricName, then: Metrics, now: Metrics): number {
  if (name === "pl") return STRAY_PIXELS;
  if (name !== "psnr" || then.pl === now.pl) return NOISE;
  return 10 * Math.log10(1 + STRAY_PIXELS / Math.min(then.pl ?? 1, now.pl ?? 1));
}

async function withEmptyStore<Result>(work: (store: Store) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "gymbal-verify-"));
  const store = new Store(folder);
  try {
    return await work(store);
  } finally {
    store.database.close();
    await remove(folder);
  }
}
