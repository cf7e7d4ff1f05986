import { setImmediate } from "node:timers/promises";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { Triangle, Vector3 } from "three";
import { type Coverage, coverageOf } from "./coverage.ts";
import { type Motion, moveParts } from "./motion.ts";
import { counterpartOf, type OutlinePoint, outlineOf } from "./outline.ts";
import type { Part } from "./parts.ts";
import { overlapOf, type Target } from "./targets.ts";

/** Outline points that are matched, in each view and direction. */
const SAMPLES = 600;
/** How hard a value is held where the script has it, in matched points. It keeps what no outline shows in place. */
const PRIOR = 0.5;

/**
 * The amounts of the motions that bring the parts' outlines onto the goal's: iterated closest points with distances
 * along the normal (Chen and Medioni, 1992), under Cauchy's loss. There is a step for each of `tolerances`, which is
 * that loss's scale in pixels. `parts` already have the amounts `from`.
 */
export async function align(
  { parts, motions, targets }: { parts: Part[]; motions: Motion[]; targets: Target[] },
  from: number[],
  tolerances: number[],
  signal: AbortSignal,
): Promise<number[]> {
  const outlines = targets.map(({ mask, view }) => outlineOf(mask, view.width));
  const byPart = parts.map((_, part) =>
    motions.flatMap(({ shifts }, motion) => {
      const shift = shifts.get(part);
      return shift ? { motion, shift } : [];
    }),
  );
  let amounts = from;
  let best = { amounts, overlap: -1 };
  for (const tolerance of [...tolerances, null]) {
    await setImmediate(undefined, { signal });
    const moved = moveParts(
      parts,
      motions,
      amounts.map((amount, at) => amount - (from[at] ?? 0)),
    );
    const coverages = targets.map(({ view }) => coverageOf(moved, view));
    const overlap = overlapOf(targets, coverages);
    if (overlap > best.overlap) best = { amounts, overlap };
    if (tolerance === null) break;

    const normal = Matrix.eye(motions.length, motions.length, PRIOR);
    const pull = Matrix.columnVector(amounts.map((amount) => -PRIOR * amount));
    for (const [at, { view }] of targets.entries()) {
      const coverage = coverages[at] as Coverage;
      for (const { own, gap, distance } of matchesOf(coverage, view.width, outlines[at] ?? [])) {
        const part = coverage.part[own.pixel] as number;
        const [x, y] = [(own.pixel % view.width) + 0.5, Math.floor(own.pixel / view.width) + 0.5];
        const { place, shiftOf } = pointOn(
          moved[part] as Part,
          coverage.triangle[own.pixel] as number,
          (corner) =>
            corner
              .applyMatrix4(view.toPicture)
              .setZ(0)
              .sub(new Vector3(x, y, 0)),
        );
        const slope = view.slopeAt(place, own.normal);
        const row = (byPart[part] ?? []).map(({ motion, shift }) => ({
          motion,
          rate: slope.dot(shiftOf(shift)),
        }));
        addEquation(normal, pull, row, gap, 1 / (1 + (distance / tolerance) ** 2));
      }
    }
    const step = new CholeskyDecomposition(normal).solve(pull);
    amounts = motions.map(({ low, high }, at) =>
      Math.min(high, Math.max(low, (amounts[at] as number) + step.get(at, 0))),
    );
  }
  return best.amounts;
}

/** Points of the candidate's outline, each with how far outwards the goal's lies. They are matched both ways. */
function matchesOf({ part }: Coverage, width: number, goal: OutlinePoint[]) {
  const mask = new Uint8Array(part.length);
  for (let at = 0; at < mask.length; at++) mask[at] = part[at] === -1 ? 0 : 1;
  const ours = outlineOf(mask, width);
  const some = (points: OutlinePoint[]) =>
    points.filter((_, at) => at % Math.ceil(points.length / SAMPLES) === 0);
  const pairs = [
    ...some(ours).map((own) => [own, counterpartOf(own, goal)]),
    ...some(goal).map((wanted) => [counterpartOf(wanted, ours), wanted]),
  ];
  return pairs.flatMap(([own, wanted]) => {
    if (!own || !wanted) return [];
    const [across, down] = [wanted.x - own.x, wanted.y - own.y];
    return { own, gap: across * own.normal[0] + down * own.normal[1], distance: Math.hypot(across, down) };
  });
}

/** The point of a triangle that `flatten` takes to the origin, and how a shift of the vertices moves it. */
function pointOn({ positions, indices }: Part, triangle: number, flatten: (corner: Vector3) => Vector3) {
  const corner = (values: Float32Array, at: number) =>
    new Vector3().fromArray(values, 3 * (indices[triangle + at] as number));
  const flat = (at: number) => flatten(corner(positions, at));
  const shares =
    Triangle.getBarycoord(new Vector3(), flat(0), flat(1), flat(2), new Vector3()) ?? new Vector3(1, 0, 0);
  const blend = (values: Float32Array) =>
    corner(values, 0)
      .multiplyScalar(shares.x)
      .addScaledVector(corner(values, 1), shares.y)
      .addScaledVector(corner(values, 2), shares.z);
  return { place: blend(positions), shiftOf: blend };
}

/** Adds "the amounts' changes times these rates close the gap" to the normal equations. */
function addEquation(
  normal: Matrix,
  pull: Matrix,
  rates: { motion: number; rate: number }[],
  gap: number,
  weight: number,
): void {
  const row = rates.filter(({ rate }) => rate !== 0);
  for (const { motion, rate } of row) {
    pull.set(motion, 0, pull.get(motion, 0) + weight * rate * gap);
    for (const other of row)
      normal.set(motion, other.motion, normal.get(motion, other.motion) + weight * (rate * other.rate));
  }
}
