import type { Random } from "../../../bridge/support/random.ts";
import { type Color, contrasting, linear, VIVID } from "../colors.ts";
import { awayFrom, type Range, rounded, some, within } from "../draws.ts";
import { PATTERNS, type Pattern, type Step } from "../script/step.ts";
import type { TaskGenerator } from "./family.ts";

interface Material {
  name: string;
  color: Color;
  roughness: number;
  /** `fineness` is the texture's scale, relative to the usual one. */
  pattern?: { kind: Pattern; color: Color; fineness: number };
}

const GROUND = "Ground";
const PAINTS = [...VIVID, "navy", "cream"] as const;
const FINENESS: Range = [0.7, 1.4];
/** Texture scales that give about four repeats across an object. */
const USUAL_SCALE: Record<Pattern, number> = { stripes: 0.9, checks: 3.6, dots: 4, patches: 3 };

function withPattern(random: Random, material: Material): Required<Material> {
  const color = contrasting(random, PAINTS, material.color);
  return { ...material, pattern: { kind: random.pick(PATTERNS), color, fineness: within(random, FINENESS) } };
}

function withOtherValues(random: Random, material: Material): [Material, clause: string] {
  const { pattern } = material;
  const name = material.name.toLowerCase();
  if (!pattern) {
    const color = contrasting(random, PAINTS, material.color);
    return [{ ...material, color }, `the ${name} turns ${color.name}`];
  }
  const color = contrasting(random, PAINTS, pattern.color, material.color);
  const fineness = awayFrom(random, FINENESS, pattern.fineness);
  const size = fineness > pattern.fineness ? "finer" : "coarser";
  return [
    { ...material, pattern: { ...pattern, color, fineness } },
    `the ${name}'s ${pattern.kind} get ${size} and turn ${color.name}`,
  ];
}

function stepOf({ name, color, roughness, pattern }: Material): Step {
  const values = { color: [...linear(color), 1], roughness };
  if (!pattern) return { action: "plain", name, values };
  const scale = rounded(USUAL_SCALE[pattern.kind] * pattern.fineness * (name === GROUND ? 0.28 : 1));
  return {
    action: pattern.kind,
    name,
    values: { ...values, second_color: [...linear(pattern.color), 1], scale },
  };
}

export const material: TaskGenerator = {
  framing: { things: [3, 4], radius: 0.62 },
  drawStart(random, stage, difficulty) {
    const things = some(random, stage.things, 3).map(({ name, color }, index): Material => {
      const plain = { name, color, roughness: within(random, [0.25, 0.7]) };
      return index === 0 && (difficulty !== "easy" || random.chance(0.5))
        ? withPattern(random, plain)
        : plain;
    });
    const ground: Material = { name: GROUND, color: stage.ground, roughness: 0.8 };
    const start = random.shuffled([...things, ground]);
    return {
      steps: start.map(stepOf),
      notes: [],
      drawGoal(random) {
        const plain = start.filter(({ pattern }) => !pattern);
        const patterned = difficulty === "hard" ? some(random, plain, random.integer(2, 3)) : [];
        const changed = {
          easy: some(random, things, 1),
          medium: some(random, start, 3),
          hard: things.filter(({ pattern }) => pattern),
        }[difficulty];
        const clauses: string[] = [];
        const goal = start.map((material) => {
          if (patterned.includes(material)) {
            const after = withPattern(random, material);
            const { color, kind } = after.pattern;
            clauses.push(`the ${material.name.toLowerCase()} gets ${color.name} ${kind}`);
            return after;
          }
          if (!changed.includes(material)) return material;
          const [after, clause] = withOtherValues(random, material);
          clauses.push(clause);
          return after;
        });
        return { steps: goal.map(stepOf), clauses };
      },
    };
  },
};
