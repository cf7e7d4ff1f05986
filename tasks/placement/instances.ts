import type { Difficulty } from "../../bridge/protocol/task.ts";
import type { Random } from "../../bridge/support/random.ts";
import type { BaseScene } from "../instance.ts";
import { attempt, firstOf } from "../kit/attempt.ts";
import { heading, sentence } from "../kit/wording.ts";
import { atHome, fits, type Movable, type Placed, place } from "./layout.ts";
import { placementScript } from "./script.ts";

interface Arrangement {
  title: string;
  module: string;
  /** About how wide the scene is, in metres. Distances are shares of it. */
  span: number;
  /** The three that take up most of the picture come first. Every instance moves one of them. */
  things: Movable[];
}

interface Level {
  count: readonly [number, number];
  /** How far a thing moves, as a share of the span. */
  distance: readonly [number, number];
  turnChance: number;
  /** Whether things may go from one surface to another. */
  climbs: boolean;
}

const LEVELS: Record<Difficulty, Level> = {
  easy: { count: [1, 1], distance: [0.1, 0.25], turnChance: 0, climbs: false },
  medium: { count: [2, 3], distance: [0.12, 0.45], turnChance: 0.5, climbs: true },
  hard: { count: [4, 5], distance: [0.15, 0.9], turnChance: 0.8, climbs: true },
};
const SMALLEST_TURN = 35;

export function placementScene(arrangement: Arrangement): BaseScene {
  const { title, module, things } = arrangement;
  const surfaces = [...new Set(things.flatMap((thing) => thing.surfaces))];
  return {
    title,
    module,
    cameras: ["Camera1", "Camera2", "Camera3"],
    instance(random, difficulty, index) {
      const level = LEVELS[difficulty];
      const lead = things.filter((_, position) => position === index % 3);
      const others = random.shuffled(things.filter((thing) => !lead.includes(thing)));
      const movers = [...lead, ...others].slice(0, random.integer(...level.count));
      const { start, moves } = attempt(`layout of ${title}`, () => draw(random, arrangement, movers, level));
      const goal = start.map((placed) => moves.get(placed) ?? placed);
      return {
        startScript: placementScript(surfaces, start),
        goalScript: placementScript(surfaces, goal),
        description: [...moves].map(([from, to]) => describe(from, to)).join(" "),
        change: "values",
      };
    },
  };
}

/** A start and where its movers go, or nothing when one of them finds no room. */
function draw(random: Random, { things, span }: Arrangement, movers: Movable[], level: Level) {
  const gap = span * 0.015;
  const start: Placed[] = [];
  for (const thing of things) {
    const placed = firstOf(
      () => atHome(random, thing, span * 0.04),
      (spot) => fits(spot, start, gap),
    );
    if (!placed) return undefined;
    start.push(placed);
  }
  const staying = start.filter(({ thing }) => !movers.includes(thing));
  const moves = new Map<Placed, Placed>();
  for (const from of start.filter(({ thing }) => movers.includes(thing))) {
    const to = firstOf(
      () => anywhere(random, from, level),
      (spot) => {
        const share = Math.hypot(spot.x - from.x, spot.y - from.y) / span;
        const [nearest, farthest] = level.distance;
        return share >= nearest && share <= farthest && fits(spot, [...staying, ...moves.values()], gap);
      },
    );
    if (!to) return undefined;
    moves.set(from, to);
  }
  return { start, moves };
}

function anywhere(random: Random, from: Placed, level: Level): Placed {
  const { thing } = from;
  const surface = level.climbs ? random.pick(thing.surfaces) : from.surface;
  const degrees = random.chance(level.turnChance) ? turned(random, from) : from.degrees;
  return place(thing, surface, random.uniform(...surface.x), random.uniform(...surface.y), degrees);
}

function turned(random: Random, { thing: { turns }, degrees }: Placed): number {
  if (!turns) return degrees;
  const farEnough = (angle: number) => Math.abs(angle - degrees) >= SMALLEST_TURN;
  return firstOf(() => random.uniform(...turns), farEnough) ?? degrees;
}

function describe(from: Placed, to: Placed): string {
  const move =
    from.surface === to.surface
      ? heading([to.x - from.x, to.y - from.y])
      : `from the ${from.surface.name} to the ${to.surface.name}`;
  const turn =
    to.degrees === from.degrees ? "" : `, and turns ${to.degrees > from.degrees ? "anti" : ""}clockwise`;
  return sentence([`the ${from.thing.name.toLowerCase()} moves ${move}${turn}`]);
}
