import { existsSync } from "node:fs";
import { join } from "node:path";
import { difficultyOf, EDITING_FAMILIES, EndlessFamily, type EndlessId, Split } from "../protocol/endless.ts";
import { findOption } from "../protocol/spelling.ts";
import { Difficulty } from "../protocol/task.ts";
import { InputError } from "../support/errors.ts";

/** Endless tasks of one split: in each of the families, the numbers `first`, `first + step` and so on. */
export interface EndlessRange {
  split: Split;
  families: EndlessFamily[];
  first: bigint;
  step: bigint;
  /** How many numbers there are. Null where they do not end. */
  count: bigint | null;
}

const NUMBERS = /^(\d+)(?:\s*[-–]\s*(\d+))?$/;
const LEVELS = BigInt(Difficulty.options.length);

/**
 * Reads a split, and after it any of a family, numbers and a difficulty: `train`, `train/lighting:hard`,
 * `heldout/1-20`, `heldout/geometry/7`. Null where the term does not begin with a split, or is
 * the path of an instance folder, as in a user's own `train/` folder.
 */
export function parseEndlessRange(term: string): EndlessRange | null {
  const [head = "", ...parts] = term.split(/[/:]/).flatMap((part, index) => part.trim() || (index ? [] : ""));
  const split = findOption(Split.options, head);
  if (!split) return null;
  if (existsSync(join(term, "start.py"))) return null;
  const take = <Value>(read: (part: string) => Value | null | undefined): Value | undefined => {
    const index = parts.findIndex((part) => read(part));
    return index < 0 ? undefined : (read(parts.splice(index, 1)[0] ?? "") ?? undefined);
  };
  const family = take((part) => findOption(EndlessFamily.options, part));
  const difficulty = take((part) => findOption(Difficulty.options, part));
  const [, from, to = from] = take((part) => NUMBERS.exec(part)) ?? [];
  if (parts.length > 0) {
    throw new InputError(
      `"${parts[0]}" has no place in "${term}". After ${split}, give at most one family ` +
        `(${EndlessFamily.options.join(", ")}), one whole number from 0 or range, and one difficulty ` +
        `(${Difficulty.options.join(", ")}), as in ${split}/lighting/1-20:hard.`,
    );
  }

  let first = BigInt(from ?? 0);
  while (difficulty && difficultyOf(first) !== difficulty) first++;
  const step = difficulty ? LEVELS : 1n;
  if (to !== undefined && BigInt(to) < first) {
    const remedy =
      BigInt(to) < BigInt(from ?? 0)
        ? "Put the lower number first."
        : `The next ${difficulty} one is ${first}.`;
    throw new InputError(`"${term}" has no tasks. ${remedy}`);
  }
  const count = to === undefined ? null : (BigInt(to) - first) / step + 1n;
  return { split, families: family ? [family] : [...EDITING_FAMILIES], first, step, count };
}

/** Null where it does not end. */
export function sizeOf({ families, count }: EndlessRange): bigint | null {
  return count === null ? null : count * BigInt(families.length);
}

/** The task with the range's `index`th number, counted from 0. */
export function idIn({ split, first, step }: EndlessRange, family: EndlessFamily, index: bigint): EndlessId {
  return { split, family, number: first + step * index };
}
