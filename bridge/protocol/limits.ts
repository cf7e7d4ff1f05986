import { z } from "zod";

/** How long one kind of text may be, wherever it comes from. */
export interface TextLimit {
  /** The kind of text, as in "a script". */
  what: string;
  characters: number;
  /** Blanks around the text are dropped, and do not count. */
  trimmed?: boolean;
}

export const LIMITS = {
  script: { what: "a script", characters: 2_000_000 },
  description: { what: "a description", characters: 20_000, trimmed: true },
  prompt: { what: "a prompt", characters: 2_000_000, trimmed: true },
  hint: { what: "a hint", characters: 10_000, trimmed: true },
  note: { what: "a note", characters: 10_000 },
  taskName: { what: "a task's name", characters: 80, trimmed: true },
  /** Any other: JSON or CSV. */
  file: { what: "a text file", characters: 32_000_000 },
} as const satisfies Record<string, TextLimit>;

export type TextKind = keyof typeof LIMITS;
export const TextKind = z.enum(Object.keys(LIMITS) as TextKind[]);

/**
 * A larger file is over the limit in any encoding: none needs more than four bytes for a character or a byte-order
 * mark.
 */
export function mostBytes({ characters }: TextLimit): number {
  return 4 * (characters + 1);
}

/** The rest of an error message that begins with the name of the text. */
export function overLimit({ what, characters }: TextLimit): string {
  return `is too long: the limit for ${what} is ${characters.toLocaleString("en")} characters`;
}

/** A string that names its limit when it is over it. */
export function limitedText(limit: TextLimit): z.ZodString {
  return (limit.trimmed ? z.string().trim() : z.string()).max(limit.characters, `it ${overLimit(limit)}`);
}
