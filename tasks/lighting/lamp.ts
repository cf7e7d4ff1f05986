import type { Random } from "../../bridge/support/random.ts";

export type LightType = "AREA" | "POINT" | "SPOT" | "SUN";
type Point = readonly number[];

/** A box, by two opposite corners. */
export type Region = readonly [low: Point, high: Point];

export const COLORS = {
  white: [1, 1, 1],
  "warm white": [1, 0.82, 0.6],
  "cool white": [0.72, 0.85, 1],
  amber: [1, 0.52, 0.16],
  red: [1, 0.18, 0.12],
  pink: [1, 0.35, 0.6],
  violet: [0.58, 0.3, 1],
  blue: [0.2, 0.42, 1],
  turquoise: [0.15, 0.9, 0.85],
} satisfies Record<string, Point>;
export type ColorName = keyof typeof COLORS;

/** A light of a scene, and the limits within which it still lights the scene well. */
export interface Fixture {
  name: string;
  /** It starts as the first, and may become one of the others. */
  types: readonly [LightType, ...LightType[]];
  /** It starts as one of the first two. */
  colors: readonly ColorName[];
  /** A usual power for the first type. */
  power: number;
  size: number;
  /** A light that a prop holds in place has a region of one point. */
  location: Region;
  target: Region;
}

/** The arguments of one `set_light` call. */
export interface Lamp {
  name: string;
  type: LightType;
  color: Point;
  power: number;
  location: Point;
  target: Point;
  size: number;
}

/** `spread` is the share of each side of the region, about its middle, that is drawn from. */
export function pointIn(random: Random, [low, high]: Region, spread = 1): number[] {
  return low.map((from, axis) => {
    const share = 0.5 + random.uniform(-0.5, 0.5) * spread;
    return from + ((high[axis] ?? from) - from) * share;
  });
}

/** Near a named colour, so that the name alone does not give the numbers. */
export function shadeOf(random: Random, color: ColorName): number[] {
  return COLORS[color].map((channel) => Math.min(1, channel + random.uniform(-0.05, 0.05)));
}

export function usualLamp(random: Random, fixture: Fixture): Lamp {
  return {
    name: fixture.name,
    type: fixture.types[0],
    color: shadeOf(random, random.pick(fixture.colors.slice(0, 2))),
    power: fixture.power * random.uniform(0.8, 1.2),
    location: pointIn(random, fixture.location, 0.7),
    target: pointIn(random, fixture.target, 0.5),
    size: fixture.size,
  };
}
