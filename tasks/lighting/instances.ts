import type { Difficulty } from "../../bridge/protocol/task.ts";
import type { Random } from "../../bridge/support/random.ts";
import type { BaseScene } from "../instance.ts";
import { sentence } from "../kit/wording.ts";
import { aim, type Change, dimOrBrighten, move, recolor, retype, soften } from "./changes.ts";
import { type Fixture, type Lamp, usualLamp } from "./lamp.ts";
import { lightingScript } from "./script.ts";

interface Rig {
  title: string;
  module: string;
  /** The strongest comes first. */
  fixtures: Fixture[];
  /** The light that one hard goal adds, and the sentence that says so. */
  extra: { fixture: Fixture; description: string };
}

interface Level {
  lights: number;
  /** The fewest and the most changes to each of those lights. */
  changes: readonly [number, number];
  kinds: Change[];
  reach: number;
}

const CHANGES = [recolor, dimOrBrighten, move, aim, retype, soften];
const LEVELS: Record<Difficulty, Level> = {
  easy: { lights: 1, changes: [1, 2], kinds: [recolor, dimOrBrighten], reach: 0 },
  medium: { lights: 2, changes: [1, 2], kinds: CHANGES, reach: 0.5 },
  hard: { lights: 3, changes: [2, 3], kinds: CHANGES, reach: 1 },
};
/** The change that each instance of a scene is sure to have, so that every scene has every kind. */
const LEADS = [recolor, move, dimOrBrighten, aim, retype, move, soften, retype, recolor, aim];
const ADDS_A_LIGHT = 8;

export function lightingScene({ title, module, fixtures, extra }: Rig): BaseScene {
  return {
    title,
    module,
    cameras: ["Camera1", "Camera2", "Camera3"],
    instance(random, difficulty, index) {
      const level = LEVELS[difficulty];
      const start = fixtures.map((fixture) => ({ fixture, lamp: usualLamp(random, fixture) }));
      const leadChange = LEADS[index % LEADS.length] ?? recolor;
      const lead = fixtures.find((fixture) => leadChange.suits(fixture));
      const changed = [lead, ...random.shuffled(fixtures.filter((other) => other !== lead))].slice(
        0,
        level.lights,
      );
      const goal = start.map(({ fixture, lamp }) => {
        if (!changed.includes(fixture)) return { lamp, description: [] };
        const suitable = random.shuffled(level.kinds.filter((change) => change.suits(fixture)));
        const ranked = [...new Set(fixture === lead ? [leadChange, ...suitable] : suitable)];
        // A spot light's aim hardly shows once it is an area light, so a goal never changes both its aim and its type.
        const [, clash] = ranked.filter((change) => change === aim || change === retype);
        const chosen = ranked.filter((change) => change !== clash).slice(0, random.integer(...level.changes));
        return alter(random, fixture, lamp, chosen, level.reach);
      });
      const adds = index === ADDS_A_LIGHT;
      if (adds) goal.push({ lamp: usualLamp(random, extra.fixture), description: [extra.description] });
      return {
        startScript: lightingScript(start.map(({ lamp }) => lamp)),
        goalScript: lightingScript(goal.map(({ lamp }) => lamp)),
        description: goal.flatMap(({ description }) => description).join(" "),
        change: adds ? "structure" : "values",
      };
    },
  };
}

function alter(random: Random, fixture: Fixture, from: Lamp, changes: Change[], reach: number) {
  let lamp = from;
  const clauses: string[] = [];
  for (const change of CHANGES.filter((each) => changes.includes(each))) {
    const result = change.apply(random, fixture, lamp, reach);
    lamp = result.lamp;
    clauses.push(result.clause);
  }
  const [first, ...rest] = clauses;
  return { lamp, description: [sentence([`the ${fixture.name.toLowerCase()} light ${first}`, ...rest])] };
}
