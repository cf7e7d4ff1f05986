import type { Random } from "../../bridge/support/random.ts";
import { attempt } from "../kit/attempt.ts";
import { heading } from "../kit/wording.ts";
import { COLORS, type Fixture, type Lamp, pointIn, type Region, shadeOf } from "./lamp.ts";

export interface Change {
  suits(fixture: Fixture): boolean;
  /** `reach`, from 0 to 1, says how far to go. The clause completes "The light ...". */
  apply(random: Random, fixture: Fixture, lamp: Lamp, reach: number): { lamp: Lamp; clause: string };
}

const between = (from: readonly number[], to: readonly number[]) =>
  to.map((end, axis) => end - (from[axis] ?? 0));
const distance = (from: readonly number[], to: readonly number[]) => Math.hypot(...between(from, to));

function elsewhere(random: Random, region: Region, from: readonly number[], reach: number): number[] {
  return attempt("place for a light", () => {
    const to = pointIn(random, region);
    return distance(from, to) >= distance(...region) * (0.3 + 0.1 * reach) ? to : undefined;
  });
}

export const recolor: Change = {
  suits: () => true,
  apply(random, fixture, lamp) {
    const name = random.pick(fixture.colors.filter((color) => distance(COLORS[color], lamp.color) > 0.55));
    return { lamp: { ...lamp, color: shadeOf(random, name) }, clause: `turns ${name}` };
  },
};

export const dimOrBrighten: Change = {
  suits: () => true,
  apply(random, _fixture, lamp, reach) {
    const factor = random.uniform(2.2, 2.6 + reach);
    const brighter = random.chance(0.6);
    return {
      lamp: { ...lamp, power: brighter ? lamp.power * factor : lamp.power / factor },
      clause: brighter ? "gets brighter" : "gets dimmer",
    };
  },
};

export const move: Change = {
  suits: (fixture) => distance(...fixture.location) > 0,
  apply(random, fixture, lamp, reach) {
    const location = elsewhere(random, fixture.location, lamp.location, reach);
    return { lamp: { ...lamp, location }, clause: `moves ${heading(between(lamp.location, location))}` };
  },
};

export const aim: Change = {
  suits: (fixture) => distance(...fixture.target) > 0,
  apply(random, fixture, lamp, reach) {
    const target = elsewhere(random, fixture.target, lamp.target, reach);
    return { lamp: { ...lamp, target }, clause: `aims further ${heading(between(lamp.target, target))}` };
  },
};

export const retype: Change = {
  suits: (fixture) => fixture.types.length > 1,
  apply(random, fixture, lamp) {
    const type = random.pick(fixture.types.slice(1));
    // Straight ahead, an area light is four times as bright as a point or spot light of the same power.
    const power = lamp.power * (lamp.type === "AREA" ? 4 : 1) * (type === "AREA" ? 0.25 : 1);
    const kind = type === "AREA" ? "an area" : `a ${type.toLowerCase()}`;
    return { lamp: { ...lamp, type, power }, clause: `becomes ${kind} light` };
  },
};

export const soften: Change = {
  // Only a small light that stands in the open casts shadows sharp enough to soften visibly.
  suits: (fixture) => fixture.size < 0.1 && fixture.types[0] !== "POINT",
  apply: (random, _fixture, lamp) => ({
    lamp: { ...lamp, size: lamp.size + random.uniform(0.14, 0.22) },
    clause: "casts softer shadows",
  }),
};
