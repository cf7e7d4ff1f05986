import { describe, expect, it } from "vitest";
import type { Task } from "../../bridge/tasks/task.ts";
import { heading } from "../../tasks/kit/wording.ts";
import { builtinTasks } from "../../tasks/suite.ts";

const suite = builtinTasks();
const tasksOf = (family: string): Task[] => suite.filter(({ info }) => info.family === family);

/** The arguments of every call in a script, by the name of the thing that they set. */
function settings(script: string | null): Map<string, string> {
  const byName = new Map<string, string>();
  for (const [, name = "", rest] of (script ?? "").matchAll(/^set_\w+\(\s*"([^"]+)",(.*?)\)$/gms)) {
    byName.set(name, `${byName.get(name) ?? ""}${rest}`);
  }
  return byName;
}

function changes({ startScript, goalScript }: Task): { name: string; from: string; to: string }[] {
  const start = settings(startScript);
  return [...settings(goalScript)]
    .map(([name, to]) => ({ name, from: start.get(name) ?? "", to }))
    .filter(({ from, to }) => from !== to);
}

const numbers = (text: string): number[] => (text.match(/-?\d+\.\d+/g) ?? []).map(Number);
const sentenceOn = ({ info }: Task, name: string): string =>
  info.description.split(/(?<=\.) /).find((part) => part.startsWith(`The ${name.toLowerCase()} `)) ?? "";

describe.each([
  { family: "blendshape", size: 75 },
  { family: "placement", size: 40 },
  { family: "lighting", size: 40 },
])("the $family tasks", ({ family, size }) => {
  const tasks = tasksOf(family);

  it("are all different, on at least four scenes, and the same every time", () => {
    expect(new Set(tasks.flatMap((task) => [task.startScript, task.goalScript])).size).toBe(2 * size);
    expect(new Set(tasks.map(({ info }) => info.title)).size).toBeGreaterThanOrEqual(4);
    expect(builtinTasks().filter(({ info }) => info.family === family)).toEqual(tasks);
  });

  it("share one start script a scene, but for its values", () => {
    const blanked = tasks.map(({ startScript }) => startScript.replace(/-?\d+\.\d+/g, "#"));
    expect(new Set(blanked).size).toBe(new Set(tasks.map(({ info }) => info.title)).size);
  });

  it("change more things as they get harder", () => {
    const counts = (difficulty: string) =>
      tasks.filter(({ info }) => info.difficulty === difficulty).map((task) => changes(task).length);
    expect(Math.min(...counts("easy"))).toBeGreaterThan(0);
    expect(Math.min(...counts("medium"))).toBeGreaterThan(Math.max(...counts("easy")));
    expect(Math.min(...counts("hard"))).toBeGreaterThan(Math.max(...counts("medium")));
  });

  it("are described without numbers, and called structural only where the goal adds a call", () => {
    for (const task of tasks) {
      expect(task.info.description, task.info.id).toMatch(/^[A-Z][A-Za-z,. ]+\.$/);
      const adds = changes(task).some(({ from }) => from === "");
      expect(task.info.change, task.info.id).toBe(adds ? "structure" : "values");
    }
  });
});

it("keeps shape keys between 0 and 1, and gives each change a clause", () => {
  for (const task of tasksOf("blendshape")) {
    const values = [...settings(task.goalScript).values()].flatMap(numbers);
    expect(
      values.filter((value) => value < 0 || value > 1),
      task.info.id,
    ).toEqual([]);
    expect(task.info.description.split(/, | and /), task.info.id).toHaveLength(changes(task).length);
  }
});

it("says truly where each object goes and which way it turns", () => {
  for (const task of tasksOf("placement")) {
    expect(task.info.description.match(/ moves /g), task.info.id).toHaveLength(changes(task).length);
    for (const { name, from, to } of changes(task)) {
      const [x = 0, y = 0, z = 0, turn = 0] = numbers(to).map(
        (end, axis) => end - (numbers(from)[axis] ?? 0),
      );
      const said = sentenceOn(task, name);
      expect(said, task.info.id).toContain(z === 0 ? `moves ${heading([x, y])}` : "moves from the");
      expect([said.includes(" anticlockwise"), said.includes(" clockwise")], said).toEqual([
        turn > 0,
        turn < 0,
      ]);
    }
  }
});

it("keeps every object within the bounds that its script states", () => {
  for (const { info, startScript, goalScript } of tasksOf("placement")) {
    const bounds = numbers(/^# Bounds: .*/m.exec(startScript)?.[0] ?? "");
    for (const call of [...settings(startScript).values(), ...settings(goalScript).values()]) {
      for (const [axis, value] of numbers(call).slice(0, 3).entries()) {
        expect(value, info.id).toBeGreaterThanOrEqual(bounds[2 * axis] ?? Number.NaN);
        expect(value, info.id).toBeLessThanOrEqual(bounds[2 * axis + 1] ?? Number.NaN);
      }
    }
  }
});

it("names every changed setting of a light and no other, and varies each setting in each scene", () => {
  const words = { type: "becomes", color: "turns", location: "moves", target: "aims", size: "softer" };
  const varied = new Set<string>();
  for (const task of tasksOf("lighting")) {
    for (const { name, from, to } of changes(task).filter((change) => change.from !== "")) {
      const line = (call: string, setting: string) =>
        call.split("\n").find((text) => text.includes(`${setting}=`)) ?? "";
      const said = sentenceOn(task, name);
      for (const [setting, word] of Object.entries(words)) {
        expect(said.includes(word), `${task.info.id}: ${setting}`).toBe(
          line(from, setting) !== line(to, setting),
        );
        if (said.includes(word)) varied.add(`${task.info.title} ${setting}`);
      }
      if (said.includes("becomes")) continue;
      const gain = (numbers(line(to, "power"))[0] ?? 0) - (numbers(line(from, "power"))[0] ?? 0);
      expect([said.includes("brighter"), said.includes("dimmer")], said).toEqual([gain > 0, gain < 0]);
    }
  }
  expect(varied.size).toBe(4 * Object.keys(words).length);
});

it.each([
  [[-1, 0.1], "to the left"],
  [[2, 1.5, 0.1], "to the right and back"],
  [[0, -1, -1], "forward and down"],
])("words the step %j as %s", (step, words) => {
  expect(heading(step)).toBe(words);
});
