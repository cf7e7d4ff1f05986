import { afterAll, expect, test } from "vitest";
import { floatingParts } from "../../bridge/metrics/floating.ts";
import { sphereAround } from "../../bridge/metrics/shapes.ts";
import { Split } from "../../bridge/protocol/endless.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import { hashOf } from "../../bridge/support/hash.ts";
import { endlessTask } from "../../tasks/endless/task.ts";
import { openWorkbench } from "../support/bridge.ts";

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
afterAll(() => workbench.close());

/** Each kind at each level. Another seed gives other objects. */
const first = 21n * BigInt(process.env.GYMBAL_TEST_SEED ?? 0);
const tasksOf = (split: Split, from = 0n) =>
  Array.from({ length: 21 }, (_, index) =>
    endlessTask({ split, family: "modeling", number: from + BigInt(index) }),
  );

// Scores are comparable only while an id means the same task.
test("the objects are those that they were released as", () => {
  const tasks = Split.options.flatMap((split) => tasksOf(split));
  expect(
    hashOf(tasks.map(({ scene, startScript, goalScript }) => [scene, startScript, goalScript])).slice(0, 16),
  ).toBe("4de89dc7b3d4cdb8");
});

test("the splits share no kind, and no two numbers give one object", () => {
  const tasks = Split.options.flatMap((split) => [...tasksOf(split), ...tasksOf(split, 21n)]);
  expect(new Set(tasks.map(({ info }) => info.title)).size).toBe(14);
  expect(new Set(tasks.map(({ goalScript }) => goalScript)).size).toBe(84);
});

// A hard object has the parts of every level.
const built = Split.options
  .flatMap((split) => tasksOf(split, first))
  .filter(({ info }) => first > 0n || info.difficulty === "hard");

test.each(built.map((task) => [task.info.id, task] as const))(
  "%s has 5 to 40 parts that hold together, and fills its stage",
  async (_, { goalScript }) => {
    const { geometry, error } = await workbench.pool.run({
      kind: "poses",
      scene: null,
      script: `${goalScript}`,
      geometry: true,
    });
    expect(error).toBeNull();
    const blob = geometry as Buffer;
    const { length } = decodeGeometry(blob).instances;
    expect(length >= 5 && length <= 40, `${length} parts`).toBe(true);
    expect(floatingParts(blob)).toEqual([]);
    expect(sphereAround(blob)?.radius).toBeCloseTo(0.97, 2);
  },
);
