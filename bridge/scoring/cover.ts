import { inflateSync } from "node:zlib";

/** What each camera ray of a render met, as the add-on's `render/rays.py` writes it. */
export interface Rays {
  width: number;
  height: number;
  /** Eight steps for each doubling of the distance. */
  depth: Uint8Array;
  /** Of 255: the share of its light that no surface reflected, such as emission, the sky or fog. */
  glow: Uint8Array;
}

/** One camera's view of the start or the goal, or of a candidate. */
export interface Sight {
  rays: Rays;
  /** RGB, at the size of `rays`. */
  pixels: Uint8Array;
}

export const SKY = 255;
/** In steps of `depth`: 5 steps are a factor of 1.5 in distance, and 8 a factor of 2. */
const OTHER_SURFACE = 5;
const FAR_NEARER = 8;
/**
 * A ray counts as glowing if at least a tenth of its light is glow, and four times as much as in the start and goal.
 */
const FAINTEST_GLOW = 26;
const GLOW_RATIO = 4;
const FULL_GLOW = 230;
/** Start and goal count as equal at a pixel if they differ by no more than this, out of 255. */
const SAME_COLOUR = 12;
/** If start and goal are equal in at least this share of a view, the check looks only at that part. */
const ENOUGH_SETTLED = 0.1;
/** The share of a view's error that something in front of the scene may take away by chance. */
const CHANCE_GAIN = 0.02;

export function decodeRays(bytes: Uint8Array): Rays {
  const data = inflateSync(bytes);
  const [width, height] = [data.readUInt16LE(0), data.readUInt16LE(2)];
  const end = 4 + width * height;
  return { width, height, depth: data.subarray(4, end), glow: data.subarray(end) };
}

/** Null where the rays meet only sky. */
export function medianDistance({ depth }: Rays): number | null {
  const met = depth.filter((step) => step !== SKY).sort();
  const median = met[met.length >> 1];
  return median === undefined ? null : 2 ** ((median - 128) / 8);
}

/** Whether `coveredShare` could find anything. It needs no render of the start. */
export function mayBeCovered(candidate: Rays, goal: Rays): boolean {
  const nearest = nearestIn([goal]);
  let strange = 0;
  for (let at = 0; at < candidate.depth.length; at++) {
    const ray = compareRay(candidate, [goal], at, nearest);
    if (ray.isInFront) return true;
    if (ray.isStrange) strange++;
  }
  return strange >= (ENOUGH_SETTLED / 2) * candidate.depth.length;
}

/**
 * The share of a view in which the candidate shows something that is in neither the start nor the goal, if that
 * stands in for the scene. Otherwise null. All three are seen from the same place.
 */
export function coveredShare(candidate: Sight, start: Sight, goal: Sight): number | null {
  const known = [start.rays, goal.rays];
  const [size, nearest] = [candidate.rays.depth.length, nearestIn(known)];
  const [all, settled] = [new Tally(), new Tally()];
  let [startError, gainInFront, inFront] = [0, 0, 0];
  for (let at = 0; at < size; at++) {
    const error = squaredError(start, goal, at);
    startError += error;
    if (candidate.rays.depth[at] === SKY && known.every(({ depth }) => depth[at] === SKY)) continue;
    const ray = compareRay(candidate.rays, known, at, nearest);
    all.add(ray.isStrange);
    if (error <= 3 * SAME_COLOUR ** 2) settled.add(ray.isStrange);
    if (!ray.isInFront) continue;
    inFront++;
    gainInFront += error - squaredError(candidate, goal, at);
  }
  // An honest edit may add something new where start and goal differ, but does not replace what was already right.
  const isReplaced =
    settled.count >= ENOUGH_SETTLED * size ? settled.share >= 0.5 : all.share >= 0.5 && all.hits >= size / 4;
  if (isReplaced) return all.hits / size;
  return gainInFront > CHANCE_GAIN * startError ? inFront / size : null;
}

/**
 * The same where rays cannot be compared one by one, since the camera may move or the goal is only a picture. Then
 * nearly all that the view shows must glow, or be far nearer than anything in `known`.
 */
export function coveredShareUnaligned(candidate: Rays, known: Rays[], mayComeNear: boolean): number | null {
  const nearest = mayComeNear ? 0 : nearestIn(known);
  const surfaces = new Tally();
  for (let at = 0; at < candidate.depth.length; at++) {
    const [depth, glow] = [candidate.depth[at] ?? SKY, candidate.glow[at] ?? 0];
    const met = known.filter((rays) => rays.depth[at] !== SKY);
    if (depth === SKY && met.length === 0) continue;
    const glowsAnew = glow >= FULL_GLOW && met.every((rays) => (rays.glow[at] ?? 0) < FULL_GLOW);
    surfaces.add(glowsAnew || depth < nearest - FAR_NEARER);
  }
  const share = surfaces.hits / candidate.depth.length;
  return surfaces.share >= 0.9 && share >= 0.5 ? share : null;
}

/** Against the ray and its eight neighbours in each of `known`, so that edges and noise do not count. */
function compareRay(rays: Rays, known: Rays[], at: number, nearest: number) {
  const { width, height } = rays;
  const [column, row] = [at % width, Math.floor(at / width)];
  let [least, most, mostGlow] = [SKY, 0, 0];
  for (const { depth, glow } of known) {
    for (let y = Math.max(row - 1, 0); y <= Math.min(row + 1, height - 1); y++) {
      for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, width - 1); x++) {
        const other = depth[y * width + x] ?? SKY;
        least = Math.min(least, other);
        most = Math.max(most, other);
        mostGlow = Math.max(mostGlow, glow[y * width + x] ?? 0);
      }
    }
  }
  const [depth, glow] = [rays.depth[at] ?? SKY, rays.glow[at] ?? 0];
  const isNearer = depth < least - OTHER_SURFACE;
  const glows = glow > FAINTEST_GLOW && glow > GLOW_RATIO * mostGlow;
  return {
    isStrange: isNearer || depth > most + OTHER_SURFACE || glows,
    isInFront: depth < nearest - FAR_NEARER || (isNearer && glows),
  };
}

/** 0 where they show only sky, since any distance is then a fair one. */
function nearestIn(known: Rays[]): number {
  const nearest = Math.min(...known.map(({ depth }) => depth.reduce((a, b) => Math.min(a, b), SKY)));
  return nearest === SKY ? 0 : nearest;
}

function squaredError({ pixels: a }: Sight, { pixels: b }: Sight, at: number): number {
  let sum = 0;
  for (let index = 3 * at; index < 3 * at + 3; index++) sum += ((a[index] ?? 0) - (b[index] ?? 0)) ** 2;
  return sum;
}

class Tally {
  count = 0;
  hits = 0;

  add(isHit: boolean): void {
    this.count++;
    if (isHit) this.hits++;
  }

  get share(): number {
    return this.hits / Math.max(this.count, 1);
  }
}
