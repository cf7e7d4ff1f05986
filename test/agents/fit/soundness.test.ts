import { expect, test } from "vitest";
import { createFit } from "../../../bridge/agents/fit/fit.ts";
import { near, RED, type Scene, scriptOf, siblings, valuesOf } from "./flatland.ts";

const SMALL = { resolution: 32, samples: 4, denoise: false };

test("an object whose place is not found is not sunk out of sight", async () => {
  // The goal's ball is green and out of reach, so only hiding the red one lowers the error.
  const scene: Scene = ([x, y, z], script) =>
    script.includes("goal")
      ? [{ at: [1.4, 1.4, 0], radius: 0.4, colour: [0.1, 0.9, 0.1] }]
      : [{ at: [Math.min(x, 0), Math.min(y, 0), 0], radius: Math.max(0, 0.5 + Math.min(0, z)), colour: RED }];
  const start = "ball.location = (-1.0, -1.0, 0.0)\n";
  const [request] = (await siblings(scene, start, `${start}# goal`, 1, SMALL)).requests;
  const [x, y, z] = valuesOf(
    scriptOf(await createFit({ minutes: null, share: 0.5 }).propose(request)),
  ) as number[];
  expect(Math.min(x, y)).toBeGreaterThan(-2);
  expect(z).toBeGreaterThan(-0.15);
});

test.each([0.001, 1000])("an object is found in a scene whose metre is %d units", async (metre) => {
  const scene: Scene = (at) => [{ at: at.map((value) => value / metre), radius: 0.3, colour: RED }];
  const script = (...at: number[]) => `ball.location = (${at.map((value) => (value * metre).toFixed(5))})\n`;
  const [request] = (await siblings(scene, script(-1.2, -0.8, 0), script(1.1, 0.7, 0), 1)).requests;
  const found = scriptOf(await createFit({ minutes: null }).propose({ ...request, viewDistance: 8 * metre }));
  expect(valuesOf(found)).toEqual(near([1.1 * metre, 0.7 * metre, 0], 0.03 * metre));
});

test("one light goes off while another comes on", async () => {
  const shade = (light: number) => Array(3).fill(light ** (1 / 2.2));
  const scene: Scene = ([key, fill]) => [
    { at: [-1, 0, 0], radius: 0.9, colour: shade(key / 1000 + fill / 4000) },
    { at: [1, 0, 0], radius: 0.9, colour: shade(fill / 500) },
  ];
  const script = (key: string, fill: string) => `key.energy = ${key}\nfill.energy = ${fill}\n`;
  const [request] = (await siblings(scene, script("0.0", "300.0"), script("600.0", "0.0"), 1, SMALL))
    .requests;
  const found = scriptOf(await createFit({ minutes: null, share: 0.3 }).propose(request));
  expect(valuesOf(found)).toEqual([...near([600], 40), ...near([0], 0.3)]);
});

test("what a photograph shows and the scene lacks does not tint the result", async () => {
  const scene: Scene = (colour, script) => [
    { at: [0, 0, 0], radius: 3, colour },
    ...(script.includes("sticker") ? [{ at: [1, 1, 0], radius: 0.8, colour: [1, 1, 0] }] : []),
  ];
  const [request] = (
    await siblings(scene, "color = (0.7, 0.7, 0.7)\n", "color = (0.2, 0.3, 0.6)\n# sticker", 1, SMALL)
  ).requests;
  const goal = request.brief.goal.map((picture) => ({ ...picture, isPhotograph: true }));
  const found = scriptOf(
    await createFit({ minutes: null, share: 0.5 }).propose({ ...request, brief: { ...request.brief, goal } }),
  );
  expect(valuesOf(found)).toEqual(near([0.2, 0.3, 0.6], 0.015));
});
