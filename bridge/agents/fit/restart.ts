import type { Random } from "../../support/random.ts";
import { type Axis, likelihood, rankAxes } from "./axes.ts";
import { type Bands, overlap, type PerBand } from "./bands.ts";
import { settle } from "./descent.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { LocalSearch } from "./local-search.ts";
import { movablesOf } from "./movables.ts";
import { departure, moved, undone } from "./point.ts";
import type { Slope } from "./slopes.ts";

/**
 * Plain pixel error rewards fading a pattern, or thinning a part, that is out of step with the goal's. These
 * losses also ask each region to have the goal's colours, or to be as busy, and so have other valleys.
 */
const BY_COLOURS: PerBand = [0.1, 0.3, 0.5, 0, 1];
const LENSES: PerBand[] = [BY_COLOURS, [0.5, 0.3, 0.3, 3, 1], [0.3, 1, 2, 8, 0], [1, 2, 1, 5, 0]];
const SUSPECTS = 10;
const ROUNDS = 4;

/** Searches all values again from the start script's, by where the colours lie. */
export async function startAfresh(lab: Lab, best: Sample, random: Random): Promise<Sample | null> {
  const axes = unplaced(lab.axes);
  const from = axes.length > 0 ? await lab.evaluate(undone(best.point, axes)) : null;
  if (!from) return null;
  const found = await lab.through(BY_COLOURS, from, (start) =>
    searchAmong(lab, axes, start, random, { rounds: 14, patience: 2, until: Math.min(0.9, lab.used + 0.5) }),
  );
  const changed = axes.filter((axis) => !axis.grain && departure(found.point, axis) > 0);
  return settle(lab, changed, found, ROUNDS, best.loss);
}

/** Undoes some changes that act where the picture is still wrong, and searches there again by another way. */
export async function restart(
  lab: Lab,
  slopes: Slope[],
  best: Sample,
  random: Random,
): Promise<Sample | null> {
  const loose = unplaced(lab.axes);
  const changed = loose.filter((axis) => departure(best.point, axis) > 0.5);
  if (changed.length === 0 && loose.length < lab.axes.length / 2) return null;
  const blame = nearness(slopes, best.residual);
  // A changed value with no slope has made something vanish.
  const ranked = rankAxes(changed, (axis) => (blame(axis) ?? 0.7) * random.uniform() ** 2);
  const culprits = lab.axes.filter((axis) => axis.parameter === ranked[0]?.parameter);
  const share = random.pick([0, 0.4, 0.8, 1]);
  const accomplices = changed.filter((axis) => random.chance(share) && (blame(axis) ?? 1) > 0.25);
  const reset = [...culprits, ...accomplices];
  const first = await lab.evaluate(undone(best.point, reset));
  if (!first) return null;

  // Barred at first, the culprit cannot simply go the same way again.
  const barred = random.chance(0.5) ? culprits : [];
  const guilt = nearness(slopes, first.residual);
  const suspects = rankAxes(lab.axes, (axis) => {
    const lines = Math.abs(axis.parameter.line - (culprits[0]?.parameter.line ?? 0));
    const ties = (guilt(axis) ?? 0.2) + 0.3 / (1 + lines / 3) + 0.4 * Number(changed.includes(axis));
    return ties * likelihood(axis) * random.uniform(0.6, 1);
  }).slice(0, SUSPECTS);
  const free = suspects.filter((axis) => !barred.includes(axis));
  const kicks = free
    .filter((axis) => axis.ordered && random.chance(0.1))
    .map((axis) => [axis, 0.3 * random.normal()] as const);
  const from = kicks.length > 0 ? await lab.evaluate(moved(first.point, kicks)) : first;
  if (!from) return null;

  const found = await lab.through(random.pick(LENSES), from, (start) =>
    searchAmong(lab, free, start, random),
  );
  const all = [...new Set([...suspects, ...reset])].filter((axis) => !axis.grain);
  return settle(lab, all, found, ROUNDS, best.loss);
}

/** No slope would lead a relocated object back to its place. */
function unplaced(axes: Axis[]): Axis[] {
  const placed = movablesOf(axes).flatMap(({ position, heading }) => [...position, heading]);
  return axes.filter((axis) => !placed.includes(axis));
}

/** Descends and leaps, until `patience` rounds in a row gain little, or the lab has used the share `until`. */
async function searchAmong(
  lab: Lab,
  axes: Axis[],
  from: Sample,
  random: Random,
  { rounds = ROUNDS, patience = 1, until = 1 } = {},
): Promise<Sample> {
  const search = new LocalSearch(lab, axes, random);
  let reached = from;
  for (let round = 0, stalls = 0; round < rounds && stalls < patience && lab.used < until; round++) {
    const before = reached.loss;
    for await (const { outcome } of search.round(() => reached)) reached = better(reached, outcome);
    stalls = reached.loss > 0.9 * before ? stalls + 1 : 0;
  }
  return reached;
}

/** How far an axis acts where a residual lies, with 1 for the axis that does so most. */
function nearness(slopes: Slope[], residual: Bands): (axis: Axis) => number | undefined {
  const overlaps = slopes.map(({ bands }) => overlap(bands, residual));
  const most = Math.max(1e-9, ...overlaps);
  const byAxis = new Map(slopes.map(({ axis }, i) => [axis, (overlaps[i] ?? 0) / most]));
  return (axis) => byAxis.get(axis);
}
