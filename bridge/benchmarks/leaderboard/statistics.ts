import type { Estimate } from "../../protocol/leaderboard.ts";
import { memo } from "../../support/async.ts";
import { Random } from "../../support/random.ts";

const RESAMPLES = 1000;

/** One seeded stream serves every interval, so that an interval depends on its values alone. */
const random = new Random("bootstrap");
const draws: number[] = [];

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** Ignores nulls. */
export function mean(values: (number | null)[]): number | null {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? sum(known) / known.length : null;
}

export function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) memo(groups, keyOf(item), (): Item[] => []).push(item);
  return groups;
}

/** The mean of one value a task, with its 95% percentile-bootstrap interval. */
export function estimate(byTask: (number | null)[]): Estimate | null {
  // Sorted, so that the result does not depend on the order in which runs ended.
  const values = byTask.filter((value) => value !== null).sort((a, b) => a - b);
  const tasks = values.length;
  if (tasks === 0) return null;
  return { mean: sum(values) / tasks, interval: tasks > 1 ? bootstrap(values) : null, tasks };
}

function bootstrap(values: number[]): [number, number] {
  const count = values.length;
  while (draws.length < RESAMPLES * count) draws.push(random.uniform());
  const means = new Float64Array(RESAMPLES);
  for (let resample = 0; resample < RESAMPLES; resample++) {
    let total = 0;
    for (let draw = resample * count; draw < (resample + 1) * count; draw++) {
      total += values[Math.floor((draws[draw] ?? 0) * count)] ?? 0;
    }
    means[resample] = total / count;
  }
  means.sort();
  const tail = RESAMPLES * 0.025;
  return [means[tail] ?? 0, means[RESAMPLES - 1 - tail] ?? 0];
}
