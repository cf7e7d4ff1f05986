import { existsSync } from "node:fs";
import { difficultyOf, formatEndlessId } from "../protocol/endless.ts";
import { findOption } from "../protocol/spelling.ts";
import { FAMILIES, Suite, type TaskInfo } from "../protocol/task.ts";
import { InputError } from "../support/errors.ts";
import { type Catalog, HOW_TO_GET } from "./catalog.ts";
import { type EndlessRange, idIn, parseEndlessRange, sizeOf } from "./endless-range.ts";

/** How many of each family the paper's named selections take. They count tasks, since numbers may have gaps. */
const FIRST_OF_FAMILY = new Map([
  ["all", Number.POSITIVE_INFINITY],
  ["subset", 10],
  ["test", 3],
]);

/** The longest range of endless tasks that is listed task by task. */
const MOST_LISTED = 10_000n;

export const SELECTION_HELP =
  "all, test, subset, a family, a suite, an id, a folder or a range such as heldout/lighting/1-20, " +
  "or a comma-separated list of them";

export interface Selection {
  /** Each once. */
  tasks: TaskInfo[];
  /** By their terms: the ranges that have no end, or are too long to list. */
  unlisted: Map<string, EndlessRange>;
}

/** The tasks that a selection names, each once. Refuses one that cannot be listed. */
export async function selectTasks(catalog: Catalog, selection: string): Promise<TaskInfo[]> {
  const { tasks, unlisted } = await readSelection(catalog, selection);
  for (const [term, range] of unlisted) {
    const { split, families, first, step } = range;
    const problem = range.count === null ? "has no end" : `has over ${MOST_LISTED} tasks`;
    const example = [split, ...(families.length === 1 ? families : []), `1-${20n * step}`].join("/");
    const level = step > 1n ? `:${difficultyOf(first)}` : "";
    throw new InputError(`"${term}" ${problem}. Give a range of numbers, such as ${example}${level}.`);
  }
  return tasks;
}

/**
 * `all`, `test`, `subset` and families mean built-in tasks, unless a suite comes first, as in `official:test`.
 * A suite alone means all of its tasks.
 */
export async function readSelection(catalog: Catalog, selection: string): Promise<Selection> {
  const listed = await catalog.list();
  // A folder's path may hold a comma.
  const terms = existsSync(selection)
    ? [selection]
    : selection.split(",").flatMap((term) => term.trim() || []);
  if (terms.length === 0) throw new InputError(`The selection is empty. Give ${SELECTION_HELP}.`);
  const chosen = new Map<string, TaskInfo>();
  const unlisted = new Map<string, EndlessRange>();
  for (const term of terms) {
    const range = parseEndlessRange(term);
    if (range && (sizeOf(range) ?? Number.POSITIVE_INFINITY) > MOST_LISTED) {
      unlisted.set(term, range);
      continue;
    }
    const found = range
      ? await listRange(catalog, range)
      : (findGroup(listed, existsSync(term) ? term : respell(term)) ?? [(await catalog.load(term)).info]);
    if (found.length === 0) {
      const remedy = HOW_TO_GET.get(term.split(":")[0] ?? "") ?? "`gymbal tasks list` shows what there is.";
      throw new InputError(`"${term}" has no tasks. ${remedy}`);
    }
    for (const info of found) chosen.set(info.id, info);
  }
  return { tasks: [...chosen.values()], unlisted };
}

async function listRange(catalog: Catalog, range: EndlessRange): Promise<TaskInfo[]> {
  const found: TaskInfo[] = [];
  for (const family of range.families) {
    for (let index = 0n; index < (range.count ?? 0n); index++) {
      found.push((await catalog.load(formatEndlessId(idIn(range, family, index)))).info);
    }
  }
  return found;
}

/** "Official: Blend shapes" is `official:blendshape`. */
function respell(term: string): string {
  const names = [...Suite.options, ...FAMILIES, ...FIRST_OF_FAMILY.keys()];
  return term
    .split(":")
    .map((part) => findOption(names, part) ?? part)
    .join(":");
}

/** Null where the term names one task rather than a group. */
function findGroup(listed: TaskInfo[], term: string): TaskInfo[] | null {
  const suite = Suite.options.find((name) => term === name || term.startsWith(`${name}:`));
  const group = suite ? term.slice(suite.length + 1) || "all" : term;
  const inSuite = listed.filter((info) => info.suite === (suite ?? "builtin"));
  if (FAMILIES.some((family) => family === group)) return inSuite.filter(({ family }) => family === group);
  if ((group === "camera" || group === "mixed" || group === "modeling") && !existsSync(term)) {
    const own = inSuite.filter(({ family }) => family === group);
    if (own.length > 0) return own;
    throw new InputError(
      `"${term}" has no tasks. Endless ones have that family: give heldout/${group}/1-20.`,
    );
  }
  const most = FIRST_OF_FAMILY.get(group);
  if (most === undefined) return null;
  return inSuite.filter(
    (info) => inSuite.filter(({ family }) => family === info.family).indexOf(info) < most,
  );
}
