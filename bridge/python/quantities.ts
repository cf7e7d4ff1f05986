import { type Context, wordsOf } from "./context.ts";

/** What a number measures, which decides its range and how it is best moved. */
export type Quantity =
  | "colour"
  | "radians"
  | "degrees"
  | "count"
  /** A count whose cost grows exponentially, such as subdivisions. */
  | "level"
  /** An integer with no order. */
  | "seed"
  | "shape-key"
  | "fraction"
  | "position"
  /** Positive, and perceived in ratios: a size, or with `power` the strength of a light. */
  | "magnitude"
  | "power"
  | "other";

export interface Literal {
  values: number[];
  /** Whether all of its numbers are written without a decimal point. */
  whole: boolean;
  /** Whether the script uses its variable where only an integer will do. */
  usedAsCount: boolean;
}

const words = (list: string) => new RegExp(`\\b(${list.replaceAll(" ", "|")})\\b`);
const COLOUR = words("colou?r(s|\\d*) rgba? tint albedo col");
const PALETTE = /\b(colou?rs|palette)$/;
const ANGLE = words(
  "rot rotation rotate euler angles? yaw roll tilt azimuth elevation heading twist spot.size",
);
const COUNT = words(
  "count num number n resolution segments vertices verts rings sides steps rows columns cols cuts iterations ^range",
);
const FRACTION = words(
  "roughness metallic fac factor alpha specular transmission sheen coat clearcoat subsurface anisotropic randomness blend probability opacity",
);
const POSITION = words(
  "location loc position pos translation translate offset target aim cent(er|re) move shift x y z dx dy dz",
);
const POWER = words("energy power watts? intensity brightness");
const MAGNITUDE = words(
  "size scale radius width height depth length thickness density strength spacing frequency temperature kelvin",
);

/** By the name that receives a literal, and where that says little, by what a function does with it. */
export function quantityOf(context: Context, literal: Literal): Quantity {
  const named = quantityByName(context, literal);
  const used = context.uses.map((use) => quantityOf(use, literal)).filter((quantity) => quantity !== "other");
  // Usage overrides the name here: a `weight` may set a shape key, and an `angle` may be in degrees.
  const certain = used.find((quantity) => quantity === "shape-key" || quantity === "degrees");
  return certain ?? (named === "other" ? (used[0] ?? named) : named);
}

function quantityByName(context: Context, { values, whole, usedAsCount }: Literal): Quantity {
  const own = wordsOf(context.name ?? "");
  const via = wordsOf(context.via.join(" "));
  const single = values.length === 1;
  const isShare = values.every((value) => value >= 0 && value <= 1);
  if (values.length >= 3 && values.every((value) => value >= 0)) {
    const opaque = values[3] === 1 && values.every((value) => value <= 1) && !/quat/.test(`${own} ${via}`);
    if (COLOUR.test(own) || opaque || (!own && COLOUR.test(via))) return "colour";
    if (PALETTE.test(wordsOf(context.group ?? ""))) return "colour";
  }
  if (/key blocks|shape ?keys?|\bblend ?shape\b|morph/.test(via)) return "shape-key";
  if (/\b(radians|deg2rad)\b/.test(via) || /\bdeg(rees)?\b/.test(own)) return "degrees";
  if (/^element (\d+ )?position$/.test(own)) return "fraction";
  // The surrounding call decides only if the literal has no meaningful name of its own.
  for (const text of /^([xyz]|vector|input \d+)?$/.test(own) ? [via, own] : [own]) {
    if (single && whole && /\bseed\b/.test(text)) return "seed";
    if (single && whole && /\b(subdivisions?|levels?)\b/.test(text)) return "level";
    if (single && whole && (COUNT.test(text) || usedAsCount)) return "count";
    if (ANGLE.test(text) || /\bradians\b/.test(text)) {
      const large = values.some((value) => Math.abs(value) > 2 * Math.PI + 0.01);
      return large && !/euler/.test(text) ? "degrees" : "radians";
    }
    if (single && FRACTION.test(text) && isShare) return "fraction";
    if (values.every((value) => value >= 0) && POWER.test(text)) return "power";
    if (values.every((value) => value >= 0) && MAGNITUDE.test(text)) return "magnitude";
    if (POSITION.test(text)) return "position";
  }
  // One channel of a colour, as in `paint(r, g, b)`.
  return single && COLOUR.test(own) && isShare ? "fraction" : "other";
}

/** A range for a slider: it holds the present values, and what they might plausibly become. */
export function rangeOf(quantity: Quantity, values: number[]): [number, number] {
  const [low, high] = usualRange(quantity, Math.max(...values.map(Math.abs)));
  return [Math.min(low, ...values), Math.max(high, ...values)];
}

function usualRange(quantity: Quantity, size: number): [number, number] {
  switch (quantity) {
    case "colour":
    case "fraction":
    case "shape-key":
      return [0, 1];
    case "radians":
      return [-Math.PI, Math.PI];
    case "degrees":
      return [-180, 180];
    case "count":
      return [1, Math.max(8, 3 * size)];
    case "level":
      return [0, size + 1];
    case "seed":
      return [0, 100];
    case "magnitude":
      return [0, 4 * size || 1];
    case "power":
      return [0, 8 * size || 100];
    case "position":
      return [-Math.max(1, 3 * size), Math.max(1, 3 * size)];
    case "other":
      return [-3 * size || -1, 3 * size || 1];
  }
}
