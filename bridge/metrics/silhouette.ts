import { decodeImage, type RgbImage } from "./image.ts";

export interface Silhouette {
  width: number;
  height: number;
  /** Row by row: the share of each pixel that the object covers, from 0 to 1. */
  cover: Float32Array;
}

export type Rgb = [number, number, number];

/** Of 255. Denoising moves a plain background by less. */
const SAME_AS_BACKGROUND = 4;
/** The share of a picture's border that must have one colour for that to be its background. */
const PLAIN_BORDER = 0.8;

/** The colour behind a picture's subject. Null where its border is not plain. */
export function backgroundOf(image: RgbImage, tolerance = SAME_AS_BACKGROUND): Rgb | null {
  const { width, height, data } = image;
  const border = [
    ...Array.from({ length: width }, (_, x) => [x, (height - 1) * width + x]),
    ...Array.from({ length: height }, (_, y) => [y * width, (y + 1) * width - 1]),
  ].flat();
  const median = (channel: number): number =>
    border.map((at) => data[3 * at + channel] ?? 0).sort((a, b) => a - b)[border.length >> 1] ?? 0;
  const colour: Rgb = [median(0), median(1), median(2)];
  const plain = border.filter((at) => distanceFrom(colour, image, at) <= tolerance);
  return plain.length >= PLAIN_BORDER * border.length ? colour : null;
}

/**
 * What differs from the background. A pixel at the outline counts by how far its colour has come from the background
 * towards its neighbours', in linear light, so that a move by less than a pixel shows.
 */
export function silhouetteOn(background: Rgb, image: RgbImage, tolerance = SAME_AS_BACKGROUND): Silhouette {
  const { width, height } = image;
  const [isObject, contrast] = [new Uint8Array(width * height), new Float32Array(width * height)];
  for (let at = 0; at < isObject.length; at++) {
    if (distanceFrom(background, image, at) <= tolerance) continue;
    isObject[at] = 1;
    contrast[at] = distanceFrom(background, image, at, (level) => (level / 255) ** 2.2);
  }
  const cover = contrast.map((own, at) => {
    if (!isObject[at]) return 0;
    const [column, row] = [at % width, Math.floor(at / width)];
    let [most, isInside] = [own, true];
    for (let y = Math.max(row - 1, 0); y <= Math.min(row + 1, height - 1); y++) {
      for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, width - 1); x++) {
        most = Math.max(most, contrast[y * width + x] ?? 0);
        isInside &&= isObject[y * width + x] === 1;
      }
    }
    return isInside ? 1 : own / most;
  });
  return { width, height, cover };
}

/**
 * The silhouettes in two pictures of a stage, from their pixels alone, so it suits drafts and tells an agent no more
 * than it sees. Null where the goal has no plain background.
 */
export async function silhouettesOf(
  render: Uint8Array,
  goal: Uint8Array,
): Promise<{ render: Silhouette; goal: Silhouette } | null> {
  const [ours, theirs] = await Promise.all([decodeImage(render), decodeImage(goal)]);
  const background = backgroundOf(theirs);
  return background && { render: silhouetteOn(background, ours), goal: silhouetteOn(background, theirs) };
}

function distanceFrom(colour: Rgb, { data }: RgbImage, at: number, scale = (level: number) => level): number {
  const apart = (channel: 0 | 1 | 2) => Math.abs(scale(data[3 * at + channel] ?? 0) - scale(colour[channel]));
  return Math.max(apart(0), apart(1), apart(2));
}
