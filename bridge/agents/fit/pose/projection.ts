import { solve } from "ml-matrix";
import { Vector2, Vector3, Vector4 } from "three";

/**
 * Regularisation that keeps the perspective terms near 0 if the observations do not determine them. A term of 1 costs
 * as much as an error of this many pixels.
 */
const FLATNESS = 2;
const DAMPING = 0.05;
/** An observation that misses by more pixels is probably of a partly hidden object. */
const OUTLIER = 1.5;
const REWEIGHTINGS = 4;

/** Where an object at `location` appeared in one view. */
export interface Observation {
  location: Vector3;
  pixel: Vector2;
}

/** How one view's pixels follow an object's position. Agents are not told the cameras, so this is learnt. */
export class Projection {
  readonly #x: Vector4;
  readonly #y: Vector4;
  readonly #depth: Vector4;

  /** The direct linear transform (Hartley and Zisserman, Multiple View Geometry, chapter 7), reweighted against outliers. */
  static fit(observations: Observation[]): Projection {
    let projection: Projection | null = null;
    const middle = observations.reduce((sum, { location }) => sum.add(location), new Vector3());
    middle.divideScalar(observations.length);
    for (let round = 0; round < REWEIGHTINGS; round++) {
      const equations: number[][] = observations.flatMap(({ location, pixel }) => {
        const weight = 1 / Math.hypot(1, (projection?.pixelOf(location).distanceTo(pixel) ?? 0) / OUTLIER);
        const offset = location.clone().sub(middle).toArray();
        const perspective = (along: number) => [...offset.map((part) => -along * part), along];
        return [
          [...offset, 1, 0, 0, 0, 0, ...perspective(pixel.x)],
          [0, 0, 0, 0, ...offset, 1, ...perspective(pixel.y)],
        ].map((row) => row.map((term) => term * weight));
      });
      const terms = leastSquares(equations, (term) => (term < 8 ? DAMPING / 10 : FLATNESS));
      const [x, y, depth] = [terms.slice(0, 4), terms.slice(4, 8), [...terms.slice(8), 1]].map((row) => {
        const vector = new Vector4(...row);
        return vector.setW(vector.w - middle.dot(new Vector3(...row)));
      }) as [Vector4, Vector4, Vector4];
      projection = new Projection(x, y, depth);
    }
    return projection as Projection;
  }

  private constructor(x: Vector4, y: Vector4, depth: Vector4) {
    this.#x = x;
    this.#y = y;
    this.#depth = depth;
  }

  pixelOf(location: Vector3): Vector2 {
    const point = homogeneous(location);
    return new Vector2(this.#x.dot(point), this.#y.dot(point)).divideScalar(this.depthOf(location));
  }

  /** Relative depth: about 1 at the observed locations. */
  depthOf(location: Vector3): number {
    return this.#depth.dot(homogeneous(location));
  }

  /** Two planes that meet in a pixel's ray. */
  planesThrough({ x, y }: Vector2): Vector4[] {
    return [
      this.#x.clone().addScaledVector(this.#depth, -x),
      this.#y.clone().addScaledVector(this.#depth, -y),
    ];
  }
}

/** Linear triangulation. The location nearest to the planes: at the height `level`, unless that is null. */
export function intersect(planes: Vector4[], level: number | null): Vector3 {
  const equations = planes.map(({ x, y, z, w }) => (level === null ? [x, y, z, -w] : [x, y, -w - z * level]));
  const [x, y, z] = leastSquares(equations, () => DAMPING);
  return new Vector3(x, y, level ?? z);
}

/** Each equation ends with its right-hand side. `damping` pulls an unknown towards 0. */
function leastSquares(equations: number[][], damping: (unknown: number) => number): number[] {
  const width = equations[0]?.length ?? 1;
  const priors = Array.from({ length: width - 1 }, (_, i) =>
    Array<number>(width).fill(0).with(i, damping(i)),
  );
  const rows = [...equations, ...priors];
  return solve(
    rows.map((row) => row.slice(0, -1)),
    rows.map((row) => row.slice(-1)),
  ).to1DArray();
}

function homogeneous({ x, y, z }: Vector3): Vector4 {
  return new Vector4(x, y, z, 1);
}
