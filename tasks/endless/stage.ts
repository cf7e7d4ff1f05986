import type { Split } from "../../bridge/protocol/endless.ts";
import type { Random } from "../../bridge/support/random.ts";
import { type Color, drawColor, hex, PALE, shadeOf, VIVID } from "./colors.ts";
import { bestOf, distance, type Point, rounded, some, within } from "./draws.ts";
import { LAYOUTS, type Layout } from "./layouts.ts";

/** An area of the ground that is occupied. */
interface Footprint {
  location: Point;
  radius: number;
}

/** The object and its main material are both named after the thing. */
export interface Thing extends Footprint {
  name: string;
  color: Color;
  /** Degrees about the vertical. */
  heading: number;
}

/** What a family needs of its stage. */
export interface Framing {
  things: readonly [fewest: number, most: number];
  radius: number;
  /** Keeps the middle and the front free, and brings the cameras closer. */
  hasSubject?: true;
}

export interface Stage {
  layout: Layout;
  ground: Color;
  things: Thing[];
  /** For `build_scene` in `scene.py`. */
  plan: object;
}

const SUBJECT: Footprint[] = [
  { location: [0, 0, 0], radius: 1.15 },
  { location: [0, -1.5, 0], radius: 1.7 },
];

export function drawStage(random: Random, split: Split, framing: Framing): Stage {
  const layout = random.pick(LAYOUTS[split]);
  const ground = drawColor(random, layout.grounds);
  const colors = random.shuffled(VIVID);
  const things: Thing[] = [];
  for (const [index, name] of some(random, layout.things, random.integer(...framing.things)).entries()) {
    const radius = rounded(framing.radius * random.uniform(0.88, 1.08));
    const location = freePlace(random, layout, radius, [...things, ...(framing.hasSubject ? SUBJECT : [])]);
    const color = shadeOf(random, colors[index] ?? "red");
    things.push({ name, color, radius, location, heading: drawHeading(random) });
  }
  const plan = {
    surroundings: layout.title,
    ground: hex(ground),
    wall: hex(
      drawColor(
        random,
        PALE.filter((name) => name !== ground.name),
      ),
    ),
    trim: hex(drawColor(random, VIVID)),
    repeats: random.integer(5, 9),
    sun: [random.integer(-65, 65), random.integer(35, 60)],
    things: things.map((thing) => ({ ...thing, color: hex(thing.color) })),
    ...drawCameras(random, framing),
  };
  return { layout, ground, things, plan };
}

export function drawHeading(random: Random): number {
  return random.integer(-12, 12) * 5;
}

export function freePlace(random: Random, layout: Layout, radius: number, taken: Footprint[]): Point {
  const anywhere = (): Point => {
    const [x, y] = [within(random, [-2, 2]), within(random, [-2, 2])];
    const z = layout.heightAt(x, y);
    return z === null ? anywhere() : [x, y, z];
  };
  const gapTo = (place: Point, other: Footprint): number =>
    distance(place.slice(0, 2), other.location) - other.radius - radius;
  return bestOf(anywhere, (place) => Math.min(...taken.map((other) => gapTo(place, other))) - 0.04);
}

/** The second view is from one side. The third, for evaluation alone, is from the other and higher. */
function drawCameras(random: Random, { hasSubject, radius }: Framing) {
  const lens = random.integer(42, 58);
  const halfWidth = hasSubject ? 1.6 : 1.85 + radius;
  const [front, side] = [random.integer(-14, 14), random.pick([-1, 1])];
  const view = (azimuth: number, lowest: number): number[] => [
    rounded(((lens * halfWidth) / 18) * random.uniform(0.98, 1.08)),
    azimuth,
    random.integer(lowest, lowest + 10) - (hasSubject ? 14 : 0),
  ];
  const aside = (): number => side * random.integer(30, 42);
  return {
    lens,
    target: hasSubject ? [0, 0, 1.05] : [0, 0.1, 0.4],
    views: [view(front, 28), view(front + aside(), 30), view(front - aside(), 40)],
  };
}
