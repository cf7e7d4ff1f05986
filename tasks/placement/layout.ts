import type { Random } from "../../bridge/support/random.ts";

type Range = readonly [low: number, high: number];

/** A flat, empty rectangle that things can stand on. No two of a scene overlap when seen from above. */
export interface Surface {
  name: string;
  x: Range;
  y: Range;
  z: number;
}

export interface Movable {
  /** The object's name in the scene. */
  name: string;
  /** Width and depth of a rectangle about its origin that holds all of it. */
  size: readonly [number, number];
  /** Where it may stand. `home` is on the first. */
  surfaces: readonly [Surface, ...Surface[]];
  home: readonly [x: number, y: number];
  /** The turns that suit it, in degrees. A thing that looks alike from all sides has none, and never turns. */
  turns?: Range;
}

export interface Placed {
  thing: Movable;
  surface: Surface;
  x: number;
  y: number;
  degrees: number;
}

/** Rounds as the script will, so that what is checked is what is run. */
export function place(thing: Movable, surface: Surface, x: number, y: number, degrees: number): Placed {
  return { thing, surface, x: Number(x.toFixed(2)), y: Number(y.toFixed(2)), degrees: Math.round(degrees) };
}

/** Near its home, turned about half-way through its range. */
export function atHome(random: Random, thing: Movable, stray: number): Placed {
  const [low, high] = thing.turns ?? [0, 0];
  const [x, y] = thing.home;
  const jitter = () => random.uniform(-stray, stray);
  return place(
    thing,
    thing.surfaces[0],
    x + jitter(),
    y + jitter(),
    low + (high - low) * random.uniform(0.35, 0.65),
  );
}

/** Whether it is wholly on its surface, and at least `gap` from each of the others. */
export function fits(placed: Placed, others: readonly Placed[], gap: number): boolean {
  const within = ([low, high]: Range, centre: number, half: number) =>
    centre - half >= low && centre + half <= high;
  return (
    within(placed.surface.x, placed.x, reach(placed, 0)) &&
    within(placed.surface.y, placed.y, reach(placed, 90)) &&
    others.every((other) => apart(placed, other, gap))
  );
}

const radians = (degrees: number) => (degrees * Math.PI) / 180;

/** How far its rectangle reaches from its origin, along a bearing. */
function reach({ thing, degrees }: Placed, bearing: number): number {
  const angle = radians(bearing - degrees);
  return (Math.abs(Math.cos(angle)) * thing.size[0] + Math.abs(Math.sin(angle)) * thing.size[1]) / 2;
}

/** Two rectangles are apart exactly when one of their sides' directions separates them. */
function apart(a: Placed, b: Placed, gap: number): boolean {
  return [a.degrees, a.degrees + 90, b.degrees, b.degrees + 90].some((bearing) => {
    const along = (a.x - b.x) * Math.cos(radians(bearing)) + (a.y - b.y) * Math.sin(radians(bearing));
    return Math.abs(along) >= reach(a, bearing) + reach(b, bearing) + gap;
  });
}
