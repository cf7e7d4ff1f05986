import { fairCoinTest } from "../../analysis/binomial.ts";
import { differencesFromReference } from "../../analysis/conditions.ts";
import { PAPER_RESULTS } from "../../analysis/published.ts";
import { eachMetric, METRIC_NAMES } from "../../protocol/evaluation.ts";
import type {
  Board,
  Cell,
  Choice,
  Comparison,
  Entry,
  Estimates,
  Row,
  RowKind,
} from "../../protocol/leaderboard.ts";
import { isBetter, meanMetrics, metricValue } from "../../protocol/scores.ts";
import { Family } from "../../protocol/task.ts";
import { NotFoundError } from "../../support/errors.ts";
import { hashOf } from "../../support/hash.ts";
import { estimate, groupBy, mean, sum } from "./statistics.ts";

const LEAST_SHARE_THAT_RAN = 0.25;
const ROW_ORDER: RowKind[] = ["start", "system", "human", "oracle", "simulated"];
const START = { system: "Untouched start", kind: "start" } as const;

const shortId = (key: string): string => hashOf(key).slice(0, 8);
const rowKey = ({ kind, system }: Pick<Entry, "kind" | "system">): string => `${kind} ${system}`;
const byTask = (entries: Entry[]): Entry[][] => [...groupBy(entries, taskKey).values()];

/** Tasks are identified by content, so a user's copy is the same task. In a published set, each instance counts. */
export function taskKey({ task: { id, suite, family, hash }, start }: Entry): string {
  // Earlier releases stored no hash. The start's PL stands in for it, since it changes with the scene or goal.
  if (!hash) return `${id} ${start.pl?.toPrecision(3)}`;
  return `${suite === "folder" || suite === "user" ? family : id} ${hash}`;
}

/** Where one name stands for several versions of a program, each gets a row of its own. */
export function withProgramVersions(entries: Entry[]): Entry[] {
  const rows = [...groupBy(entries, rowKey)];
  const split = new Set(
    rows.flatMap(([key, row]) => (new Set(row.map(({ programHash }) => programHash)).size > 1 ? key : [])),
  );
  return entries.map((entry) =>
    entry.programHash && split.has(rowKey(entry))
      ? { ...entry, system: `${entry.system}, version ${entry.programHash.slice(0, 6)}` }
      : entry,
  );
}

/** Groups entries by the id of their table. */
function comparable(entries: Entry[]): Map<string, Entry[]> {
  const groups = groupBy(entries, ({ task, settings, environment }) =>
    [
      task.suite,
      settings.resolution,
      settings.samples,
      settings.denoise,
      environment.blender,
      environment.device,
      environment.gymbal,
      environment.sandbox === null ? "none" : environment.sandbox,
    ].join(),
  );
  return new Map([...groups].map(([key, group]) => [shortId(key), withProgramVersions(group)]));
}

/** One table for each suite, settings and environment, the fullest first. */
export function buildBoards(entries: Entry[]): Board[] {
  const groups = [...comparable(entries)].sort(([, a], [, b]) => b.length - a.length);
  return groups.flatMap(([id, group]) => {
    const [first] = group;
    if (!first) return [];
    const { task, settings, environment } = first;
    const families = Family.options.filter((family) => group.some(({ task }) => task.family === family));
    const rows = [...rowsOf(group).values()].flatMap(rowOf);
    rows.sort(
      (a, b) =>
        ROW_ORDER.indexOf(a.kind) - ROW_ORDER.indexOf(b.kind) ||
        a.system.localeCompare(b.system, "en", { numeric: true }),
    );
    const published = task.suite === "official" ? PAPER_RESULTS.rows : [];
    const nothingToDo = byTask(group.filter(({ task }) => task.goalIsStart)).length;
    const tasks = byTask(group.filter(({ task, start }) => task.hash || start.pl !== null)).flatMap(
      ([run]) => run?.task ?? [],
    );
    const incomplete = tasks.filter(({ missingFiles }) => missingFiles);
    const changed = [...groupBy(tasks, ({ id }) => id)].flatMap(([id, versions]) =>
      versions.length > 1 ? id : [],
    );
    const conditions = { suite: task.suite, settings, environment };
    const differences = differencesFromReference(conditions);
    return { id, ...conditions, families, rows, published, nothingToDo, incomplete, changed, differences };
  });
}

/** Groups entries by the id of their row. The start's row has one entry for each task. */
function rowsOf(entries: Entry[]): Map<string, Entry[]> {
  const starts = byTask(entries).flatMap((runs): Entry[] => {
    const start = eachMetric((name) => runs.find((run) => run.start[name] !== null)?.start[name] ?? null);
    return runs.slice(0, 1).map((run) => ({
      ...run,
      ...START,
      selected: start,
      best: start,
      candidates: 1,
      ran: 1,
      failure: null,
      pixelIsOracle: false,
    }));
  });
  return new Map([...groupBy([...starts, ...entries], rowKey)].map(([key, group]) => [shortId(key), group]));
}

function rowOf(entries: Entry[]): Row[] {
  const candidates = sum(entries.map(({ candidates }) => candidates));
  const families = [...groupBy(entries, ({ task }) => task.family)];
  return entries.slice(0, 1).map(({ system, kind }) => ({
    ...{ id: shortId(rowKey({ system, kind })), system, kind },
    tasks: byTask(entries.filter(({ best }) => best.pl !== null)).length,
    ran: kind === "start" || candidates === 0 ? null : sum(entries.map(({ ran }) => ran)) / candidates,
    cells: Object.fromEntries(families.map(([family, group]) => [family, cellOf(group)])),
  }));
}

/** One system on one family. A task's runs are averaged first, so that every task weighs the same. */
export function cellOf(entries: Entry[]): Cell {
  const tasks = byTask(entries);
  const share = mean(tasks.map((runs) => mean(runs.map(({ ran }) => Number(ran > 0))))) ?? 0;
  const blank = share < LEAST_SHARE_THAT_RAN;
  const estimates = (choice: Choice): Estimates => {
    const means = tasks.map((runs) => meanMetrics(runs.map((run) => run[choice])));
    return eachMetric((name) => (blank ? null : estimate(means.map((metrics) => metrics[name]))));
  };
  const isPerfect = (choice: Choice) => !blank && entries.some((run) => run[choice].pl === 0);
  return {
    hasPerfect: { selected: isPerfect("selected"), best: isPerfect("best") },
    ...{ blank, selected: estimates("selected"), best: estimates("best") },
    ...(entries.some(({ pixelIsOracle }) => pixelIsOracle) && { pixelIsOracle: true }),
    ...(entries.some(({ task }) => task.missingFiles) && { missingFiles: true }),
  };
}

export function entriesOfBoard(entries: Entry[], board: string): Entry[] {
  return comparable(entries).get(board) ?? [];
}

export function entriesOfRow(entries: Entry[], board: string, row: string): Entry[] {
  const table = entriesOfBoard(entries, board);
  const found = rowsOf(table).get(row);
  if (!found) throw new NotFoundError("That row is no longer in the table. Its runs may have been deleted.");
  const runsOfTask = groupBy(table, taskKey);
  return found.map((entry) => ({ ...entry, rivals: rivalsOf(entry, runsOfTask.get(taskKey(entry)) ?? []) }));
}

/** A row's run is the one with the same seed, if it has one: its best would flatter it. */
function rivalsOf(entry: Entry, runs: Entry[]): string[] {
  const others = runs.filter((other) => other.run && rowKey(other) !== rowKey(entry));
  const loss = ({ selected }: Entry): number => selected.pl ?? Number.MAX_VALUE;
  return [...groupBy(others, rowKey).values()]
    .flatMap((row) => row.find(({ seed }) => seed === entry.seed) ?? row.slice(0, 1))
    .sort((a, b) => loss(a) - loss(b))
    .flatMap(({ run }) => run ?? []);
}

/** Two rows, task by task. */
export function compareRows(a: Entry[], b: Entry[], choice: Choice): Comparison {
  const others = groupBy(b, taskKey);
  const tasks = byTask(a).flatMap((own) => {
    const [first] = own;
    const other = first && others.get(taskKey(first));
    if (!first || !other) return [];
    const score = (runs: Entry[]) => meanMetrics(runs.map((run) => run[choice]));
    return {
      task: first.task,
      a: score(own),
      b: score(other),
      runs: { a: first.run, b: other[0]?.run ?? null },
    };
  });
  const metrics = METRIC_NAMES.flatMap((metric) => {
    const pairs = tasks.flatMap((task) => {
      const [a, b] = [metricValue(task.a, metric), metricValue(task.b, metric)];
      return a === null || b === null ? [] : { a, b };
    });
    const aBetter = pairs.filter(({ a, b }) => isBetter(metric, a, b)).length;
    const bBetter = pairs.filter(({ a, b }) => isBetter(metric, b, a)).length;
    const ties = pairs.length - aBetter - bBetter;
    // An infinite score wins its task, but has no difference to average.
    const difference = estimate(pairs.map(({ a, b }) => a - b).filter(Number.isFinite));
    return difference
      ? { metric, aBetter, bBetter, ties, difference, p: fairCoinTest(aBetter, aBetter + bBetter) }
      : [];
  });
  return { a: a[0]?.system ?? "", b: b[0]?.system ?? "", tasks, metrics };
}
