import type { Random } from "../../../bridge/support/random.ts";
import { heading } from "../../kit/wording.ts";
import { type Color, contrasting, drawColor, linear, shadeOf, VIVID } from "../colors.ts";
import { bestOf, distance, type Point, pointIn, some, stepBetween, within } from "../draws.ts";
import type { Step } from "../script/step.ts";
import type { TaskGenerator } from "./family.ts";

interface Light {
  name: string;
  action: "areaLight" | "spotLight";
  color: Color;
  /** The strength of a sun that would light the target as brightly. */
  strength: number;
  location: Point;
  target: Point;
  /** An area light's width, or a spot light's cone in degrees. */
  spread: number;
}

/** The clause completes "The light ...". */
type Change = (random: Random, light: Light) => [Partial<Light>, clause: string];

const WHITES = ["white", "warm white", "cool white"] as const;

function drawLocation(random: Random, side: number): Point {
  const [x, y, z] = pointIn(random, [
    [1.5, 4],
    [-3.8, 0],
    [2.8, 4.4],
  ]);
  return [x * side, y, z];
}

function softLight(random: Random, name: string, side: number, strength: number): Light {
  return {
    ...{ name, action: "areaLight", color: drawColor(random, WHITES), strength },
    ...{ location: drawLocation(random, side), target: [0, 0, 0.3], spread: within(random, [0.4, 1.6]) },
  };
}

/** Its pool of light lies apart from those of the other spot lights. */
function spotLight(random: Random, name: string, color: Color, others: Light[]): Light {
  const pools = others.filter(({ action }) => action === "spotLight");
  const target = bestOf(
    (): Point => [within(random, [-1.3, 1.3]), within(random, [-1, 1.2]), 0],
    (point) => Math.min(...pools.map((other) => distance(point, other.target))) - 1.4,
  );
  return {
    ...{ name, action: "spotLight", color, strength: random.uniform(5, 6.5), target },
    ...{ location: drawLocation(random, random.pick([-1, 1])), spread: random.integer(22, 29) },
  };
}

const recolor: Change = (random, light) => {
  const color = contrasting(random, VIVID, light.color);
  return [{ color }, `turns ${color.name}`];
};

const dimOrBrighten: Change = (random, { strength }) => {
  const factor = random.uniform(1.7, 2.1);
  return strength < 1 || random.chance(0.5)
    ? [{ strength: strength * factor }, "gets brighter"]
    : [{ strength: strength / factor }, "gets dimmer"];
};

const move: Change = (random, light) => {
  const location = drawLocation(random, -Math.sign(light.location[0]));
  return [{ location }, `moves ${heading(stepBetween(light.location, location))}`];
};

function stepOf({ name, action, color, strength, location, target, spread }: Light): Step {
  const [reach, rgb] = [distance(location, target), linear(color)];
  const isArea = action === "areaLight";
  // Straight ahead, an area light is four times as bright as a spot light of the same power.
  const power = Math.round(strength * reach * reach * (isArea ? 3 : 12));
  return {
    action,
    name,
    values: { color: rgb, power, location, target, [isArea ? "size" : "cone"]: spread },
  };
}

export const lighting: TaskGenerator = {
  framing: { things: [4, 7], radius: 0.44 },
  drawStart(random, _stage, difficulty) {
    const side = random.pick([-1, 1]);
    const key = softLight(random, random.pick(["Key", "Main", "Window"]), side, random.uniform(1.7, 2.3));
    const fill = softLight(random, random.pick(["Fill", "Side", "Bounce"]), -side, random.uniform(0.55, 0.8));
    const start = [key, fill];
    if (difficulty === "medium") start.push(spotLight(random, "Accent", drawColor(random, VIVID), []));
    return {
      steps: start.map(stepOf),
      notes: [],
      plan: { sun: null },
      drawGoal(random) {
        const clauses: string[] = [];
        const changed = { easy: [key], medium: start, hard: [fill] }[difficulty];
        const goal = start.map((light) => {
          if (!changed.includes(light)) return light;
          const [fields, clause] = random.pick([recolor, dimOrBrighten, move])(random, light);
          clauses.push(`the ${light.name.toLowerCase()} light ${clause}`);
          return { ...light, ...fields };
        });
        for (const name of difficulty === "hard" ? some(random, VIVID, random.integer(2, 3)) : []) {
          goal.push(spotLight(random, `Spot ${goal.length - 1}`, shadeOf(random, name), goal));
          clauses.push(`a new spot light shines ${name}`);
        }
        return { steps: goal.map(stepOf), clauses };
      },
    };
  },
};
