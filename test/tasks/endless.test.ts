import { readdirSync, readFileSync } from "node:fs";
import { parser } from "@lezer/python";
import fc from "fast-check";
import { expect, it } from "vitest";
import { findLeaks } from "../../bridge/authoring/check-leaks.ts";
import { EDITING_FAMILIES, Split } from "../../bridge/protocol/endless.ts";
import { hashOf } from "../../bridge/support/hash.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import type { Task } from "../../bridge/tasks/task.ts";
import { endlessTask } from "../../tasks/endless/task.ts";

const [train = [], heldout = []] = Split.options.map((split) =>
  EDITING_FAMILIES.flatMap((family) =>
    Array.from({ length: 30 }, (_, number) => endlessTask({ split, family, number: BigInt(number) })),
  ),
);
const anyId = fc.record({
  split: fc.constantFrom(...Split.options),
  family: fc.constantFrom(...EDITING_FAMILIES),
  number: fc.bigInt({ min: 0n, max: 10n ** 30n }),
});

const scriptsOf = (task: Task) => [task.startScript, task.goalScript ?? ""];
const planOf = ({ scene }: Task) =>
  JSON.parse(/json\.loads\('(.*)'\)/.exec(("source" in scene && scene.source) || "")?.[1] ?? "");
const withoutNumbers = (code: string) =>
  code.replace(/(?<!\w)-?\d+(\.\d+)?/g, "0").replace(/\s|,(?=\s*[)\]}])/g, "");

/** The texts of a script's syntax nodes of some kinds. */
function nodesOf(script: string, kind: RegExp): string[] {
  const found: string[] = [];
  parser.parse(script).iterate({
    enter: ({ name, from, to }) => void (kind.test(name) && found.push(script.slice(from, to))),
  });
  return found;
}

/** What each split has of something, after making sure that they have none in common. */
function expectDisjoint(features: (task: Task) => string[]): number[] {
  const [first = new Set(), second = new Set()] = [train, heldout].map(
    (all) => new Set(all.flatMap(features)),
  );
  expect([...first].filter((feature) => second.has(feature))).toEqual([]);
  return [first.size, second.size];
}

// Scores are comparable only while an id means the same task. Give changed generators new names.
it.each([
  ["train", "lighting", 1234n, "d45cebfe81ebabb2"],
  ["heldout", "geometry", 7n, "2049e504ba1af8c2"],
  ["train", "camera", 0n, "10adee44b8399265"],
  ["heldout", "mixed", 10n ** 30n, "211705bf849b4243"],
] as const)("%s/%s/%s is the task that it was released as", (split, family, number, digest) => {
  const { info, scene, startScript, goalScript } = endlessTask({ split, family, number });
  expect(hashOf(info, scene, startScript, goalScript).slice(0, 16)).toBe(digest);
});

it("has the first 30 tasks of each family that it was released with", () => {
  expect(hashOf([...train, ...heldout].map((task) => [task.scene, scriptsOf(task)])).slice(0, 16)).toBe(
    "d6edc578af194736",
  );
});

it("uses no maths whose last digit may differ between platforms, and no clock", () => {
  const files = readdirSync(packagePath("tasks", "endless"), { recursive: true, encoding: "utf8" });
  const sources = files.flatMap((name) =>
    name.endsWith(".ts") ? readFileSync(packagePath("tasks", "endless", name), "utf8") : [],
  );
  expect(sources.length).toBeGreaterThan(10);
  const inexact =
    /Math\.(?!min|max|round|sqrt|sign\b|abs)\w+|\w \*\* |\.normal\(|\bDate\b|\bIntl\b|toLocale/g;
  expect(sources.join("\n").match(inexact)).toBeNull();
});

it("shares no layout between the splits", () => {
  expect(expectDisjoint((task) => [planOf(task).surroundings])).toEqual([3, 3]);
});

it("shares no statement between the splits' scripts, even with other numbers and strings", () => {
  const sizes = expectDisjoint((task) =>
    scriptsOf(task)
      .flatMap((script) => nodesOf(script, /^(Assign|Expression|For)Statement$/))
      .filter((statement) => !statement.startsWith('"""'))
      .map((statement) => withoutNumbers(statement).replace(/"[^"]*"/g, '""')),
  );
  expect(Math.min(...sizes)).toBeGreaterThan(100);
});

it("shares no template between the splits: the values to change stand in other syntax", () => {
  const sizes = expectDisjoint(({ info, startScript, goalScript }) => {
    if (info.change !== "values") return [];
    const offset = [...startScript].findIndex((character, index) => character !== goalScript?.[index]);
    const enclosing: string[] = [];
    for (let node = parser.parse(startScript).resolve(offset, 1).parent; node; node = node.parent) {
      enclosing.push(node.name);
    }
    return [enclosing.join()];
  });
  expect(Math.min(...sizes)).toBeGreaterThanOrEqual(3);
});

it("varies objects, cameras and the style of the script with the number", () => {
  const tasks = train.filter(({ info }) => info.family === "placement");
  const distinct = (of: (task: Task) => unknown) => new Set(tasks.map((task) => hashOf(of(task)))).size;
  expect(distinct((task) => planOf(task).things.map(({ name }: { name: string }) => name))).toBe(30);
  expect(distinct((task) => planOf(task).views)).toBe(30);
  expect(distinct((task) => [...new Set(nodesOf(task.startScript, /^VariableName$/))])).toBeGreaterThan(12);
});

it("gives any number a task with a level, a view for evaluation alone, and a goal that nothing gives away", () => {
  const holds = fc.property(anyId, (id) => {
    const task = endlessTask(id);
    const { info, startScript, goalScript } = task;
    expect(info.difficulty).toBe(["hard", "easy", "medium"][Number(id.number % 3n)]);
    expect(info.cameras.filter((camera) => !info.inputCameras.includes(camera))).toEqual(["Camera3"]);
    expect(goalScript).not.toBe(startScript);
    expect(scriptsOf(task).flatMap((script) => nodesOf(script, /⚠/))).toEqual([]);
    expect(JSON.stringify(task)).not.toMatch(/undefined|NaN|Infinity/);
    expect(findLeaks(startScript, goalScript ?? "")).toEqual([]);
    expect(info.description).not.toMatch(/\d/);
    const other = endlessTask(id, "another goal");
    expect({ ...other, goalScript, info: { ...other.info, description: info.description } }).toEqual(task);
  });
  fc.assert(holds, { seed: 19, numRuns: 200 });
});

it("needs new code for a hard goal, and new numbers alone for any other", () => {
  for (const task of [...train, ...heldout]) {
    const [start, goal] = scriptsOf(task).map(withoutNumbers);
    expect(start !== goal, task.info.id).toBe(task.info.difficulty === "hard");
    expect(task.info.change).toBe(start === goal ? "values" : "structure");
  }
});
