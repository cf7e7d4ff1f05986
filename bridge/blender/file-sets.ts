import { readdir, stat } from "node:fs/promises";
import { isAbsolute, join } from "node:path";
import type { FileSet } from "../protocol/survey.ts";

/** The files of these sets that exist now. A scene from another machine may name folders that do not exist here. */
export async function listFiles(sets: FileSet[]): Promise<string[]> {
  const found = sets
    .filter(({ folder }) => isAbsolute(folder))
    .flatMap(({ folder, patterns }) => patterns.map((pattern) => filesBelow(folder, pattern.split("/"))));
  return [...new Set((await Promise.all(found)).flat())].sort();
}

/** Changes whenever one of the files does. */
export function stampFiles(paths: string[]): Promise<string[]> {
  return Promise.all(
    paths.map(async (path) => {
      const status = await stat(path).catch(() => null);
      return `${path} ${status?.size} ${status?.mtimeMs}`;
    }),
  );
}

export function matchesPattern(name: string, pattern: string): boolean {
  const [first = "", ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return name === first;
  let position = first.length;
  for (const part of rest) {
    const found = name.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return name.startsWith(first) && name.endsWith(last) && position <= name.length - last.length;
}

async function filesBelow(path: string, [pattern, ...rest]: string[]): Promise<string[]> {
  if (pattern === undefined) return (await stat(path).catch(() => null))?.isFile() ? [path] : [];
  const names = pattern.includes("*") ? await readdir(path).catch(() => []) : [pattern];
  const matching = names.filter((name) => matchesPattern(name, pattern));
  return (await Promise.all(matching.map((name) => filesBelow(join(path, name), rest)))).flat();
}
