import { expect, test } from "vitest";
import { createFit } from "../../../bridge/agents/fit/fit.ts";
import { patternSearch } from "../../../bridge/agents/fit/global/pattern-search.ts";
import { scriptAt } from "../../../bridge/agents/fit/problem/changes.ts";
import { coordinateFor } from "../../../bridge/agents/fit/problem/variables.ts";
import { Random } from "../../../bridge/support/random.ts";
import { BACKGROUND, near, RED, type Scene, scriptOf, siblings, valuesOf } from "./flatland.ts";
import { problemOf } from "./problem.ts";

const SMALL = { resolution: 32, samples: 4, denoise: false };

test("a misplaced thin part stays whole, and descent brings it to its place", async () => {
  const rail: Scene = ([y, thickness]) =>
    Array.from({ length: 20 }, (_, i) => ({ at: [i / 8 - 1.2, y, 0], radius: thickness, colour: RED }));
  const [start, goal] = ["y = 0.4\nthickness = 0.08\n", "y = -0.5\nthickness = 0.08\n"];
  const { requests } = await siblings(rail, start, goal, 1);
  const proposal = await createFit({ minutes: null, share: 3 }).propose(requests[0]);
  expect(proposal.note).not.toContain("Started afresh");
  expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), 0.02));
});

test("a restart undoes a change that mimics the right one and hides it", async () => {
  const covered: Scene = ([size, ...colour]) => [
    { at: [0, 0, 0], radius: 1, colour },
    { at: [0, 0, 0], radius: Math.min(size, 1.05), colour: [0.9, 0.3, 0.1] },
  ];
  const script = (size: number, colour: number[]) => `lid_size = ${size}\ncolor = (${colour})\n`;
  const [blue, goal] = [[0.1, 0.1, 0.9], script(0.2, RED)];
  const [first] = (await siblings(covered, script(0.2, blue), goal, 1, SMALL)).requests;
  const [later] = (await siblings(covered, script(2.2, blue), goal, 1, SMALL)).requests;
  const proposal = await createFit({ minutes: null, share: 2 }).propose({ ...later, start: first.start });
  expect(proposal.note).toContain("Started afresh");
  expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), 0.03));
});

async function spotted(random: Random) {
  const spots = Array.from({ length: 150 }, () => [random.uniform(-2.5, 2.5), random.uniform(-2.5, 2.5)]);
  const scene: Scene = ([scale, shade]) =>
    spots
      .filter(([x, y]) => Math.hypot(x, y) > 1)
      .map(([x, y]) => ({ at: [x / scale, y / scale, 0], radius: 0.07, colour: [shade, shade, shade] }));
  const script = (scale: number, shade = 0.9) => `scale = ${scale.toFixed(3)}\nmetallic = ${shade}\n`;
  const wanted = random.uniform(1.4, 1.9);
  const problem = await problemOf(scene, script(1), script(wanted, 0.1), { ...SMALL, resolution: 48 }, 600);
  return { problem: { ...problem, random }, script: script(1), goal: [wanted, 0.1] };
}

test.each([0, 1, 2])(
  "a pattern's scale is found where no slope leads to it, and its contrast is inverted (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const { problem, script, goal } = await spotted(random);
    const { variables, anchor } = problem.objective;
    const { value: found = anchor } = await patternSearch(problem, variables, anchor, anchor).next();
    expect(valuesOf(scriptAt(script, found.point))).toEqual(near(goal, 0.01));
  },
);

test("a pattern's scale is found after the search has faded the pattern", async () => {
  const random = new Random(0);
  const { problem, script, goal } = await spotted(random);
  const [, shade] = problem.objective.variables;
  const point = new Map([[shade, coordinateFor(shade, BACKGROUND / 255)]]);
  const faded = (await problem.objective.evaluate(point)) ?? expect.fail("No sample.");
  const { value: found = faded } = await patternSearch(
    problem,
    problem.objective.variables,
    problem.objective.anchor,
    faded,
  ).next();
  expect(valuesOf(scriptAt(script, found.point))).toEqual(near(goal, 0.01));
});

test("wrong changes that cancel each other are dropped", async () => {
  const scene: Scene = ([radius, x, shift]) => [{ at: [x + shift, 0, 0], radius, colour: RED }];
  const script = (scale: number, x = 0.5, shift = -0.4) => `scale = ${scale}\nx = ${x}\nshift = ${shift}\n`;
  const [first] = (await siblings(scene, script(0.6), script(1.2), 1, SMALL)).requests;
  const [later] = (await siblings(scene, script(1.01, 1.5, -1.4), script(1.2), 1, SMALL)).requests;
  const proposal = await createFit({ minutes: null }).propose({ ...later, start: first.start });
  expect(valuesOf(scriptOf(proposal))).toEqual([...near([1.2], 0.02), 0.5, -0.4]);
});
