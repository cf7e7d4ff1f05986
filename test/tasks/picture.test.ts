import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp, { type Sharp } from "sharp";
import { expect, test } from "vitest";
import { readPicture } from "../../bridge/tasks/picture.ts";
import { tempFolder } from "../support/bridge.ts";
import { linearProfile, withProfile } from "../support/icc.ts";

const filled = (r: number, g: number, b: number, alpha = 1) =>
  sharp({ create: { width: 4, height: 2, channels: alpha < 1 ? 4 : 3, background: { r, g, b, alpha } } });
const linear = async (image: Sharp, space: "GRAY" | "RGB ") =>
  withProfile(await image.png().toBuffer(), linearProfile(space));

async function read(file: Promise<Buffer>, colours: "stored" | "converted") {
  const path = join(tempFolder(), "goal");
  await writeFile(path, await file);
  const png = sharp(await readPicture(path, colours));
  const { width, channels, hasProfile, depth } = await png.metadata();
  return { width, hasProfile, depth, pixel: [...(await png.raw().toBuffer()).subarray(0, channels)] };
}

// Linear light of 55 in 255 is 128 in sRGB.
test.each<[string, () => Promise<Buffer>, number[], number]>([
  ["no profile", () => filled(40, 200, 60).png().toBuffer(), [40, 200, 60], 0],
  ["sRGB", () => filled(40, 200, 60).withIccProfile("srgb").png().toBuffer(), [40, 200, 60], 0],
  ["Display P3", () => filled(40, 200, 60).withIccProfile("p3").png().toBuffer(), [40, 200, 60], 2],
  ["linear RGB", () => linear(filled(55, 255, 0), "RGB "), [128, 255, 0], 1],
  ["linear RGB and alpha", () => linear(filled(55, 255, 0, 0.2), "RGB "), [128, 255, 0, 51], 1],
  ["16-bit linear RGB", () => linear(filled(55, 200, 55).toColourspace("rgb16"), "RGB "), [128, 229, 128], 1],
  ["linear grey", () => linear(filled(55, 55, 55).toColourspace("b-w"), "GRAY"), [128, 128, 128], 1],
  [
    "16-bit linear grey",
    () => linear(filled(55, 55, 55).toColourspace("grey16"), "GRAY"),
    [128, 128, 128],
    1,
  ],
  [
    "CMYK",
    () => filled(150, 120, 90).withIccProfile("cmyk").jpeg({ quality: 100 }).toBuffer(),
    // As Pillow converts it.
    [146, 115, 72],
    5,
  ],
  [
    "a damaged profile",
    async () => withProfile(await filled(9, 99, 9).png().toBuffer(), Buffer.alloc(200)),
    [9, 99, 9],
    0,
  ],
])("a picture with %s is converted to plain sRGB", async (_, make, expected, tolerance) => {
  const { pixel, ...format } = await read(make(), "converted");
  expect(format).toEqual({ width: 4, hasProfile: false, depth: "uchar" });
  const snapped = pixel.map((value, at) =>
    Math.abs(value - expected[at]) <= tolerance ? expected[at] : value,
  );
  expect(snapped).toEqual(expected);
});

test("a converted picture is turned upright once, and the paper's rule keeps the stored values", async () => {
  const photograph = filled(40, 200, 60)
    .withIccProfile("p3")
    .withMetadata({ orientation: 6 })
    .jpeg()
    .toBuffer();
  expect((await read(photograph, "converted")).width).toBe(2);
  expect((await read(linear(filled(55, 255, 0), "RGB "), "stored")).pixel).toEqual([55, 255, 0]);
});
