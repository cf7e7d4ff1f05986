import type { Entry } from "../../protocol/leaderboard.ts";
import { replay } from "../../protocol/reducer.ts";
import type { RunState } from "../../protocol/run-state.ts";
import { summarize } from "../../protocol/run-summary.ts";
import type { Store } from "../../store/store.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import { BenchmarkStore } from "../benchmark-store.ts";
import { collectEntries, entryOf } from "../leaderboard/entries.ts";

/** A result with the run behind it. */
export interface RecordedResult {
  entry: Entry;
  /** The run as it was when it gave that result. Null where it never began, or has been deleted. */
  state(): RunState | null;
}

/** The result of a run, or those of a benchmark. */
export function resultsNamed(store: Store, id: string): RecordedResult[] {
  if (new BenchmarkStore(store).designs.get(id)) return withRuns(store, collectEntries(store, id));
  if (!store.runs.has(id))
    throw new NotFoundError(
      `There is no run or benchmark ${id}. See \`gymbal runs list\` and \`gymbal benchmarks list\`.`,
    );
  const state = store.runs.state(id);
  const summary = summarize(id, state);
  if (!summary.environment) throw new InputError(`Run ${id} has rendered nothing, so it has no result.`);
  const entry = entryOf(summary, summary.environment);
  const system = entry.system + (summary.assisted ? ", assisted" : "");
  return [{ entry: { ...entry, system }, state: () => state }];
}

/** For the entries of a table. Someone may have gone on with a run since it was counted. */
export function withRuns(store: Store, entries: Entry[]): RecordedResult[] {
  return entries.map((entry) => ({
    entry,
    state() {
      if (entry.run === null || !store.runs.has(entry.run)) return null;
      const events = store.runs.events(entry.run);
      const steered = events.findIndex(({ event }) => event.type === "run.intervened");
      return replay(steered < 0 ? events : events.slice(0, steered));
    },
  }));
}
