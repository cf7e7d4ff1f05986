import type { Pool } from "../../blender/pool.ts";
import { NO_METRICS } from "../../protocol/evaluation.ts";
import { type Progress, START_NODE } from "../../protocol/events.ts";
import type { Entry } from "../../protocol/leaderboard.ts";
import { RunConfig } from "../../protocol/run-config.ts";
import type { RunSummary } from "../../protocol/run-summary.ts";
import type { Runs } from "../../runs/runs.ts";
import { environmentOf } from "../../scoring/identity.ts";
import type { Store } from "../../store/store.ts";
import { messageOf } from "../../support/errors.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import { entryOf, identify } from "../leaderboard/entries.ts";
import { cellOf } from "../leaderboard/leaderboard.ts";
import { groupBy } from "../leaderboard/statistics.ts";
import { lastName } from "./files.ts";
import type { Metadata, Submission } from "./metadata.ts";
import { record } from "./record.ts";

interface Dependencies {
  runs: Runs;
  store: Store;
  pool: Pool;
  tasks: Catalog;
}

type Options = Pick<RunConfig, "settings" | "timeoutSeconds">;

/** Renders and scores every proposal, each instance as a run. An instance that cannot be scored has a `failure`. */
export async function scoreMetadata(
  deps: Dependencies,
  { system, instances }: Metadata,
  options: Options,
  report: (progress: Progress) => void,
): Promise<Entry[]> {
  const environment = environmentOf(await deps.pool.installation());
  const config = RunConfig.parse({
    ...options,
    task: "each instance",
    generator: system,
    verifier: "itself",
  });
  const named = instances.find(({ submission }) => submission)?.submission?.task;
  const suite = named ? (await deps.tasks.load(named)).info.suite : "folder";
  const entries: Entry[] = [];
  for (const { id, family, submission } of instances) {
    report({ message: `Scoring ${id}`, fraction: entries.length / instances.length });
    const unscored = (failure: string | null): Entry => ({
      ...identify({ kind: "imported", config }),
      ...{ run: null, task: { id, suite, family }, seed: 0, settings: config.settings, environment },
      ...{ start: NO_METRICS, selected: NO_METRICS, best: NO_METRICS, candidates: 0, ran: 0, failure },
    });
    const scored = (run: RunSummary): Entry => {
      const entry = entryOf(run, environment);
      return {
        ...entry,
        task: { ...entry.task, family },
        selected: submission?.selected ? run.selected : NO_METRICS,
      };
    };
    entries.push(
      submission
        ? await scoreInstance(deps, config, submission).then(scored, (error) => unscored(messageOf(error)))
        : unscored(null),
    );
  }
  return entries;
}

async function scoreInstance(
  { runs, store }: Dependencies,
  config: RunConfig,
  submission: Submission,
): Promise<RunSummary> {
  const log = await runs.create("imported", { ...config, task: submission.task });
  await record(log, async () => {
    const recorder = await runs.recorder(log);
    await recorder.prepare();
    const added = [...submission.proposals].map(async ([path, script], index) => {
      const id = `c${index + 1}`;
      const { error } = await recorder.add({
        id,
        parent: START_NODE,
        origin: "generator",
        script,
        note: lastName(path),
      });
      if (path === submission.selected && !error) log.append({ type: "run.selected", node: id });
    });
    // No script may still be writing to the log when it is released.
    await Promise.allSettled(added);
    await recorder.scored();
    await Promise.all(added);
  });
  return store.runs.summary(log.id);
}

/** The reference's `overall_scores.json`. A metric that cannot be had is null. */
export function overallScores(entries: Entry[]): Record<string, Record<string, number | null>> {
  const families = [...groupBy(entries, ({ task }) => task.family)].map(([family, own]) => {
    const { blank, best, selected } = cellOf(own);
    const scores = {
      best_n_clip: best.nclip?.mean ?? null,
      best_pl: best.pl?.mean ?? null,
      ...(selected.pl && { selected_n_clip: selected.nclip?.mean ?? null, selected_pl: selected.pl.mean }),
    };
    return [family, blank ? {} : scores];
  });
  return Object.fromEntries(families);
}
