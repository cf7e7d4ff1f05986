import type { Random } from "../../bridge/support/random.ts";
import { bestOf, distance, rounded } from "./draws.ts";

/** As on a screen, from 0 to 1. */
const COLORS = {
  red: [0.82, 0.22, 0.18],
  orange: [0.93, 0.53, 0.16],
  yellow: [0.94, 0.8, 0.24],
  green: [0.26, 0.62, 0.3],
  teal: [0.14, 0.62, 0.62],
  blue: [0.2, 0.42, 0.82],
  navy: [0.14, 0.2, 0.42],
  purple: [0.52, 0.3, 0.7],
  pink: [0.92, 0.48, 0.64],
  cream: [0.92, 0.88, 0.78],
  sand: [0.82, 0.73, 0.56],
  oak: [0.72, 0.56, 0.38],
  grass: [0.52, 0.68, 0.38],
  sage: [0.66, 0.74, 0.64],
  mist: [0.68, 0.75, 0.82],
  clay: [0.8, 0.64, 0.58],
  stone: [0.7, 0.69, 0.66],
  white: [0.96, 0.96, 0.96],
  "warm white": [0.98, 0.9, 0.76],
  "cool white": [0.8, 0.89, 0.98],
} as const;
export type ColorName = keyof typeof COLORS;

export const VIVID = ["red", "orange", "yellow", "green", "teal", "blue", "purple", "pink"] as const;
export const PALE = ["cream", "sand", "sage", "mist", "clay", "stone"] as const;

export interface Color {
  name: ColorName;
  screen: number[];
}

export function shadeOf(random: Random, name: ColorName): Color {
  const lighter = random.uniform(-0.05, 0.04);
  const shift = (channel: number): number => Math.min(1, channel + lighter + random.uniform(-0.025, 0.025));
  return { name, screen: COLORS[name].map(shift) };
}

export function drawColor(random: Random, names: readonly ColorName[]): Color {
  return shadeOf(random, random.pick(names));
}

/** A colour that cannot be mistaken for any of `others`. */
export function contrasting(random: Random, names: readonly ColorName[], ...others: Color[]): Color {
  return bestOf(
    () => drawColor(random, names),
    ({ screen }) => Math.min(...others.map((other) => distance(screen, other.screen))) - 0.6,
  );
}

/** Near enough to linear RGB. */
export function linear({ screen }: Color): number[] {
  return screen.map((channel) => rounded(channel * channel));
}

export function hex({ screen }: Color): string {
  const bytes = screen.map((channel) => Math.round(channel * 255));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}
