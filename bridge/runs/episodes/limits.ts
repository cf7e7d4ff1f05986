import type { RunState } from "../../protocol/run-state.ts";
import { callsOf, turnsUpTo } from "../../protocol/transcript.ts";
import { BudgetSpent } from "../queries.ts";

/**
 * Steps are tool calls. Steps and time are counted along the current branch, so a new branch gets what was left at its
 * turn, and pauses do not count. Queries are counted over the whole run, since all of them cost money.
 */
export function budgetLeft(state: RunState): { steps: number; seconds: number; queries: number } {
  const { maxSteps, minutes, maxQueries } = state.config;
  const line = turnsUpTo(state, state.head);
  const results = line.flatMap((turn) => callsOf(state, turn).flatMap(({ result }) => result ?? []));
  const latencies = line.flatMap(({ queries }) =>
    queries.map((id) => state.queries.get(id)?.reply?.latencyMs ?? 0),
  );
  const ms = [...results.map((result) => result.ms), ...latencies].reduce((sum, each) => sum + each, 0);
  return {
    steps: (maxSteps ?? Infinity) - results.length,
    seconds: (minutes ?? Infinity) * 60 - ms / 1000,
    queries: (maxQueries ?? Infinity) - state.usage.generation,
  };
}

/** A reply that came after the time was up is paid for, so its calls still run. */
export function checkLimits(state: RunState, before: "query" | "call" = "query"): void {
  const { steps, seconds } = budgetLeft(state);
  const ending = "The run ends with its best candidate by the input views.";
  if (steps <= 0)
    throw new BudgetSpent(`The limit of ${state.config.maxSteps} steps is reached. ${ending}`, "maxSteps");
  if (seconds <= 0 && before === "query")
    throw new BudgetSpent(`The limit of ${state.config.minutes} min is reached. ${ending}`, "minutes");
}

/** Warns the model before its last reply, so that it does not spend that reply on inspection. */
export function limitWarning(state: RunState): string[] {
  const { steps, queries } = budgetLeft(state);
  if (state.head === null || Math.min(steps, queries) > 1) return [];
  return ["This is your last reply. Its calls will run, and then your best candidate counts."];
}
