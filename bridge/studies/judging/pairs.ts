import type { Side } from "../../protocol/control.ts";
import type { View } from "../../protocol/evaluation.ts";
import type { Truth } from "../../protocol/judge-bench.ts";
import type { RunState } from "../../protocol/run-state.ts";
import type { Family } from "../../protocol/task.ts";
import { briefOf, candidateOf } from "../../runs/agent-inputs.ts";
import type { Judgment } from "./alignment.ts";

/** What a verifier saw in one match, on the same sides, or a pair that was drawn for a benchmark. */
export interface Pair extends Record<Side, { node: string; views: View[] }> {
  /** `<run or task>/<node>~<node>`. */
  id: string;
  family: Family;
  description: string | null;
  goal: View[];
  /** Only a drawn pair has it. */
  truth?: Truth;
}

/** `side` is in the pair's own order, whatever the judge was shown. Null where a model named none. */
export interface Choice {
  pair: string;
  judge: string;
  side: Side | null;
}

export interface StoredChoice extends Choice, Pick<Judgment, "kind"> {
  version: 1;
  at: number;
  /** A model's own words, where it was asked for this set. */
  reason?: string;
  /** Which of a model's answers to the pair it is, from 0. */
  turn?: number;
  /** Whether the judge saw the pair's left candidate on the right. */
  swapped?: boolean;
  /** In US dollars, for each query that it took. Null where the price is not known. */
  costs?: (number | null)[];
}

/** Each pair of candidates that a run's verifier compared, listed once, with its first answer. */
export function pairsOf(run: string, state: RunState): { pair: Pair; verdict: Choice | null }[] {
  const { config } = state;
  const candidate = (node: string) => ({ node, views: candidateOf(state, node).views });

  const found = new Map<string, { pair: Pair; verdict: Choice | null }>();
  for (const { left, right, verdict } of state.matches.values()) {
    const id = `${run}/${[left, right].sort().join("~")}`;
    if (!verdict || left === right || found.has(id)) continue;
    const choice = { pair: id, judge: config.verifier, side: verdict.guessed ? null : verdict.winner };
    found.set(id, {
      pair: { id, ...briefOf(state), left: candidate(left), right: candidate(right) },
      // A person who judged during the run could see its scores, so their verdicts are left out.
      verdict: config.verifier === "person" ? null : choice,
    });
  }
  return [...found.values()];
}

export function looksIdentical({ left, right }: Pair): boolean {
  return left.views.every(({ image }, index) => image === right.views[index]?.image);
}
