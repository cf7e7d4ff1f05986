import sharp from "sharp";
import { InputError, messageOf } from "../support/errors.ts";
import { readUserFile, refuseLfsPointer } from "../support/text.ts";

export const PICTURE_EXTENSIONS = "png|jpe?g|webp|tiff?|avif|gif";

/**
 * A picture as an upright 8-bit PNG: RGB like a render, or RGBA if any of it is transparent. `converted` gives the
 * colours that its profile means, in sRGB. `stored` ignores the profile, as the paper does.
 */
export async function readPicture(path: string, colours: "stored" | "converted" = "stored"): Promise<Buffer> {
  const bytes = await readUserFile(path);
  refuseLfsPointer(bytes, path);
  try {
    const source = colours === "converted" ? await inSrgb(bytes) : bytes;
    const open = () => sharp(source, { autoOrient: true, ignoreIcc: true }).toColourspace("srgb");
    const opaque = !(await open().metadata()).hasAlpha || (await open().stats()).isOpaque;
    return await (opaque ? open().removeAlpha() : open()).png().toBuffer();
  } catch (error) {
    throw new InputError(
      `${path} cannot be read as a picture (${messageOf(error)}). Save it as a PNG or JPEG.`,
    );
  }
}

async function inSrgb(bytes: Buffer): Promise<Buffer> {
  const { hasProfile, space } = await sharp(bytes).metadata();
  if (!hasProfile) return bytes;
  // sharp skips the profile of 16-bit grey, and leaves 16-bit colour in Display P3 unless it is asked for sRGB.
  const source =
    space === "grey16"
      ? await sharp(bytes, { autoOrient: true }).keepIccProfile().toColourspace("b-w").png().toBuffer()
      : bytes;
  const image = sharp(source, { autoOrient: true });
  return (space === "rgb16" ? image.withIccProfile("srgb") : image).png({ compressionLevel: 0 }).toBuffer();
}
