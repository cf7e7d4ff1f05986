import { expect, test } from "vitest";
import type { Side } from "../../bridge/protocol/control.ts";
import { findParameters } from "../../bridge/python/parameters.ts";
import { mistakesOf, resultOf } from "../../bridge/studies/judging/accuracy.ts";
import { editsOf } from "../../bridge/studies/judging/drawing/edits.ts";
import type { Pair, StoredChoice } from "../../bridge/studies/judging/pairs.ts";
import { Random } from "../../bridge/support/random.ts";
import { builtinSuite } from "../../tasks/suite.ts";

const WHO = { judge: "m", kind: "model" } as const;

/** The left candidate is the closer one. */
function pairOf(number: number, { task = `t${number}`, gap = 0.9 } = {}): Pair {
  const side = (node: string) => ({ node, views: [{ camera: "Camera1", image: node }] });
  return {
    ...{ id: `p${number}`, family: number % 2 ? "lighting" : "material", description: null, goal: [] },
    ...{ left: side("near"), right: side("far"), truth: { task, pl: { left: 1 - gap, right: 1 } } },
  };
}

function answers({ id }: Pair, sides: (Side | null)[]): StoredChoice[] {
  return sides.map((side, turn) => {
    return { ...WHO, version: 1, at: 0, pair: id, side, turn, swapped: turn % 2 === 1, costs: [0.25] };
  });
}

test("each figure, on answers that can be counted by eye", () => {
  const given: [gap: number, (Side | null)[]][] = [
    [0.1, ["left", "right"]],
    [0.3, ["right", "right"]],
    [0.6, ["left", null]],
    [0.9, ["left", "left"]],
  ];
  const pairs = given.map(([gap], at) => pairOf(at, { gap }));
  const all = pairs.flatMap((pair, at) => answers(pair, given[at]?.[1] ?? []));
  const result = resultOf(WHO, pairs, all);
  expect(result).toMatchObject({ accuracy: 4.5 / 8, pairs: 4, wrong: 3, undecided: 1, queries: 8, cost: 2 });
  expect(result).toMatchObject({ leftShare: 5 / 7, orderAgreement: 2 / 3 });
  expect(result.byGap.map(({ accuracy }) => accuracy)).toEqual([0.5, 0, 0.75, 1]);
  expect(result.byFamily).toMatchObject([
    { family: "lighting", accuracy: 0.5 },
    { family: "material", accuracy: 0.625 },
  ]);
  expect(mistakesOf(pairs, all).map(({ chosen, left }) => [chosen, left[0]?.image])).toEqual([
    ["right", "near"],
    ["left", "far"],
    ["left", "far"],
  ]);
  const unpriced = all.map((one, at) => (at === 0 ? { ...one, costs: [null] } : one));
  expect(resultOf(WHO, pairs, unpriced).cost).toBeNull();
  expect(resultOf(WHO, pairs, [])).toMatchObject({ accuracy: null, interval: null, byVotes: [] });
});

test("votes gain what the binomial law says where errors are independent, and nothing where they repeat", () => {
  const random = new Random("votes");
  const pairs = Array.from({ length: 3000 }, (_, at) => pairOf(at));
  const draw = (): Side => (random.chance(0.7) ? "left" : "right");
  const curve = (sides: () => Side[]) =>
    resultOf(
      WHO,
      pairs,
      pairs.flatMap((pair) => answers(pair, sides())),
    ).byVotes;
  const independent = curve(() => Array.from({ length: 6 }, draw));
  expect(independent.map(({ votes }) => votes)).toEqual([1, 3, 5, 6]);
  for (const [at, expected] of [0.7, 0.784, 0.837, 0.837].entries())
    expect(Math.abs((independent[at]?.accuracy ?? 0) - expected)).toBeLessThan(0.015);
  expect(new Set(curve(() => Array(6).fill(draw())).map(({ accuracy }) => accuracy)).size).toBe(1);
});

test("the interval is Wilson's over pairs, and wider where whole tasks go wrong", () => {
  const interval = (right: number, tasks: number) => {
    const pairs = Array.from({ length: 20 }, (_, at) =>
      pairOf(at, { task: `t${Math.floor((at * tasks) / 20)}` }),
    );
    const all = pairs.flatMap((pair, at) => answers(pair, Array(2).fill(at < right ? "left" : "right")));
    return resultOf(WHO, pairs, all).interval?.map((end) => Number(end.toFixed(3)));
  };
  expect(interval(20, 4)).toEqual([0.839, 1]);
  expect(interval(15, 1)).toEqual([0.531, 0.888]);
  // Three of four tasks are all right, and one is all wrong: that is worth three trials.
  expect(interval(15, 4)).toEqual([0.256, 0.963]);
});

test("drawn edits lie between start and goal and beside them, with the code of either", () => {
  const task = { ...builtinSuite.all()[0], startScript: "lamp.energy = 10.0\nlamp.size = 1.0\n" };
  const draw = editsOf({ ...task, goalScript: "lamp.energy = 20.0\nlamp.size = 1.0\n" } as never);
  const values = Array.from({ length: 200 }, (_, at) =>
    findParameters(draw(new Random(at))).map(({ value }) => Number(value)),
  );
  const share = (keep: (energy: number, size: number) => boolean) =>
    values.filter(([energy = 0, size = 0]) => keep(energy, size)).length / values.length;
  expect(share((energy, size) => energy > 10 && energy < 20 && size === 1)).toBeGreaterThan(0.35);
  expect(share((energy) => energy > 20)).toBeGreaterThan(0.1);
  expect(share((_, size) => size !== 1)).toBeGreaterThan(0.2);
  expect(share((energy) => energy === 20)).toBe(0);

  const withoutNumbers = (script: string) => script.replace(/-?\d[\d.]*(e-?\d+)?/g, "");
  for (const own of builtinSuite
    .all()
    .filter(({ info }, at) => info.change === "structure" && at % 5 === 0)) {
    const drawEdit = editsOf(own);
    const scripts = Array.from({ length: 20 }, (_, at) => drawEdit(new Random(at)));
    expect(scripts).not.toContain(own.goalScript);
    expect(new Set(scripts.map(withoutNumbers))).toEqual(
      new Set([own.startScript, own.goalScript ?? ""].map(withoutNumbers)),
    );
  }
});
