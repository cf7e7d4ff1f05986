import type { Random } from "../../bridge/support/random.ts";
import { pyFloat, pyTuple } from "../kit/literals.ts";

/** A literal in a script: its Python text at the start and, should it change, at the goal. */
export interface Setting {
  start: string;
  goal: string;
  /** The change in words, such as "the grain is finer". */
  words: string;
}

/** Draws a setting. `reach` is how far the goal lies from the start, as a share of the knob's range. */
export type Knob = (random: Random, reach: number) => Setting;

/** Colours as sRGB hex, by the name that a description uses. No two in a palette should look alike. */
export type Palette = Record<string, string>;

/** `words` holds both directions, lower first: "the grain is coarser|finer". */
export function amount(low: number, high: number, words: string): Knob {
  const digits = high - low < 0.5 ? 3 : high - low < 10 ? 2 : 1;
  return (random, reach) => {
    const step = (high - low) * reach;
    const from = random.uniform(low, high - step);
    return directed(random, pyFloat(from, digits), pyFloat(from + step, digits), words);
  };
}

/** As `amount`, for whole numbers. */
export function count(low: number, high: number, words: string): Knob {
  return (random, reach) => {
    const step = Math.max(1, Math.round((high - low) * reach));
    const from = random.integer(low, high - step);
    return directed(random, String(from), String(from + step), words);
  };
}

/** `subject` ends in its verb: "the glaze is". Shades vary, so that a name does not tell the numbers. */
export function color(subject: string, palette: Palette): Knob {
  return (random) => {
    const [start, goal] = random.shuffled(Object.entries(palette));
    if (!start || !goal) throw new Error(`The palette of "${subject}" needs two colours.`);
    return {
      start: shade(random, start[1]),
      goal: shade(random, goal[1]),
      words: `${subject} ${goal[0]} instead of ${start[0]}`,
    };
  };
}

function directed(random: Random, lower: string, higher: string, words: string): Setting {
  const rises = random.chance(0.5);
  return {
    start: rises ? lower : higher,
    goal: rises ? higher : lower,
    words: words.replace(/(\S+)\|(\S+)/, rises ? "$2" : "$1"),
  };
}

function shade(random: Random, hex: string): string {
  const channels = [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16) / 255);
  const brightness = random.uniform(0.85, 1.03);
  const linear = channels.map((value) => value ** 2.2 * brightness * random.uniform(0.96, 1.04));
  return pyTuple([...linear, 1], 3);
}
