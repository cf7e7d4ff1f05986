import type { z } from "zod";
import { InputError } from "./errors.ts";

/** Parses input from outside, and says which field is wrong. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues.map(
    ({ path, message }) => (path.length ? `${path.join(".")}: ` : "") + message,
  );
  throw new InputError(`${problems.slice(0, 5).join("; ")}.`);
}
