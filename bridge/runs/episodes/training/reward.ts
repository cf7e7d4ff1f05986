import type { Metrics, Score } from "../../../protocol/evaluation.ts";

export const FAILURE_REWARD = -1;

/** Stands in for the start's PL as a divisor, where the start already matches the goal. */
const LEAST_PL = 1e-9;

/**
 * 1 at the goal and 0 at the start, linear in PL between them. A result that is worse than the start falls towards -1
 * with the logarithm of its PL, so that two bad results still differ in 32-bit floats, and both beat a failure.
 * The two parts have the same slope where they meet.
 */
export function rewardOf(pl: number, startPl: number): number {
  if (pl === 0) return 1;
  if (pl <= startPl) return 1 - pl / startPl;
  const logRatio = Math.log1p((pl - startPl) / Math.max(startPl, LEAST_PL));
  return -logRatio / (1 + logRatio);
}

/** On a stage, where few pixels show the object, it is the mean of that and of the same for IoU and the F-score. */
export function rewardFor(metrics: Metrics, start: Metrics): number {
  const errorsOf = ({ pl, iou, fscore }: Metrics) => [
    pl,
    ...[iou, fscore].map((share) => (share === null ? null : 1 - share)),
  ];
  const before = errorsOf(start);
  const rewards = errorsOf(metrics).flatMap((error, index) =>
    error === null ? [] : rewardOf(error, before[index] ?? 1),
  );
  return rewards.reduce((sum, reward) => sum + reward) / rewards.length;
}

/** A script that is disqualified earns at most 0. */
export function rewardOfScore({ metrics, disqualified }: Score, start: Metrics): number {
  return Math.min(rewardFor(metrics, start), disqualified ? 0 : 1);
}
