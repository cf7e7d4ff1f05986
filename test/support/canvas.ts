import type { Locator } from "playwright-core";
import sharp from "sharp";

type Colour = (red: number, green: number, blue: number) => boolean;

export async function drawn(element: Locator, matches: Colour) {
  return colourIn(await element.screenshot(), matches);
}

/** The share of a picture's pixels that have a colour, and their centre, from 0 to 1 across and down. */
export async function colourIn(png: Uint8Array, matches: Colour) {
  const side = 128;
  const bytes = await sharp(png)
    .removeAlpha()
    .resize(side, side, { fit: "fill", kernel: "nearest" })
    .raw()
    .toBuffer();
  let [count, x, y] = [0, 0, 0];
  for (let at = 0; at < side * side; at++) {
    if (!matches(bytes.readUint8(3 * at), bytes.readUint8(3 * at + 1), bytes.readUint8(3 * at + 2))) continue;
    count++;
    x += (at % side) + 0.5;
    y += Math.floor(at / side) + 0.5;
  }
  return { share: count / side ** 2, x: x / count / side, y: y / count / side };
}
