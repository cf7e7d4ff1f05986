import sharp from "sharp";
import { InputError, messageOf } from "../support/errors.ts";

/** Three bytes a pixel, row by row. */
export interface RgbImage {
  width: number;
  height: number;
  data: Uint8Array;
}

/** The stored values: grey is repeated, 16 bits keep their high byte, and no colour profile applies. */
export async function decodeImage(
  bytes: Uint8Array,
  alpha: "dropped" | "on-white" = "dropped",
): Promise<RgbImage> {
  try {
    const image = sharp(bytes, { ignoreIcc: true }).toColourspace("srgb");
    const { data, info } = await (alpha === "dropped" ? image.removeAlpha() : image)
      .raw()
      .toBuffer({ resolveWithObject: true });
    return { width: info.width, height: info.height, data: info.channels === 4 ? onWhite(data) : data };
  } catch (error) {
    throw new InputError(`A picture cannot be read (${messageOf(error)}). Save it again as a PNG.`);
  }
}

/** Rounds as Pillow does. sharp's `flatten` truncates. */
function onWhite(rgba: Uint8Array): Uint8Array {
  return new Uint8Array((rgba.length / 4) * 3).map((_, i) => {
    const pixel = Math.floor(i / 3) * 4;
    return Math.round(255 - ((255 - (rgba[pixel + (i % 3)] ?? 0)) * (rgba[pixel + 3] ?? 0)) / 255);
  });
}
