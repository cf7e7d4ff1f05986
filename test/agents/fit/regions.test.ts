import { expect, test } from "vitest";
import type { RenderOptions } from "../../../bridge/agents/agent.ts";
import { createFit } from "../../../bridge/agents/fit/fit.ts";
import { crop, worstRegion } from "../../../bridge/agents/fit/image/region.ts";
import { Budget } from "../../../bridge/agents/fit/problem/budget.ts";
import { draftLadder } from "../../../bridge/agents/fit/problem/drafts.ts";
import { Renderer } from "../../../bridge/agents/fit/problem/renderer.ts";
import { readRaster } from "../../../bridge/metrics/raster.ts";
import { Random } from "../../../bridge/support/random.ts";
import { near, RED, type Scene, scriptOf, siblings, valuesOf } from "./flatland.ts";

const FULL = { resolution: 96, samples: 8, denoise: false };

function blank(width: number, height: number, spots: Record<string, number> = {}) {
  const data = new Float32Array(width * height * 3);
  for (const [at, value] of Object.entries(spots)) {
    const [x, y] = at.split(",").map(Number);
    data[(y * width + x) * 3] = value;
  }
  return { width, height, data };
}

test("the worst region lies within the picture, and holds its one wrong pixel", () => {
  const random = new Random("regions");
  for (let round = 0; round < 60; round++) {
    const [width, height] = [random.integer(8, 130), random.integer(8, 130)];
    const wrong = blank(width, height, {
      [`${random.integer(0, width - 1)},${random.integer(0, height - 1)}`]: 1,
    });
    const region = worstRegion(wrong, blank(width, height), 48);
    expect(Math.min(region.left, region.top)).toBeGreaterThanOrEqual(0);
    expect(region.left + region.width).toBeLessThanOrEqual(width);
    expect(region.top + region.height).toBeLessThanOrEqual(height);
    expect(crop(wrong, region).data, JSON.stringify({ width, height, region })).toContain(1);
  }
});

test("a region moves only for a much larger error", () => {
  const present = { left: 0, top: 0, width: 48, height: 48 };
  const worst = (other: number) =>
    worstRegion(blank(96, 96, { "5,5": 1, "90,90": other }), blank(96, 96), 48, present);
  expect(worst(1.1)).toEqual(present);
  expect(worst(2)).toEqual({ ...present, left: 48, top: 48 });
});

test("only a run that is much dearer than a region has one among its drafts", () => {
  const sides = (resolution: number) =>
    draftLadder({ ...FULL, resolution }).flatMap(({ side }) => side ?? []);
  expect([64, 96, 128].map(sides)).toEqual([[], [48], [64]]);
});

test("whoever watches sees a region over the full render, and the search sees the region alone", async () => {
  const scene: Scene = ([shade]) => [{ at: [0, 0, 0], radius: 9, colour: [shade, shade, shade] }];
  const [request] = (await siblings(scene, "shade = 1.0", "shade = 0.2", 1, FULL)).requests;
  const subject = { script: "shade = 1.0", goal: request.brief.goal, settings: FULL };
  const renderer = new Renderer(subject, { ...request, report() {} }, new Budget({ renders: 9 }));
  const region = { left: 48, top: 0, width: 48, height: 48 };
  const partial = { regions: [region, region], full: request.brief.goal };
  const { pictures, views } = (await renderer.draft(new Map(), { settings: FULL, partial })) ?? expect.fail();

  expect(new Set(views[0].data)).toEqual(new Set([1]));
  const { data } = await readRaster(pictures[0].png, (own) => own);
  expect([data[0], data[95 * 3], data.at(-1)]).toEqual(near([0.2, 1, 0.2], 0.01));
});

test("a search in regions mends what is wrong in opposite corners", async () => {
  // Specks that change with the size stand for noise, which hides the error from small drafts.
  let size = 0;
  const scene: Scene = ([first, second]) => {
    const random = new Random(size === 64 ? "small" : "full");
    const specks = Array.from({ length: 60 }, () => ({
      at: [random.uniform(-2, 2), random.uniform(-2, 2), 0],
      radius: 0.15,
      colour: [1, 1, 1],
    }));
    return [
      { at: [-1.3, -1.3, 0], radius: first, colour: RED },
      { at: [1.3, 1.3, 0], radius: second, colour: RED },
      ...specks,
    ];
  };
  const goal = "radius_a = 0.5\nradius_b = 0.3\n";
  const [request] = (await siblings(scene, "radius_a = 0.4\nradius_b = 0.4\n", goal, 1, FULL)).requests;
  const regions = new Set<string>();
  const render = (script: string, options?: RenderOptions) => {
    size = options?.resolution ?? FULL.resolution;
    if (options?.regions) regions.add(JSON.stringify(options.regions));
    return request.render(script, options);
  };
  const proposal = await createFit({ minutes: 2 }).propose({ ...request, render });
  expect(regions.size).toBeGreaterThan(0);
  expect(valuesOf(scriptOf(proposal))).toEqual(near(valuesOf(goal), 0.01));
});
