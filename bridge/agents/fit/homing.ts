import { Matrix3, Vector2, Vector3 } from "three";
import type { Axis } from "./axes.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { moved, type Point, placeOf } from "./point.ts";
import { cutSprite, type Sprite } from "./sprite.ts";

const NUDGE = 0.3;
const CORRECTIONS = 4;

/** How one view's x and y, in pixels, follow the object's x, y and z. */
type Projection = [x: Vector3, y: Vector3];

/** Where the object should appear in one view. */
export interface Aim {
  view: number;
  centre: Vector2;
}

/** Steers an object to places in the pictures. The cameras are unknown, so it learns them by moving it. */
export class Homing {
  readonly #lab: Lab;
  readonly #position: Axis[];
  readonly #from: Sample;
  readonly #without: Sample;
  #projections: Projection[] = [];

  constructor(lab: Lab, position: Axis[], from: Sample, without: Sample) {
    this.#lab = lab;
    this.#position = position;
    this.#from = from;
    this.#without = without;
  }

  async learnCameras(): Promise<void> {
    const from = this.#from;
    const nudge = async (axis: Axis, by: number) => ({
      by,
      sample: await this.#lab.evaluate(moved(from.point, [[axis, by]])),
    });
    const size = (sample: Sample | null) =>
      sample ? spritesOf(sample, this.#without).reduce((sum, sprite) => sum + (sprite?.area ?? 0), 0) : 0;
    const nudged = await Promise.all(
      this.#position.map(async (axis) => {
        const forth = await nudge(axis, NUDGE);
        // It may have gone into a wall.
        if (size(forth.sample) > 0.7 * size(from)) return forth;
        const back = await nudge(axis, -NUDGE);
        return size(back.sample) > size(forth.sample) ? back : forth;
      }),
    );
    this.#projections = from.views.map((_, view) => {
      const shifts = nudged.map(
        ({ sample, by }) => this.#shift(from, sample, view)?.divideScalar(by) ?? new Vector2(),
      );
      return [new Vector3(...shifts.map(({ x }) => x)), new Vector3(...shifts.map(({ y }) => y))];
    });
  }

  /** The best sample on the way. The object keeps to `level`, a place on its vertical axis, unless that is null. */
  async steer(aims: Aim[], level: number | null): Promise<Sample | null> {
    const projections = this.#projections.map(([x, y]): Projection => [x.clone(), y.clone()]);
    let here = this.#from;
    let best: Sample | null = null;
    let stride = 1;
    for (let i = 0; i < CORRECTIONS; i++) {
      const equations = aims.flatMap(({ view, centre }) => {
        const miss = this.#centre(here, view)?.negate().add(centre);
        return miss ? (projections[view] ?? []).map((row, k) => ({ row, miss: miss.getComponent(k) })) : [];
      });
      const height = this.#position[2];
      const rise = level === null || !height ? 0 : level - placeOf(here.point, height);
      const flat = equations.map(({ row, miss }) => ({
        row: row.clone().setZ(0),
        miss: miss - row.z * rise,
      }));
      const step = leastSquares(level === null ? equations : flat)
        .clampLength(0, 4)
        .multiplyScalar(stride);
      step.z += rise;
      if (Math.abs(rise) < 1e-6 && equations.every(({ row }) => Math.abs(row.dot(step)) < 0.6)) break;
      const next = await this.#lab.evaluate(this.#displaced(here.point, step));
      if (!next) break;
      // Out of sight: the next try goes less far.
      stride = aims.some(({ view }) => !this.#centre(next, view)) ? stride * 0.6 : 1;
      if (stride < 1) continue;
      // Broyden's update follows the perspective.
      for (const [view, rows] of projections.entries()) {
        const shift = this.#shift(here, next, view);
        for (const [k, row] of shift ? rows.entries() : []) {
          row.addScaledVector(step, ((shift?.getComponent(k) ?? 0) - row.dot(step)) / step.lengthSq());
        }
      }
      here = next;
      best = better(next, best);
    }
    return best;
  }

  #displaced(point: Point, step: Vector3): Point {
    return moved(
      point,
      this.#position.map((axis, i) => [axis, step.getComponent(i)] as const),
    );
  }

  #centre(sample: Sample | null, view: number): Vector2 | undefined {
    return sample ? spritesOf(sample, this.#without)[view]?.centre : undefined;
  }

  #shift(before: Sample, after: Sample | null, view: number): Vector2 | undefined {
    const start = this.#centre(before, view);
    return start && this.#centre(after, view)?.sub(start);
  }
}

export function spritesOf(sample: Sample, without: Sample): (Sprite | null)[] {
  return sample.views.map((view, i) => cutSprite(view, without.views[i] ?? view));
}

function leastSquares(equations: { row: Vector3; miss: number }[]): Vector3 {
  // A little damping keeps a direction that no view resolves from running away.
  const columns = [new Vector3(0.5, 0, 0), new Vector3(0, 0.5, 0), new Vector3(0, 0, 0.5)];
  const right = new Vector3();
  for (const { row, miss } of equations) {
    for (const [i, column] of columns.entries()) column.addScaledVector(row, row.getComponent(i));
    right.addScaledVector(row, miss);
  }
  return right.applyMatrix3(new Matrix3().fromArray(columns.flatMap((column) => column.toArray())).invert());
}
