import { setImmediate as nextTurn } from "node:timers/promises";
import { BenchmarkStore } from "../benchmarks/benchmark-store.ts";
import type { RunState } from "../protocol/run-state.ts";
import { isActive } from "../protocol/run-summary.ts";
import { Rollouts } from "../store/rollouts.ts";
import type { Store } from "../store/store.ts";
import { type JudgingSet, JudgingSets } from "../studies/judging/sets.ts";
import { InputError, NotFoundError, unlessGone } from "../support/errors.ts";
import type { Ledger } from "./ledger.ts";

export interface Sources {
  runs: Set<string>;
  /** Benchmarks of judges, by id. */
  sets: Map<string, JudgingSet>;
  /** Such as `group:first-epoch`. */
  names: string[];
}

/** Each throws a `NotFoundError` for a name that is not of its kind. */
const KINDS: Record<string, (store: Store, name: string) => string[] | JudgingSet> = {
  run: (store, id) => [store.runs.summary(id).id],
  benchmark(store, id) {
    const benchmarks = new BenchmarkStore(store);
    return benchmarks.resultsOf(benchmarks.design(id).id).flatMap(({ run }) => run ?? []);
  },
  group: (store, group) => new Rollouts(store.database).members(group),
  judging(store, id) {
    const set = new JudgingSets(store).get(id);
    // Only a benchmark's pairs have their truth. Any other set was made of runs, which have the scores.
    return set.bench ? set : set.runs;
  },
};

/** What several sources share counts once. */
export function findSources(store: Store, names: string[]): Sources {
  const sources: Sources = { runs: new Set(), sets: new Map(), names: [] };
  for (const given of new Set(names)) {
    const named = Object.keys(KINDS).find((kind) => given.startsWith(`${kind}:`));
    const name = named ? given.slice(named.length + 1) : given;
    const [match, other] = Object.entries(KINDS).flatMap(([kind, find]) => {
      const found = named && kind !== named ? null : unlessGone(() => find(store, name));
      return found ? { name: `${kind}:${name}`, found } : [];
    });
    if (!match) {
      throw new NotFoundError(
        `There is no run, benchmark, group of rollouts or judging set "${given}". See \`gymbal runs list\`, ` +
          "`gymbal benchmarks list`, `gymbal rollouts` and `gymbal judging list`.",
      );
    }
    if (other) throw new InputError(`"${name}" names two sources. Give ${match.name} or ${other.name}.`);
    sources.names.push(match.name);
    if (Array.isArray(match.found)) for (const run of match.found) sources.runs.add(run);
    else sources.sets.set(match.found.id, match.found);
  }
  return sources;
}

/** The runs that a data set may use, read one at a time. */
export async function* usableRuns(
  store: Store,
  { runs }: Sources,
  ledger: Ledger,
): AsyncGenerator<[id: string, state: RunState]> {
  for (const id of runs) {
    // The store is read without waiting, so a long series of unusable runs would hold up the server.
    await nextTurn();
    // A training job deletes its oldest rollouts as it goes.
    const state = unlessGone(() => store.runs.state(id));
    if (!state) ledger.leaveOut("runs that have been deleted");
    else if (isActive(state.status)) ledger.leaveOut("runs that are under way");
    else if (state.task.goal === "text") ledger.leaveOut("runs whose goal is in words, and has no PL");
    else if (ledger.admits("runs", state.task.id) && ledger.admitsViewsOf(state)) yield [id, state];
  }
}
