import type { Random } from "../../../bridge/support/random.ts";
import { contrasting, hex, VIVID } from "../colors.ts";
import { awayFrom, type Range, some, within } from "../draws.ts";
import { type Action, type Step, WHOLE_NUMBERS } from "../script/step.ts";
import type { TaskGenerator } from "./family.ts";

/** A range, and optionally words for a higher and a lower value. A goal may change only dimensions that have words. */
type Dimension = readonly [...Range, more?: string, less?: string];

interface Part {
  name: string;
  action: Action;
  dimensions: Record<string, Dimension>;
}

const NUMEROUS = ["more numerous", "fewer"] as const;
const THICK = ["thicker", "thinner"] as const;
const TALL = ["taller", "shorter"] as const;
const LONG = ["longer", "shorter"] as const;

const TIERS: Part = {
  name: "Tiers",
  action: "stack",
  dimensions: {
    count: [3, 7],
    sides: [4, 12],
    radius: [0.36, 0.7, "wider", "narrower"],
    height: [1.5, 2.3, ...TALL],
    top_ratio: [0.45, 0.9],
    taper: [0.25, 0.7],
  },
};

/** Each stands on the ground or starts inside the tiers, whatever the sizes of the others. */
const ORNAMENTS: Part[] = [
  {
    name: "Posts",
    action: "ring",
    dimensions: {
      count: [4, 9, ...NUMEROUS],
      sides: [4, 10],
      radius: [0.07, 0.15, ...THICK],
      height: [0.5, 1.1, ...TALL],
      top_ratio: [0.1, 1],
      distance: [0.8, 0.95],
    },
  },
  {
    name: "Branches",
    action: "spokes",
    dimensions: {
      count: [4, 9, ...NUMEROUS],
      radius: [0.14, 0.24],
      length: [0.9, 1.35, ...LONG],
      elevation: [0.55, 1, "higher", "lower"],
      tilt: [55, 85],
    },
  },
  {
    name: "Leaves",
    action: "spokes",
    dimensions: {
      count: [5, 11, ...NUMEROUS],
      radius: [0.1, 0.16],
      length: [0.7, 1.15, ...LONG],
      elevation: [1.25, 1.4],
      tilt: [30, 75, "flatter", "steeper"],
    },
  },
  {
    name: "Beads",
    action: "spiral",
    dimensions: {
      count: [18, 30],
      radius: [0.08, 0.16, "larger", "smaller"],
      height: [1.1, 2, "wound higher", "wound lower"],
      distance: [0.65, 0.8],
      turns: [1.2, 2.2],
    },
  },
];

function settle(dimension: string, value: number): number {
  return WHOLE_NUMBERS.includes(dimension) ? Math.round(value) : value;
}

function drawStep(random: Random, { name, action, dimensions }: Part, material: string): Step {
  const sizes = Object.entries(dimensions).map(([dimension, [low, high]]) => [
    dimension,
    settle(dimension, within(random, [low, high])),
  ]);
  return { action, name, values: { ...Object.fromEntries(sizes), material } };
}

function resize(random: Random, part: Part, step: Step, count: number): [Step, clauses: string[]] {
  const values = { ...step.values };
  const changeable = Object.entries(part.dimensions).filter(([, dimension]) => dimension.length > 2);
  const clauses = some(random, changeable, count).map(([dimension, [low, high, more, less]]) => {
    const before = Number(values[dimension]);
    const after = settle(dimension, awayFrom(random, [low, high], before));
    values[dimension] = after;
    return `the ${part.name.toLowerCase()} are ${after > before ? more : less}`;
  });
  return [{ ...step, values }, clauses];
}

export const geometry: TaskGenerator = {
  framing: { things: [1, 3], radius: 0.3, hasSubject: true },
  drawStart(random, { ground }, difficulty) {
    const ornaments = random.shuffled(ORNAMENTS);
    const parts = [TIERS, ...ornaments.slice(0, difficulty === "medium" ? 2 : 1)];
    const start = parts.map((part, index) => ({
      part,
      step: drawStep(random, part, ["Body", "Trim", "Accent"][index] ?? "Body"),
    }));
    const body = contrasting(random, VIVID, ground);
    const trim = contrasting(random, [...VIVID, "navy"], body, ground);
    const accent = contrasting(random, [...VIVID, "navy"], body, trim);
    return {
      steps: start.map(({ step }) => step),
      notes: ["Materials in the scene: Body, Trim, Accent."],
      plan: { materials: { Body: hex(body), Trim: hex(trim), Accent: hex(accent) } },
      drawGoal(random) {
        const counts = { easy: [1, 1], medium: [2, 1, 1], hard: [0, 1] }[difficulty];
        const resized = start.map(({ part, step }, index) => resize(random, part, step, counts[index] ?? 0));
        const absent = ORNAMENTS.filter((part) => !parts.includes(part));
        const added = difficulty === "hard" ? some(random, absent, 2) : [];
        return {
          steps: [
            ...resized.map(([step]) => step),
            ...added.map((part, index) => drawStep(random, part, index === 0 ? "Accent" : "Trim")),
          ],
          clauses: [
            ...resized.flatMap(([, clauses]) => clauses),
            ...added.map(({ name }) => `${name.toLowerCase()} are added`),
          ],
        };
      },
    };
  },
};
