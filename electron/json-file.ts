import { readFileSync } from "node:fs";
import type { z } from "zod";

/** Undefined for a file that is missing or damaged, neither of which may keep the window from opening. */
export function readJsonFile<Schema extends z.ZodType>(
  path: string,
  schema: Schema,
): z.output<Schema> | undefined {
  try {
    return schema.parse(JSON.parse(readFileSync(path, "utf8")));
  } catch {
    return undefined;
  }
}
