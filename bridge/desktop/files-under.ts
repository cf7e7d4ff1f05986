import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The files under `folder` whose names match, by their path in a zip. */
export function filesUnder(folder: string, pattern: RegExp): Record<string, Buffer> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    pattern.test(name),
  );
  return Object.fromEntries(
    names.sort().map((name) => [name.replaceAll("\\", "/"), readFileSync(join(folder, name))]),
  );
}
