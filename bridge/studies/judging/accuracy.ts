import { groupBy, mean, sum } from "../../benchmarks/leaderboard/statistics.ts";
import { otherSide } from "../../protocol/control.ts";
import {
  type Accuracy,
  bandOf,
  closerOf,
  GAP_BANDS,
  gapOf,
  type JudgeResult,
  type Mistake,
  type Truth,
} from "../../protocol/judge-bench.ts";
import { Family } from "../../protocol/task.ts";
import type { Pair, StoredChoice } from "./pairs.ts";

/** Of the normal distribution, for 95%. */
const Z = 1.959964;
const MOST_VOTES = 32;

/** One judge's answers to one pair. */
interface Tally {
  pair: Pair;
  truth: Truth;
  answers: StoredChoice[];
  right: number;
  wrong: number;
}

/** Scores one judge's answers against the truth. All people together count as one judge. */
export function resultOf(
  who: Pick<JudgeResult, "judge" | "kind">,
  pairs: Pair[],
  answers: StoredChoice[],
): JudgeResult {
  const tallies = tally(pairs, answers);
  const named = answers.filter(({ side }) => side !== null);
  const costs = answers.flatMap(({ costs = [] }) => costs);
  const among = (keep: (tally: Tally) => boolean) => accuracyOf(tallies.filter(keep));
  const families = Family.options.filter((family) => pairs.some((pair) => pair.family === family));
  return {
    ...who,
    ...accuracyOf(tallies),
    answers: answers.length,
    wrong: sum(tallies.map(({ wrong }) => wrong)),
    undecided: answers.length - named.length,
    leftShare: mean(named.map(({ side, swapped }) => Number(side === (swapped ? "right" : "left")))),
    orderAgreement: who.kind === "model" ? mean(tallies.map(agreementOfOrders)) : null,
    queries: costs.length,
    cost: costs.includes(null) ? null : sum(costs.filter((cost) => cost !== null)),
    byFamily: families.map((family) => ({ family, ...among(({ pair }) => pair.family === family) })),
    byGap: GAP_BANDS.map((gap, band) => ({ gap, ...among(({ truth }) => bandOf(gapOf(truth.pl)) === band) })),
    byVotes: voteCounts(tallies).map((votes) => ({ votes, ...accuracyOf(tallies, votes) })),
  };
}

/** The wrong answers, those with the widest gap first. */
export function mistakesOf(pairs: Pair[], answers: StoredChoice[]): Mistake[] {
  const mistakes = tally(pairs, answers).flatMap(({ pair, truth, answers }) =>
    answers.flatMap(({ judge, side, swapped, turn = 0, reason = null }): Mistake | [] => {
      if (side === null || side === closerOf(truth)) return [];
      const [left, right] = swapped ? (["right", "left"] as const) : (["left", "right"] as const);
      return {
        ...{ id: `${judge} ${pair.id} ${turn}`, judge, reason, task: truth.task },
        ...{ goal: pair.goal, left: pair[left].views, right: pair[right].views },
        pl: { left: truth.pl[left], right: truth.pl[right] },
        chosen: swapped ? otherSide(side) : side,
      };
    }),
  );
  return mistakes.sort((a, b) => gapOf(b.pl) - gapOf(a.pl));
}

function tally(pairs: Pair[], all: StoredChoice[]): Tally[] {
  const byPair = groupBy(all, ({ pair }) => pair);
  return pairs.flatMap((pair) => {
    const [{ truth }, answers] = [pair, byPair.get(pair.id)];
    if (!truth || !answers) return [];
    const right = answers.filter(({ side }) => side === closerOf(truth)).length;
    const wrong = answers.filter(({ side }) => side === otherSide(closerOf(truth))).length;
    return { pair, truth, answers, right, wrong };
  });
}

/** Over each answer in one order with each in the other. Null unless both orders name a side. */
function agreementOfOrders({ answers }: Tally): number | null {
  const inOrder = (swapped: boolean) => answers.filter((one) => one.side && one.swapped === swapped);
  return mean(inOrder(false).flatMap((one) => inOrder(true).map(({ side }) => Number(side === one.side))));
}

/**
 * Up to the fewest answers that a pair has, so that every count is measured on the same pairs. An even count does no
 * better than the odd one before it, so only the last is given.
 */
function voteCounts(tallies: Tally[]): number[] {
  if (tallies.length === 0) return [];
  const most = tallies.reduce((fewest, { answers }) => Math.min(fewest, answers.length), MOST_VOTES);
  return Array.from({ length: most }, (_, at) => at + 1).filter((votes) => votes % 2 === 1 || votes === most);
}

/** The chance that most of so many answers, drawn from a pair's without replacement, are right. A tie counts half. */
function majority({ answers, right, wrong }: Tally, votes: number): number {
  const undecided = answers.length - right - wrong;
  let ways = 0;
  for (let good = 0; good <= Math.min(votes, right); good++) {
    for (let bad = 0; bad <= Math.min(good, votes - good); bad++) {
      const drawn = choose(right, good) * choose(wrong, bad) * choose(undecided, votes - good - bad);
      ways += good === bad ? drawn / 2 : drawn;
    }
  }
  return ways / choose(answers.length, votes);
}

function choose(from: number, count: number): number {
  let ways = 1;
  for (let taken = 0; taken < count; taken++) ways = (ways * Math.max(0, from - taken)) / (taken + 1);
  return ways;
}

/**
 * The mean over pairs, with Wilson's interval. A pair counts as one trial however often it is asked. Where tasks
 * differ more than chance allows, the trials are fewer still (Kish's effective sample size).
 */
function accuracyOf(tallies: Tally[], votes = 1): Accuracy {
  const pairs = tallies.length;
  if (pairs === 0) return { accuracy: null, interval: null, pairs };
  const tasks = [...groupBy(tallies, ({ truth }) => truth.task).values()].map((own) =>
    own.map((one) => majority(one, votes)),
  );
  const accuracy = sum(tasks.flat()) / pairs;
  const spread = sum(tasks.map((own) => (sum(own) - accuracy * own.length) ** 2)) / pairs ** 2;
  const variance = tasks.length > 1 ? (spread * tasks.length) / (tasks.length - 1) : 0;
  const trials = variance > 0 ? Math.min(pairs, (accuracy * (1 - accuracy)) / variance) : pairs;
  return { accuracy, interval: wilson(accuracy, trials), pairs };
}

function wilson(share: number, trials: number): [number, number] {
  const centre = (trials * share + Z ** 2 / 2) / (trials + Z ** 2);
  const half = (Z * Math.sqrt(trials * share * (1 - share) + Z ** 2 / 4)) / (trials + Z ** 2);
  // Roundoff must not put the share outside its own interval.
  return [Math.max(0, Math.min(share, centre - half)), Math.min(1, Math.max(share, centre + half))];
}
