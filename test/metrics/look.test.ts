import sharp from "sharp";
import { expect, test } from "vitest";
import { look } from "../../bridge/metrics/definitions/look.ts";
import { statisticsPair } from "../../bridge/metrics/statistics.ts";
import { WHOLE } from "../../bridge/protocol/picture-goal.ts";
import { Random } from "../../bridge/support/random.ts";

const SIDE = 48;

function paint(colourAt: (x: number, y: number) => number[]): Promise<Buffer> {
  const pixels = Array.from({ length: SIDE ** 2 }, (_, i) =>
    colourAt((i % SIDE) / SIDE, Math.floor(i / SIDE) / SIDE),
  );
  const data = Uint8ClampedArray.from(pixels.flat(), (value) => 255 * value);
  return sharp(data, { raw: { width: SIDE, height: SIDE, channels: 3 } })
    .png()
    .toBuffer();
}

const distance = async (render: Buffer, goal: Buffer, isMaterial: boolean) =>
  look.measure(await statisticsPair(render, goal, { region: WHOLE, viewRegion: WHOLE, isMaterial }));

/** `density` is the number of spots for each cell of the pattern. */
function spots(seed: number, scale: number, density: number): Promise<Buffer> {
  const random = new Random(seed);
  const centres = Array.from({ length: density * scale ** 2 }, () => [random.uniform(), random.uniform()]);
  return paint((x, y) => {
    const nearest = scale * Math.min(...centres.map(([u, v]) => Math.hypot(x - u, y - v)));
    const cover = Math.min(1, Math.max(0, 2.5 - 5 * nearest));
    return [0.8 - 0.5 * cover, 0.7 - 0.3 * cover, 0.4];
  });
}

test.each([0, 1, 2])(
  "a pattern's scale counts for more than how much its spots cover (seed %i)",
  async (seed) => {
    const goal = await spots(seed, 8, 0.5);
    const sparser = await distance(await spots(seed + 10, 8, 0.35), goal, true);
    for (const scale of [5, 12])
      expect(await distance(await spots(seed + 10, scale, 0.5), goal, true)).toBeGreaterThan(sparser);
  },
);

test("noise does not make a plain material worse than one of two colours", async () => {
  const random = new Random(0);
  const plain = (noise: number, contrast: number) =>
    paint((x) => Array(3).fill(0.5 + noise * random.normal() + contrast * Math.sin(9 * x)));
  const goal = await plain(0, 0);
  expect(await distance(await plain(0.01, 0), goal, true)).toBeLessThan(
    await distance(await plain(0.01, 0.08), goal, true),
  );
});

test("the side that a light comes from counts for more than the subject's shadows", async () => {
  const lit = (side: number, shadow: number) =>
    paint((x, y) => Array(3).fill(Math.abs(y - 0.5) < shadow ? 0.1 : 0.5 + 0.3 * side * (x - 0.5)));
  const goal = await lit(1, 0.05);
  expect(await distance(await lit(1, 0), goal, false)).toBeLessThan(
    await distance(await lit(-1, 0.05), goal, false),
  );
});
