import { setImmediate } from "node:timers/promises";
import { Matrix3, Matrix4, Quaternion, Vector3 } from "three";
import { longerSide, type Raster } from "../../metrics/raster.ts";
import type { Outlines, Viewpoint } from "../../protocol/picture-goal.ts";
import { agreementAt, edgeField, smooth } from "./edge-field.ts";

type Edge = Outlines["shapes"][number];

/**
 * A viewpoint, in parts that each move the picture in a way of their own. `pan` and `tilt` turn the camera where it
 * stands. `orbit` and `rise` take it around the subject, and `dolly` takes it nearer while the subject keeps its size.
 */
type Offset = [
  pan: number,
  tilt: number,
  roll: number,
  zoom: number,
  orbit: number,
  rise: number,
  dolly: number,
];
const NONE: Offset = [0, 0, 0, 0, 0, 0, 0];

const DEGREE = Math.PI / 180;
/** How far the grid goes each way. The picture moves by at most `shift` of its side. */
const REACH = { turn: 9 * DEGREE, shift: 0.35, roll: 6 * DEGREE, zoom: 0.2, orbit: 5 * DEGREE };
const FARTHEST: Offset = [
  REACH.turn,
  REACH.turn,
  REACH.roll,
  REACH.zoom,
  REACH.turn,
  REACH.turn,
  REACH.zoom / 2,
];
/** The grid's spacing, and the blurs of the edges from coarse to fine, as shares of the picture's side. */
const SPACING = 1 / 40;
const BLURS = [1 / 70, 1 / 140, 1 / 300] as const;
const GRID_POINTS = 70;
const FEWEST_POINTS = 30;
const REFINED = 16;
/** The share of the agreement that going as far as `FARTHEST` costs. It keeps at 0 what the edges leave open. */
const PRIOR = 0.04;
/** Another viewpoint must agree this many times as well as the camera's own. */
const CLEARLY_BETTER = 1.3;
/** Pictures of other things seldom reach this agreement by chance. */
const CHANCE = 0.19;

export interface Registration {
  /** Null for the camera's own. */
  viewpoint: Viewpoint | null;
  linesUp: boolean;
}

/**
 * Finds where a picture was taken from, by laying the scene's outlines on its edges (Harris and Stennett, 1990): a
 * grid search, then a pattern search from coarse to fine. Light and materials play no part, so it holds for any edit
 * of those. If `objectsMove`, one object alone is no evidence, since the edit may be what moved it.
 */
export async function register(
  outlines: Outlines,
  picture: Raster,
  objectsMove: boolean,
): Promise<Registration> {
  const model = new Model(outlines);
  if (model.kinds.length === 0) return { viewpoint: null, linesUp: true };
  const sharp = edgeField(picture);
  const [coarse, ...finer] = BLURS.map((share) => smooth(sharp, share * longerSide(picture))) as [Raster];
  let starts = await model.bestOnGrid(coarse);
  for (const [level, field] of [coarse, ...finer, sharp].entries()) {
    const climbed = [];
    for (const start of [NONE, ...starts]) {
      climbed.push(model.climb(field, start, SPACING / 2 ** (level + 1), GRID_POINTS * 2 ** level));
      await setImmediate();
    }
    starts = climbed
      .sort((a, b) => b.value - a.value)
      .slice(0, REFINED / 2 ** (level + 1))
      .map(({ offset }) => offset);
  }
  const [best = NONE] = starts;
  const isFound = (offset: Offset, kinds = model.kinds) => {
    // The farther the search strays, the likelier a regular pattern fits by chance.
    const hasStrayed = offset.some((part, i) => Math.abs(part) > (FARTHEST[i] as number));
    const least = hasStrayed ? 2 * CHANCE : CHANCE;
    return kinds.some((kind) =>
      byDirection(kind).every((edges) => model.agreement(sharp, offset, edges) > least),
    );
  };
  const isBetter = (kinds: Edge[][]) => {
    const total = (offset: Offset) => sum(kinds.map((kind) => model.agreement(sharp, offset, kind)));
    return isFound(best, kinds) && total(best) > CLEARLY_BETTER * total(NONE);
  };
  const objects = objectsMove ? [...new Set(model.kinds.flat().map(({ object }) => object))] : [];
  const without = (left: number) => model.kinds.map((kind) => kind.filter(({ object }) => object !== left));
  const isMoved = [model.kinds, ...objects.map(without)].every(isBetter);
  return {
    viewpoint: isMoved ? model.viewpointOf(best) : null,
    linesUp: isFound(NONE) || isFound(best),
  };
}

/** The scene's outlines, as other viewpoints see them. */
class Model {
  /** Shapes and colours count alike, so that a dense pattern, which the edit may change, cannot outvote the shapes. */
  readonly kinds: Edge[][];
  readonly #outlines: Outlines;
  readonly #distance: number;
  /** For each part of an offset, about the change that moves a point by the picture's side. */
  readonly #units: Offset;

  constructor(outlines: Outlines) {
    this.#outlines = outlines;
    this.kinds = [outlines.shapes, outlines.colours].filter((kind) =>
      byDirection(kind).every(({ length }) => length >= FEWEST_POINTS),
    );
    const depths = this.kinds.flat().map(({ depth }) => depth);
    this.#distance = depths.sort((a, b) => a - b)[Math.floor(depths.length / 2)] ?? 1;
    const field = longerSide(outlines) / outlines.focal[0] / (outlines.isOrthographic ? this.#distance : 1);
    this.#units = [field, field, 3, 3, 4, 4, 10];
  }

  viewpointOf([pan, tilt, roll, zoom, orbit, rise, dolly]: Offset): Viewpoint {
    const around = rotation(new Vector3(rise, orbit, 0));
    const nearer = this.#outlines.isOrthographic ? 1 : Math.exp(-dolly);
    const move = new Vector3(0, 0, nearer * this.#distance).applyQuaternion(around);
    const turn = new Vector3(tilt + rise, pan + orbit, roll);
    return {
      turn: turn.toArray(),
      move: [move.x, move.y, move.z - this.#distance],
      zoom: nearer * Math.exp(zoom),
    };
  }

  /** From -1 to 1: how well those edges, seen from there, lie on the field's. */
  agreement(field: Raster, offset: Offset, edges: Edge[]): number {
    return meanAgreement(field, this.#project(offset, edges));
  }

  /** Turning the camera all but shifts the picture, so the points are projected once for all pans and tilts. */
  async bestOnGrid(field: Raster): Promise<Offset[]> {
    const few = this.#thinned(GRID_POINTS);
    const [unit, , rollUnit, zoomUnit] = this.#units;
    const shifts = steps(Math.min(REACH.shift, REACH.turn / unit), SPACING);
    const orbits = steps(REACH.orbit, REACH.orbit);
    const side = longerSide(field);
    const peaks: { offset: Offset; value: number }[] = [];
    for (const [orbit, rise] of pairs(orbits, orbits)) {
      for (const [roll, zoom] of pairs(
        steps(REACH.roll, 0.7 * SPACING * rollUnit),
        steps(REACH.zoom, 0.7 * SPACING * zoomUnit),
      )) {
        const points = few.map((kind) => this.#project([0, 0, roll, zoom, orbit, rise, 0], kind));
        const tried = pairs(shifts, shifts).map(([x, y]) => {
          const turn = (shift: number) => (shift * unit) / Math.exp(zoom);
          const offset: Offset = [turn(x), turn(y), roll, zoom, orbit, rise, 0];
          return { offset, value: sum(points.map((kind) => meanAgreement(field, kind, x * side, y * side))) };
        });
        peaks.push(tried.reduce((a, b) => (b.value > a.value ? b : a)));
      }
      await setImmediate();
    }
    return peaks
      .sort((a, b) => b.value - a.value)
      .slice(0, REFINED)
      .map(({ offset }) => offset);
  }

  /** Hooke and Jeeves' pattern search (1961). `step` is a share of the picture's side. */
  climb(field: Raster, start: Offset, step: number, points: number): { offset: Offset; value: number } {
    const few = this.#thinned(points);
    const at = (offset: Offset) => {
      const far = sum(offset.map((part, i) => (part / (FARTHEST[i] as number)) ** 2));
      const value = sum(few.map((kind) => this.agreement(field, offset, kind)));
      return { offset, value: value * Math.exp(-PRIOR * far) };
    };
    const explore = (from: ReturnType<typeof at>, size: number) =>
      this.#units.reduce((best, unit, i) => {
        const sides = [size, -size].map((side) =>
          at(best.offset.with(i, (best.offset[i] as number) + side * unit) as Offset),
        );
        return [best, ...sides].reduce((a, b) => (b.value > a.value ? b : a));
      }, from);
    let best = at(start);
    for (let size = step; size > step / 3; size /= 2) {
      for (let next = explore(best, size); next.value > 1.001 * Math.abs(best.value); ) {
        const further = next.offset.map((part, i) => 2 * part - (best.offset[i] as number)) as Offset;
        best = next;
        next = explore(at(further), size);
        if (next.value <= best.value) next = explore(best, size);
      }
    }
    return best;
  }

  /** In groups that count alike, so that a long horizon does not decide alone. */
  #thinned(points: number): Edge[][] {
    const groups = this.kinds.flatMap(byDirection);
    return groups.map((edges) => edges.filter((_, i) => i % Math.ceil(edges.length / points) === 0));
  }

  /** For each edge: its pixel, and the cosine and sine of twice its normal's angle. */
  #project(offset: Offset, edges: Edge[]): Float32Array {
    const { focal, centre, isOrthographic } = this.#outlines;
    const { turn, move, zoom } = this.viewpointOf(offset);
    const back = new Matrix3()
      .setFromMatrix4(new Matrix4().makeRotationFromQuaternion(rotation(new Vector3(...turn))))
      .transpose();
    const [from, place] = [new Vector3(...move), new Vector3()];
    const points = new Float32Array(4 * edges.length);
    for (let i = 0; i < edges.length; i++) {
      const { x, y, depth, normal } = edges[i] as Edge;
      const spread = isOrthographic ? 1 : depth;
      place
        .set((spread * (x - centre[0])) / focal[0], (spread * (y - centre[1])) / focal[1], -depth)
        .sub(from)
        .applyMatrix3(back);
      const scale = zoom / (isOrthographic ? 1 : -place.z);
      points[4 * i] = centre[0] + focal[0] * scale * place.x;
      points[4 * i + 1] = centre[1] + focal[1] * scale * place.y;
      points[4 * i + 2] = Math.cos(2 * (normal + offset[2]));
      points[4 * i + 3] = Math.sin(2 * (normal + offset[2]));
    }
    return points;
  }
}

/** The level edges and the upright ones. Any two horizons line up, so one direction alone is no evidence. */
function byDirection(edges: Edge[]): Edge[][] {
  return [true, false].map((isLevel) => edges.filter(({ normal }) => Math.cos(2 * normal) < 0 === isLevel));
}

function meanAgreement(field: Raster, points: Float32Array, right = 0, down = 0): number {
  let total = 0;
  for (let at = 0; at < points.length; at += 4) {
    const x = (points[at] as number) + right;
    const y = (points[at + 1] as number) + down;
    total += agreementAt(field, x, y, points[at + 2] as number, points[at + 3] as number);
  }
  return total / Math.max(FEWEST_POINTS, points.length / 4);
}

function rotation(vector: Vector3): Quaternion {
  return new Quaternion().setFromAxisAngle(vector.clone().normalize(), vector.length());
}

/** From `-reach` to `reach`, through 0. */
function steps(reach: number, spacing: number): number[] {
  const count = Math.round(reach / spacing);
  return Array.from({ length: 2 * count + 1 }, (_, i) => (i - count) * spacing);
}

function pairs(first: number[], second: number[]): [number, number][] {
  return first.flatMap((a) => second.map((b): [number, number] => [a, b]));
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
