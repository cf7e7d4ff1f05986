import { z } from "zod";
import { Difficulty, FAMILIES, type TaskInfo } from "./task.ts";

/** The two share no scene layout and no script template. */
export const Split = z.enum(["train", "heldout"]);
export type Split = z.infer<typeof Split>;

/** Those that a split alone stands for. `modeling` is scored otherwise, and must be named. */
export const EDITING_FAMILIES = [...FAMILIES, "camera", "mixed"] as const;
export const EndlessFamily = z.enum([...EDITING_FAMILIES, "modeling"]);
export type EndlessFamily = z.infer<typeof EndlessFamily>;

/** As in `train/lighting/1234`. Every number from 0 up has a task. */
export interface EndlessId {
  split: Split;
  family: EndlessFamily;
  number: bigint;
}

export function formatEndlessId({ split, family, number }: EndlessId): string {
  return `${split}/${family}/${number}`;
}

/** The levels take turns: 1 is easy, 2 medium, 3 hard, 4 easy again. */
export function difficultyOf(number: bigint): Difficulty {
  return Difficulty.options[Number((number + 2n) % 3n)] as Difficulty;
}

/** For titles and file names: the last part of a task's id, but all of an endless one, whose number says too little. */
export function shortName({ id, suite }: Pick<TaskInfo, "id" | "suite">): string {
  return Split.safeParse(suite).success
    ? id.replaceAll("/", "-")
    : (id.split(/[\\/]/).findLast(Boolean) ?? id);
}
