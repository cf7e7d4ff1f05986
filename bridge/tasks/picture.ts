import sharp from "sharp";
import { InputError, messageOf } from "../support/errors.ts";
import { readUserFile, refuseLfsPointer } from "../support/text.ts";

export const PICTURE_EXTENSIONS = "png|jpe?g|webp|tiff?|avif|gif";

/** A user's picture in the form of a render: an upright 8-bit RGB PNG. Alpha is dropped, as the paper's PL does. */
export async function readPicture(path: string): Promise<Buffer> {
  const bytes = await readUserFile(path);
  refuseLfsPointer(bytes, path);
  try {
    const picture = sharp(bytes, { autoOrient: true, ignoreIcc: true });
    return await picture.removeAlpha().toColourspace("srgb").png().toBuffer();
  } catch (error) {
    throw new InputError(
      `${path} cannot be read as a picture (${messageOf(error)}). Save it as a PNG or JPEG.`,
    );
  }
}
