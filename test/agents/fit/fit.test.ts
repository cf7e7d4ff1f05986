import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createFit } from "../../../bridge/agents/fit/fit.ts";
import { scriptAt } from "../../../bridge/agents/fit/problem/changes.ts";
import { coordinateOf, moved, reset } from "../../../bridge/agents/fit/problem/point.ts";
import { coordinateFor, variablesOf } from "../../../bridge/agents/fit/problem/variables.ts";
import { findParameters } from "../../../bridge/python/parameters.ts";
import { InputError } from "../../../bridge/support/errors.ts";
import { near, RED, type Scene, SETTINGS, scriptOf, siblings, valuesOf } from "./flatland.ts";

/** Expects the only sibling of one iteration to have the goal's values. */
async function expectToFind(scene: Scene, start: string, goal: string, tolerance: number) {
  const { requests } = await siblings(scene, start, goal, 1);
  const proposal = await createFit({ minutes: null }).propose(requests[0]);
  expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), tolerance));
  return proposal;
}

const ball: Scene = ([radius, r, g, b]) => [{ at: [0, 0, 0], radius, colour: [r, g, b] }];
const BALL_START = "radius = 0.5\ncolor = (0.2, 0.3, 0.9)\nunseen = 0.7000\n";
const BALL_GOAL = "radius = 0.9\ncolor = (0.8, 0.3, 0.1)\nunseen = 0.7000\n";

const ring: Scene = ([count, radius]) => {
  if (!Number.isInteger(count)) throw new TypeError("'float' object cannot be interpreted as an integer");
  return Array.from({ length: count }, (_, i) => {
    const angle = (2 * Math.PI * i) / count;
    return { at: [1.3 * Math.cos(angle), 1.3 * Math.sin(angle), 0], radius, colour: RED };
  });
};

afterEach(() => vi.restoreAllMocks());

describe("what it finds", () => {
  test("a size and a colour, leaving alone what has no effect, and says what it changed", async () => {
    const proposal = await expectToFind(ball, BALL_START, BALL_GOAL, 0.01);
    expect(scriptOf(proposal)).toContain("unseen = 0.7000");
    expect(proposal.note).toMatch(/Radius: 0\.5 → 0\.(9|89)/);
    expect(proposal.note).not.toContain("Unseen");
  });

  test("an object that is far from any overlap, at another height too", async () => {
    const scene: Scene = (numbers) => [
      { at: numbers.slice(0, 3), radius: 0.25, colour: RED },
      { at: numbers.slice(3), radius: 0.25, colour: [0.1, 0.9, 0.2] },
    ];
    const script = (at: number[]) =>
      `red.location = (${at.map((n) => n.toFixed(2))})\ngreen.location = (-1.0, 1.2, 0.0)\n`;
    const tenths = (min: number, max: number) => fc.integer({ min, max }).map((n) => n / 10);
    const places = fc.tuple(tenths(2, 14), tenths(-14, 10), fc.constantFrom(0, 0.8));
    await fc.assert(
      fc.asyncProperty(
        places,
        async (at) => void (await expectToFind(scene, script([-1.3, -1.2, 0]), script(at), 0.03)),
      ),
      { numRuns: 4, endOnFailure: true },
    );
  });

  test("a count and a size that trade off", () =>
    expectToFind(ring, "count = 5\nradius = 0.36\n", "count = 7\nradius = 0.25\n", 0.02));

  test("a count that only its script's failure gives away", () =>
    expectToFind(ring, "beads = 5\nradius = 0.3\n", "beads = 6\nradius = 0.3\n", 0.02));

  test("a light's type, with the power that goes with it", async () => {
    const scene: Scene = ([energy], script) => {
      const sun = script.includes("SUN");
      const light = energy / (sun ? 2 : 200);
      return [{ at: [0, 0, 0], radius: sun ? 1.5 : 1, colour: Array(3).fill(light / (1 + light)) }];
    };
    const script = (type: string, energy: string) => `lamp.type = "${type}"\nlamp.energy = ${energy}\n`;
    await expectToFind(scene, script("POINT", "400.0"), script("SUN", "5.0"), 0.2);
  });

  test("a shape key below 0, where the scene allows that", async () => {
    const scene: Scene = ([wide]) => [{ at: [0, 0, 0], radius: 1 + wide / 2, colour: RED }];
    await expectToFind(scene, 'key_blocks["Wide"].value = 0', 'key_blocks["Wide"].value = -0.6', 0.02);
  });
});

describe("with room to spare", () => {
  test("objects of like colours that have taken each other's places, one of them turned", async () => {
    const colours = [RED, [0.9, 0.4, 0.1], [0.9, 0.7, 0.1]];
    const scene: Scene = (numbers) =>
      colours.flatMap((colour, i) => {
        const [x, y, z, angle] = numbers.slice(4 * i);
        return [-0.3, 0, 0.3].map((along) => ({
          at: [x + along * Math.cos(angle), y + along * Math.sin(angle), z],
          radius: along > 0 ? 0.24 : 0.16,
          colour,
        }));
      });
    const script = (...poses: number[][]) =>
      poses
        .map((pose, i) => {
          const [x, y, angle] = pose.map((value) => value.toFixed(2));
          return `${"abc"[i]}.location = (${x}, ${y}, 0.0)\n${"abc"[i]}.rotation_euler.z = ${angle}\n`;
        })
        .join("");
    const start = script([-1.1, -1, 0.1], [1, -0.9, 0.1], [0.1, 1.1, 0.1]);
    const goal = script([1, -0.9, 0.1], [0.1, 1.1, 1.8], [-1.1, -1, 0.1]);
    const { requests } = await siblings(scene, start, goal, 1, {
      resolution: 64,
      samples: 4,
      denoise: false,
    });
    const proposal = await createFit({ minutes: null, share: 3 }).propose(requests[0]);
    expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), 0.05));
    expect(proposal.note).toMatch(/Found \w, \w and \w in the goal/);
  });

  test("a pattern's spacing, though its colour has to be turned from dark to light", async () => {
    const stripes: Scene = ([spacing, ...colour]) =>
      Array.from({ length: 90 }, (_, i) => ({
        at: [(Math.floor(i / 6) - 7) * spacing, ((i % 6) - 2.5) * 0.16, 0],
        radius: 0.09,
        colour,
      }));
    const [start, goal] = [
      "spacing = 0.30\ncolor = (0.1, 0.1, 0.1)\n",
      "spacing = 0.47\ncolor = (0.8, 0.8, 0.7)\n",
    ];
    const { requests } = await siblings(stripes, start, goal, 1);
    const proposal = await createFit({ minutes: null, share: 4 }).propose(requests[0]);
    expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), 0.02));
  });

  test("a value that an earlier iteration changed for nothing goes back to the start's", async () => {
    const scene: Scene = ([radius, scale]) => [{ at: [0, 0, 0], radius: radius * scale, colour: RED }];
    const script = (radius: string, scale: string) => `radius = ${radius}\nscale = ${scale}\n`;
    const [first] = (await siblings(scene, script("0.5", "1.0"), script("0.9", "1.0"), 1)).requests;
    const [later] = (await siblings(scene, script("0.7", "1.1"), script("0.9", "1.0"), 1)).requests;
    const found = valuesOf(
      scriptOf(await createFit({ minutes: null }).propose({ ...later, start: first.start })),
    );
    expect(found).toEqual([...near([0.9], 0.01), 1]);
  });

  test("with minutes, full renders take it closer than noisy drafts could", async () => {
    const [start, goal] = ["radius = 0.5\nx = 0.2\n", "radius = 0.9\nx = -0.3\n"];
    const scene: Scene = ([radius, x]) => [{ at: [x, 0, 0], radius, colour: RED }];
    const { requests, rendered } = await siblings(scene, start, goal, 1, {
      resolution: 96,
      samples: 16,
      denoise: true,
    });
    const [request] = requests;
    // Drafts err by an amount that changes with the place, as noise does. No calibration cancels that.
    const render: typeof request.render = (script, options) =>
      request.render(
        !options?.draft
          ? script
          : script.replace(/x = (\S+)/, (_, x) => `x = ${(Number(x) * 1.06).toFixed(5)}`),
        options,
      );
    vi.spyOn(Date, "now").mockImplementation(() => rendered.length * 300);
    const proposal = await createFit({ minutes: 1 }).propose({ ...request, render });
    expect(valuesOf(scriptOf(proposal))).toEqual(near([0.9, -0.3], 0.006));
  });
});

describe.each([
  ["wide", 16 / 9, (along: number, across: number) => `${along}, ${across}`],
  ["tall", 9 / 16, (along: number, across: number) => `${across}, ${along}`],
])("with a %s goal", (_, aspect, pair) => {
  test("it finds an object at the far end, and its colour", async () => {
    const scene: Scene = ([x, y, z, ...colour]) => [{ at: [x, y, z], radius: 0.25, colour }];
    const start = `ball.location = (${pair(-1.3, -0.3)}, 0.0)\ncolor = (0.9, 0.1, 0.1)\n`;
    const goal = `ball.location = (${pair(1.5, 0.4)}, 0.0)\ncolor = (0.85, 0.15, 0.1)\n`;
    const { requests } = await siblings(scene, start, goal, 1, { ...SETTINGS, resolution: 75, aspect });
    const proposal = await createFit({ minutes: null }).propose(requests[0]);
    expect(proposal.note).toContain("Found Ball in the goal");
    expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), 0.03));
  });
});

describe("digits", () => {
  test("a position far from the origin is found, and the rest of its tuple stays as written", async () => {
    const scene: Scene = ([x]) => [{ at: [x - 123456, 0, 0], radius: 0.6, colour: RED }];
    const script = (x: string) => `ball.location = (${x}, 654321.123456, 0.10000000149011612)\n`;
    const proposal = await expectToFind(scene, script("123456.0"), script("123456.37"), 0.01);
    expect(scriptOf(proposal)).toContain(", 654321.123456, 0.10000000149011612)");
  });

  test("a size far below 1 is not rounded away", async () => {
    const scene: Scene = ([radius]) => [{ at: [0, 0, 0], radius: radius * 1e6, colour: RED }];
    await expectToFind(scene, "radius = 5.0e-7\n", "radius = 8.0e-7\n", 1e-8);
  });

  test("a value that returns to the start script's has all its digits again", () => {
    const [start, parent] = [
      "size = 0.123456789\ncolor = (0.800000011920929, 0.3, 0.3)\nx = 123456.789\n",
      "size = 0.2\ncolor = (0.5, 0.3, 0.3)\nx = 123457.1\n",
    ];
    const variables = variablesOf(findParameters(parent), findParameters(start));
    expect(scriptAt(parent, reset(new Map(), variables))).toBe(start);
  });
});

test("a variable finds the coordinate of any value within its bounds", () => {
  const variables = variablesOf(
    findParameters("size = 0.4\ncount = 9\ncolor = (0.1, 0.5, 0.9)\nlamp.type = 'SPOT'\nlean = -2.5\n"),
    [],
  );
  fc.assert(
    fc.property(
      fc.constantFrom(...variables),
      fc.double({ min: 0, max: 1, noNaN: true }),
      (variable, share) => {
        const point = moved(new Map(), [[variable, variable.low + share * (variable.high - variable.low)]]);
        const value = variable.valueAt(coordinateOf(point, variable));
        expect(variable.valueAt(coordinateFor(variable, value))).toBeCloseTo(value, 6);
      },
    ),
  );
});

describe("as a generator", () => {
  /** No values reach this goal, so the search spends all that it has. */
  const unreachable = () =>
    siblings(
      (numbers, script) => ring(numbers, script).slice(script.includes("gap") ? 2 : 0),
      "count = 4\nradius = 0.4\n",
      "count = 9\nradius = 0.2\n# gap",
    );

  test("keeps to its renders, and gives a sibling the same script alone as among the others", async () => {
    const { requests, rendered } = await unreachable();
    const together = createFit({ minutes: null });
    const proposals = await Promise.all(requests.toReversed().map((request) => together.propose(request)));
    const first = rendered.splice(0);
    expect(first.length * 2).toBe(300);
    expect(await createFit({ minutes: null }).propose(requests[2])).toEqual(proposals[1]);
    expect(rendered).toEqual(first.slice(0, rendered.length));

    const seedZero = rendered.splice(0);
    await createFit({ minutes: null, seed: 1 }).propose(requests[2]);
    expect(rendered).not.toEqual(seedZero);
  });

  test("with minutes, stops by the clock", async () => {
    const { requests, rendered } = await unreachable();
    vi.spyOn(Date, "now").mockImplementation(() => rendered.length * 1000);
    await createFit({ minutes: 0.5 }).propose({
      ...requests[0],
      place: { depth: 1, lastDepth: 1, slot: 0, breadth: 1 },
    });
    expect(rendered).toHaveLength(30);
  });

  test("stops when it is cancelled, and starts afresh afterwards", async () => {
    const { requests, rendered } = await siblings(ball, BALL_START, BALL_GOAL);
    const generator = createFit({ minutes: null });
    const cancelled = { ...requests[0], signal: AbortSignal.abort(new Error("enough")) };
    await expect(generator.propose(cancelled)).rejects.toThrow("enough");
    expect(rendered).toEqual([]);
    expect(scriptOf(await generator.propose(requests[0]))).not.toBe(BALL_START);
  });

  test("says so when there is nothing to tune, or no picture to aim at", async () => {
    const [request] = (await siblings(() => [], "import bpy\n", "import bpy\n")).requests;
    const generator = createFit({ minutes: null });
    expect(await generator.propose(request)).toMatchObject({
      error: { message: expect.stringMatching(/no values/) },
    });
    await expect(generator.propose({ ...request, brief: { ...request.brief, goal: [] } })).rejects.toThrow(
      InputError,
    );
  });
});
