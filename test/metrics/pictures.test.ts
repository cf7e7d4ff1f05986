import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import sharp, { type Sharp } from "sharp";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { clipInput } from "../../bridge/metrics/clip.ts";
import { Meter } from "../../bridge/metrics/meter.ts";
import { MetricThread } from "../../bridge/metrics/thread.ts";
import { checkClip } from "../../bridge/metrics/weights.ts";
import { InputError, SetupError } from "../../bridge/support/errors.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { Random } from "../../bridge/support/random.ts";
import { tempFolder } from "../support/bridge.ts";
import { reference } from "./reference.ts";

const folder = tempFolder();
const meter = new Meter(folder);
const random = new Random("pictures");

function noise(width: number, height: number, channels: 1 | 2 | 3 | 4, deep = false): Sharp {
  const levels = Array.from({ length: width * height * channels }, () =>
    random.integer(0, deep ? 65_535 : 255),
  );
  const image = sharp(deep ? Uint16Array.from(levels) : Uint8Array.from(levels), {
    raw: { width, height, channels },
  });
  const [grey, colour] = deep ? ["grey16", "rgb16"] : ["b-w", "srgb"];
  return image.toColourspace(channels < 3 ? grey : colour);
}

const PICTURES = {
  rgb: noise(40, 40, 3).png(),
  same: noise(40, 40, 3).png(),
  wide: noise(301, 230, 3).png(),
  tall: noise(7, 40, 3).png(),
  alpha: noise(40, 40, 4).png(),
  grey: noise(33, 21, 1).png(),
  greyAlpha: noise(40, 40, 2).png(),
  deep: noise(40, 40, 3, true).png(),
  deepAlpha: noise(25, 40, 4, true).png(),
  deepGrey: noise(40, 40, 1, true).png(),
  palette: noise(40, 40, 3).png({ palette: true, effort: 1 }),
  profiled: noise(40, 40, 3).withIccProfile("p3").png(),
};
const pathOf = (name: string) => join(folder, `${name}.png`);
const bytesOf = (name: string) => readFileSync(pathOf(name));
const names = Object.keys(PICTURES);

beforeAll(() => Promise.all(Object.entries(PICTURES).map(([name, image]) => image.toFile(pathOf(name)))));
afterEach(() => vi.unstubAllEnvs());
afterAll(() => meter.close());

describe("PL", () => {
  test("matches NumPy and Pillow for every pair of sizes and formats", async () => {
    expect(await sharp(pathOf("deepGrey")).metadata()).toMatchObject({ depth: "ushort", channels: 1 });
    const expected = await reference<number[][]>("pl", ...names.map(pathOf));
    for (const [i, render] of names.entries()) {
      for (const [j, goal] of names.entries()) {
        const { pl } = await meter.pixels(bytesOf(render), bytesOf(goal));
        expect(pl, `${render} against ${goal}`).toBeCloseTo(expected[i][j], 12);
        expect(pl === 0).toBe(i === j);
      }
    }
  });

  test("a damaged picture fails alone", async () => {
    await expect(meter.pixels(bytesOf("rgb").subarray(0, 200), bytesOf("rgb"))).rejects.toThrow(InputError);
    expect((await meter.pixels(bytesOf("rgb"), bytesOf("rgb"))).pl).toBe(0);
  });
});

describe("N-CLIP", () => {
  const model = join(folder, "vision_model.onnx");
  let tinyDistance: number;
  beforeAll(async () => {
    tinyDistance = await reference("tiny_model", model, pathOf("rgb"), pathOf("wide"));
  });

  test("prepares pictures as Pillow does", async () => {
    await reference("write_clip_inputs", ...names.map(pathOf));
    for (const name of names) {
      const expected = new Float32Array(new Uint8Array(readFileSync(`${pathOf(name)}.f32`)).buffer);
      const input = await clipInput(bytesOf(name));
      expect(input.length).toBe(expected.length);
      expect(
        input.findIndex((value, i) => Math.abs(value - expected[i]) > 1e-6),
        name,
      ).toBe(-1);
    }
  });

  test("runs a graph through ONNX Runtime as NumPy does, and gives exactly 0 for equal pictures", async () => {
    const thread = new MetricThread();
    const against = async (goal: string) =>
      (await thread.run("embeddings", model, bytesOf("rgb"), bytesOf(goal))).nclip;
    expect(await against("wide")).toBeCloseTo(tinyDistance, 4);
    expect(await against("rgb")).toBe(0);
    await thread.close();
  });

  test("refuses any model but the real one, in GYMBAL_CLIP or among the downloads", async () => {
    const home = tempFolder();
    mkdirSync(join(home, "models", "clip-vit-base-patch32"), { recursive: true });
    writeFileSync(join(home, "models", "clip-vit-base-patch32", "vision_model.onnx"), readFileSync(model));
    vi.stubEnv("HF_HUB_OFFLINE", "1");
    // A damaged download is fetched again. A user's own file is left alone.
    for (const [clip, place, reason, status] of [
      [folder, tempFolder(), /is not the fp32 CLIP ViT-B\/32/, "failed"],
      ["", home, /Cannot download the CLIP model while HF_HUB_OFFLINE/, "missing"],
    ] as const) {
      vi.stubEnv("GYMBAL_CLIP", clip);
      const impostor = new Meter(place);
      expect(await impostor.prepareClip()).toMatch(reason);
      await expect(impostor.embeddings(bytesOf("rgb"), bytesOf("wide"))).rejects.toThrow(SetupError);
      expect(await checkClip(place)).toMatchObject({ status });
    }
  });

  test("without weights, says why and what to do", async () => {
    vi.stubEnv("HF_HUB_OFFLINE", "1");
    vi.stubEnv("GYMBAL_CLIP", "");
    expect(await meter.prepareClip()).toMatch(/HF_HUB_OFFLINE.*GYMBAL_CLIP/);
    expect(await checkClip(folder)).toMatchObject({
      status: "missing",
      remedy: expect.stringContaining("GYMBAL_CLIP"),
    });
    vi.stubEnv("GYMBAL_CLIP", join(folder, "nowhere"));
    expect((await checkClip(folder)).detail).toMatch(/holds no vision_model.onnx/);
  });
});

describe("the meter", () => {
  test("keeps the process alive while it measures, and no longer", async () => {
    const code = `const { Meter } = await import("${pathToFileURL(packagePath("bridge", "metrics", "meter.ts"))}");
      const png = (await import("node:fs")).readFileSync(process.argv[1]);
      process.stdout.write(String((await new Meter(".").pixels(png, png)).pl));`;
    const args = ["--import", "tsx", "--input-type=module", "-e", code, pathOf("rgb")];
    expect((await promisify(execFile)(process.execPath, args)).stdout).toBe("0");
  });

  test("closing rejects what is left to measure", async () => {
    const closing = new Meter(folder);
    const jobs = Promise.allSettled([1, 2].map(() => closing.pixels(bytesOf("rgb"), bytesOf("wide"))));
    await closing.close();
    expect((await jobs).map(({ status }) => status)).toEqual(["rejected", "rejected"]);
  });
});
