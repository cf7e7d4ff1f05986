import sharp from "sharp";
import { InputError, messageOf } from "../support/errors.ts";

/** Three bytes a pixel, row by row. */
export interface RgbImage {
  width: number;
  height: number;
  data: Uint8Array;
}

/** The stored values: alpha is dropped, grey is repeated, 16 bits keep their high byte, and no profile applies. */
export async function decodeImage(bytes: Uint8Array): Promise<RgbImage> {
  try {
    const { data, info } = await sharp(bytes, { ignoreIcc: true })
      .removeAlpha()
      .toColourspace("srgb")
      .raw()
      .toBuffer({ resolveWithObject: true });
    return { width: info.width, height: info.height, data };
  } catch (error) {
    throw new InputError(`A picture cannot be read (${messageOf(error)}). Save it again as a PNG.`);
  }
}
