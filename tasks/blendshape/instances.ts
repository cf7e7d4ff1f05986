import type { Difficulty } from "../../bridge/protocol/task.ts";
import type { Random } from "../../bridge/support/random.ts";
import type { BaseScene } from "../instance.ts";
import { pyFloat } from "../kit/literals.ts";
import { sentence } from "../kit/wording.ts";

interface ShapeKey {
  name: string;
  /** What a higher and a lower value look like, as clauses of a sentence. */
  more: string;
  less: string;
  /** The key changes enough of the picture to make a task on its own. Every instance changes one such key. */
  bold?: true;
}

interface MorphingModel {
  title: string;
  module: string;
  /** The object that has the keys. */
  object: string;
  keys: ShapeKey[];
}

const LEVELS: Record<Difficulty, { fewest: number; most: number; farthest: number }> = {
  easy: { fewest: 2, most: 2, farthest: 0.7 },
  medium: { fewest: 3, most: 4, farthest: 0.85 },
  hard: { fewest: 5, most: 7, farthest: 1 },
};
const NEAREST = 0.5;

export function blendshapeScene({ title, module, object, keys }: MorphingModel): BaseScene {
  const bold = keys.filter((key) => key.bold);
  return {
    title,
    module,
    cameras: ["Camera1", "Camera2", "Camera3"],
    instance(random, difficulty, index) {
      const { fewest, most, farthest } = LEVELS[difficulty];
      // The start is drawn before the changes are chosen, so that it says nothing about them.
      const start = keys.map((key) => ({ key, value: random.chance(0.5) ? 0 : random.integer(1, 16) / 20 }));
      const lead = bold[index % bold.length];
      const others = random.shuffled(keys.filter((key) => key !== lead));
      const changed = new Set([lead, ...others.slice(0, random.integer(fewest, most) - 1)]);
      const goal = start.map(({ key, value }) => ({
        key,
        from: value,
        value: changed.has(key) ? moved(random, value, farthest) : value,
      }));
      const clauses = goal
        .filter(({ key }) => changed.has(key))
        .map(({ key, from, value }) => (value > from ? key.more : key.less));
      return {
        startScript: script(object, start),
        goalScript: script(object, goal),
        description: sentence(clauses),
        change: "values",
      };
    },
  };
}

/** A value towards whichever end of 0 to 1 has more room. */
function moved(random: Random, value: number, farthest: number): number {
  const step = random.uniform(NEAREST, Math.min(farthest, Math.max(value, 1 - value)));
  return value <= 0.5 ? value + step : value - step;
}

function script(object: string, pose: { key: ShapeKey; value: number }[]): string {
  return `import bpy


def set_shape(name, value):
    """Sets a shape key, from 0 (no effect) to 1 (full effect)."""
    bpy.data.objects["${object}"].data.shape_keys.key_blocks[name].value = value


${pose.map(({ key, value }) => `set_shape("${key.name}", ${pyFloat(value)})`).join("\n")}
`;
}
