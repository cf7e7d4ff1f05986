import { afterEach, expect, test, vi } from "vitest";
import { type TuneRequest, tune } from "../../../bridge/agents/fit/tune.ts";
import { near, RED, type Scene, siblings, valuesOf } from "./flatland.ts";

const SMALL = { resolution: 32, samples: 4, denoise: true };
const ball: Scene = ([radius, x]) => [{ at: [x, 0, 0], radius, colour: RED }];
const [START, GOAL] = ["radius = 0.5\nx = 0.2\n", "radius = 0.9\nx = -0.1\n"];

async function setUp(scene: Scene, script: string, goal: string) {
  const { requests, rendered } = await siblings(scene, script, goal, 1, SMALL);
  const [{ parent, brief, settings, render, signal }] = requests;
  const request: TuneRequest = {
    ...{ script, views: parent.views, goal: brief.goal, settings, render, signal },
    ...{ seed: 0, budget: { renders: 200 } },
  };
  return { request, rendered };
}

afterEach(() => vi.restoreAllMocks());

test("tunes what was written first and then the rest, and lists the changes", async () => {
  const { request, rendered } = await setUp(ball, START, GOAL);
  const { script, changes, reason } = await tune({ ...request, start: "radius = 0.5\n" });
  expect(rendered.slice(0, 4).filter((each) => each.includes("radius = 0.5\n"))).toHaveLength(4);
  expect(valuesOf(script)).toEqual(near([0.9, -0.1], 0.01));
  const [radius, x] = valuesOf(script).map(String);
  expect(reason).toBeNull();
  expect(changes).toEqual([
    { line: 1, name: "Radius", before: "0.5", after: radius },
    { line: 2, name: "X", before: "0.2", after: x },
  ]);
});

test("touches only the lines that it is given", async () => {
  const { request } = await setUp(ball, START, GOAL);
  const { changes } = await tune({ ...request, lines: [[1, 1]], budget: { renders: 40 } });
  expect(changes.map(({ line }) => line)).toEqual([1]);
});

test("finds a guessed pattern's scale, and does not fade the pattern", async () => {
  const dots: Scene = ([scale, ...colour]) =>
    Array.from({ length: 27 }, (_, i) => ({
      at: [(Math.floor(i / 3) - 4) / scale, (i % 3) / 3, 0],
      radius: 0.16,
      colour,
    }));
  const goal = "scale = 1.6\ncolor = (0.9, 0.8, 0.6)\n";
  const { request } = await setUp(dots, "scale = 2.5\ncolor = (0.8, 0.8, 0.8)\n", goal);
  const { script } = await tune({ ...request, start: "" });
  expect(valuesOf(script)).toEqual(near(valuesOf(goal), 0.02));
});

test("keeps to any number of renders, and repeats by seed", async () => {
  const { request, rendered } = await setUp(ball, START, "radius = 0.9\nx = 3.5\n");
  for (const renders of [12, 13, 31, 90]) {
    const result = await tune({ ...request, budget: { renders } });
    const scripts = rendered.splice(0);
    expect(result.renders).toBe(2 * scripts.length);
    expect(result.renders).toBeLessThanOrEqual(renders);
    expect(await tune({ ...request, budget: { renders, seconds: Infinity } })).toEqual(result);
    expect(rendered.splice(0)).toEqual(scripts);
  }
});

test("stops by the clock where that runs out first", async () => {
  const { request, rendered } = await setUp(ball, START, GOAL);
  vi.spyOn(Date, "now").mockImplementation(() => rendered.length * 1000);
  const { changes } = await tune({ ...request, budget: { renders: 200, seconds: 12 } });
  expect(changes).not.toEqual([]);
  expect(rendered.length).toBeLessThanOrEqual(12);
});

test("returns the script as it was where drafts mislead", async () => {
  const { request } = await setUp(ball, "radius = 0.5\nx = 0.2\n", "radius = 0.6\nx = 0.2\n");
  // At full quality, every change breaks the picture.
  const render: TuneRequest["render"] = (script, options) =>
    request.render(
      !options?.draft && script !== request.script ? "radius = 1.9\nx = 0.2\n" : script,
      options,
    );
  expect(await tune({ ...request, render, budget: { renders: 60 } })).toMatchObject({
    script: request.script,
    changes: [],
    reason: expect.stringMatching(/^No /),
  });
});

test("says why nothing can be tuned, and renders nothing", async () => {
  const { request, rendered } = await setUp(ball, START, GOAL);
  const cases: [Partial<TuneRequest>, RegExp][] = [
    [{ script: "import bpy\n" }, /script has no values/],
    [{ lines: [[7, 9]] }, /lines have no values/],
    [{ goal: [] }, /text alone/],
    [{ budget: { renders: 5 } }, /at least 12 renders/],
    [{ budget: { seconds: 0 } }, /No time/],
  ];
  for (const [change, reason] of cases)
    expect((await tune({ ...request, ...change })).reason).toMatch(reason);
  await expect(tune({ ...request, budget: {} })).rejects.toThrow(/needs a limit/);
  expect(rendered).toEqual([]);
});

const pair: Scene = ([x, y, z, left, right]) => [
  { at: [x - 1, y, z], radius: left, colour: RED },
  { at: [x + 1, y, z], radius: right, colour: RED },
];
const pairScript = (at: string, left: number, right: number) =>
  `pair.location = (${at})\nleft_radius = ${left}\nright_radius = ${right}\n`;

test("keeps to bounds, locks and ties, and names each part of a tuple", async () => {
  const { request, rendered } = await setUp(
    pair,
    pairScript("0.0, 0.0, 0.0", 0.3, 0.6),
    pairScript("0.3, 0.2, 0.1", 0.4, 0.7),
  );
  const { script, changes } = await tune({
    ...request,
    bounds: { "pair.location.x": [0.05, 0.15] },
    locks: ["location.z"],
    ties: [["left_radius", "3:radius"]],
    budget: { renders: 80 },
  });
  for (const [x, , z, left, right] of rendered.map((each) => valuesOf(each) as number[])) {
    expect([x >= 0.05 && x <= 0.15, z]).toEqual([true, 0]);
    expect(right / left).toBeCloseTo(2, 6);
  }
  expect(valuesOf(script).slice(0, 2)).toEqual([0.15, ...near([0.24], 0.06)]);
  expect(changes.map(({ name }) => name)).toEqual([
    "Pair location.x",
    "Pair location.y",
    "Left radius",
    "Right radius",
  ]);
});

test("a constraint that cannot hold is refused, with the names that there are", async () => {
  const script = 'w, h = (1.5, 0.0)\nfor name, width, depth in [("Leg", 0.1, 0.4)]:\n    pass\n';
  const { request } = await setUp(ball, START, GOAL);
  const refused = (constraints: Partial<TuneRequest>) =>
    expect(tune({ ...request, script, ...constraints })).rejects;
  await refused({ locks: ["height"] }).toThrow("There are: W, H, Leg width, Leg depth.");
  await refused({ bounds: { width: [2, 1] } }).toThrow(/wrong way round/);
  await refused({ ties: [["w", "h"]] }).toThrow(/H is 0/);
  await refused({ ties: [["width", "depth"]], bounds: { width: [1, 2], depth: [0, 1] } }).toThrow(
    /Widen them/,
  );
});
