import { Matrix4, Triangle, Vector3 } from "three";
import type { Mesh, SceneGeometry } from "../protocol/geometry.ts";
import { sha256 } from "../support/hash.ts";

/** One placed mesh. */
export interface Piece {
  /** Equal for pieces of equal shape and place. */
  key: string;
  /** Equal for the same object, or the same instance of it, in two scenes. */
  seed: number;
  mesh: Mesh;
  matrix: Matrix4;
}

/** The triangles of some pieces, in order. Their corners are not kept, since a scattered scene can have many millions. */
export interface Surface {
  pieces: Piece[];
  /** Equal for triangles with the same three corners in world space, in any order. */
  keys: Float64Array;
  /** 0 for a triangle that is left out. */
  areas: Float64Array;
}

/** The origin is rounded to a multiple of this, so a scene near the world's origin is not moved. */
const ORIGIN_STEP = 64;

/** A round point near the scene's objects. Far from the origin, single precision cannot tell small edits apart. */
export function localOrigin({ instances }: SceneGeometry): Vector3 {
  const median = (axis: number) => {
    const places = instances.map(({ matrix }) => matrix[12 + axis] ?? 0).sort((a, b) => a - b);
    return Math.round((places[places.length >> 1] ?? 0) / ORIGIN_STEP) * ORIGIN_STEP;
  };
  return new Vector3(median(0), median(1), median(2));
}

/** Placed relative to `origin`. */
export function piecesOf(scene: SceneGeometry, origin: Vector3): Piece[] {
  const shift = new Matrix4().makeTranslation(origin.clone().negate());
  const counts = new Map<string, number>();
  return scene.instances.flatMap(({ name, mesh: index, matrix }) => {
    const mesh = scene.meshes[index];
    if (!mesh) return [];
    const ordinal = counts.get(name) ?? 0;
    counts.set(name, ordinal + 1);
    const seed = mix(Number.parseInt(sha256(name).slice(0, 8), 16), ordinal);
    return {
      key: `${mesh.hash} ${matrix}`,
      seed,
      mesh,
      matrix: new Matrix4().fromArray(matrix).premultiply(shift),
    };
  });
}

/** Leaves out triangles that have no area, or a corner that is not a number. */
export function surfaceOf(pieces: Piece[]): Surface {
  const count = pieces.reduce((sum, { mesh }) => sum + mesh.indices.length / 3, 0);
  const [keys, areas] = [new Float64Array(count), new Float64Array(count)];
  const mostVertices = pieces.reduce((most, { mesh }) => Math.max(most, mesh.positions.length / 3), 0);
  const [places, hashes] = [new Float64Array(3 * mostVertices), new Float64Array(mostVertices)];
  const [triangle, point] = [new Triangle(), new Vector3()];
  let at = 0;
  for (const { mesh, matrix } of pieces) {
    for (let i = 0; i < mesh.positions.length; i += 3) {
      point.fromArray(mesh.positions, i).applyMatrix4(matrix).toArray(places, i);
      hashes[i / 3] = hashOfPoint(point);
    }
    for (let i = 0; i < mesh.indices.length; i += 3, at++) {
      const [a, b, c] = cornersOf(mesh, i);
      const area = readTriangle(triangle, places, a, b, c).getArea();
      keys[at] = (hashes[a] ?? 0) + (hashes[b] ?? 0) + (hashes[c] ?? 0);
      areas[at] = Number.isFinite(area) ? area : 0;
    }
  }
  return { pieces, keys, areas };
}

/** Sorted, so that the order of faces and of their corners does not move the points. */
function cornersOf({ indices }: Mesh, first: number): [number, number, number] {
  const [p, q, r] = [indices[first] ?? 0, indices[first + 1] ?? 0, indices[first + 2] ?? 0];
  const [least, most] = [Math.min(p, q, r), Math.max(p, q, r)];
  return [least, p + q + r - least - most, most];
}

function readTriangle(triangle: Triangle, places: ArrayLike<number>, a: number, b: number, c: number) {
  triangle.a.fromArray(places, 3 * a);
  triangle.b.fromArray(places, 3 * b);
  triangle.c.fromArray(places, 3 * c);
  return triangle;
}

export function only(surface: Surface, keep: (key: number) => boolean): Surface {
  const areas = surface.areas.slice();
  for (let i = 0; i < areas.length; i++) if (areas[i] && !keep(surface.keys[i] ?? 0)) areas[i] = 0;
  return { ...surface, areas };
}

export function areaOf({ areas }: Surface): number {
  let sum = 0;
  for (let i = 0; i < areas.length; i++) sum += areas[i] ?? 0;
  return sum;
}

/** A test for whether the surface has a triangle, by open addressing. A Set holds at most 2 ** 24 keys. */
export function membership({ keys, areas }: Surface): (key: number) => boolean {
  const mask = 2 ** Math.ceil(Math.log2(1.5 * keys.length + 1)) - 1;
  const slots = new Float64Array(mask + 1).fill(-1);
  const slotOf = (key: number) => {
    let slot = key & mask;
    while (slots[slot] !== key && slots[slot] !== -1) slot = (slot + 1) & mask;
    return slot;
  };
  for (let i = 0; i < keys.length; i++) if (areas[i]) slots[slotOf(keys[i] ?? 0)] = keys[i] ?? 0;
  return (key) => slots[slotOf(key)] === key;
}

/**
 * About `count` points, uniform by area, as x, y, z in turn. Each triangle draws from its own seed, so two
 * poses of one mesh get matching points, and their distance falls to 0 with no floor of sampling noise.
 */
export function samplePoints(surface: Surface, count: number): Float64Array {
  const density = count / areaOf(surface);
  const points: number[] = [];
  const [triangle, point] = [new Triangle(), new Vector3()];
  let at = 0;
  for (const { mesh, matrix, seed: ownSeed } of surface.pieces) {
    for (let first = 0; first < mesh.indices.length; first += 3) {
      const area = surface.areas[at++];
      if (!area) continue;
      const [a, b, c] = cornersOf(mesh, first);
      const seed = mix(mix(mix(ownSeed, a), b), c);
      const share = Math.floor(area * density + draw(seed, 0));
      if (share === 0) continue;
      readTriangle(triangle, mesh.positions, a, b, c);
      for (const corner of [triangle.a, triangle.b, triangle.c]) corner.applyMatrix4(matrix);
      for (let i = 0; i < share; i++) {
        point.lerpVectors(triangle.b, triangle.c, draw(seed, 2 * i + 1));
        point.lerp(triangle.a, 1 - Math.sqrt(draw(seed, 2 * i + 2)));
        points.push(point.x, point.y, point.z);
      }
    }
  }
  return Float64Array.from(points);
}

function draw(seed: number, index: number): number {
  return mix(seed, index) / 2 ** 32;
}

const coordinates = new Float32Array(3);
const bits = new Uint32Array(coordinates.buffer);

/** 51 bits of the single-precision position, so that three add up exactly. */
function hashOfPoint(point: Vector3): number {
  point.toArray(coordinates);
  const hash = (salt: number) => mix(mix(mix(salt, bits[0] ?? 0), bits[1] ?? 0), bits[2] ?? 0);
  return hash(1) * 2 ** 19 + (hash(2) >>> 13);
}

/** Two 32-bit numbers into one, by MurmurHash3's finaliser. */
function mix(state: number, value: number): number {
  let x = Math.imul(state, 0x9e3779b1) ^ value;
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
