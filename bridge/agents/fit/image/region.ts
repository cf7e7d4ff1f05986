import sharp from "sharp";
import type { Raster, Size } from "../../../metrics/raster.ts";
import type { Region } from "../../../protocol/settings.ts";

/**
 * The denoiser pools 16 pixels, counted from the bottom left. A region on that grid is denoised like the whole picture.
 */
const GRID = 16;
/** Width of the border in which a region's denoising differs from the whole picture's. */
const MARGIN = 2;
/** The region stays while it has this share of the best region's error, since moving it costs a new Jacobian. */
const GOOD_ENOUGH = 0.6;

/** The square of that side in which two pictures of one size differ most. */
export function worstRegion(a: Raster, b: Raster, side: number, present?: Region): Region {
  const [width, height] = [Math.min(side, a.width), Math.min(side, a.height)];
  const offsets = (room: number) => {
    const onGrid = Array.from({ length: Math.ceil(room / GRID) }, (_, i) => i * GRID);
    return [...onGrid, room];
  };
  const errorIn = (region: Region) => {
    const [ours, theirs] = [crop(a, region).data, crop(b, region).data];
    return ours.reduce((sum, value, i) => sum + (value - (theirs[i] as number)) ** 2, 0);
  };
  const worst = offsets(a.width - width)
    .flatMap((left) =>
      offsets(a.height - height).map((bottom) => ({ left, top: a.height - height - bottom, width, height })),
    )
    .map((region) => ({ region, error: errorIn(region) }))
    .reduce((best, other) => (other.error > best.error ? other : best));
  return present && errorIn(present) >= GOOD_ENOUGH * worst.error ? present : worst.region;
}

/** Cuts out a region, without the margin in which denoising differs. */
export function crop(raster: Raster, region: Region): Raster {
  const { left, top, width, height } = inner(region, raster);
  const data = new Float32Array(width * height * 3);
  for (let y = 0; y < height; y++) {
    const from = ((top + y) * raster.width + left) * 3;
    data.set(raster.data.subarray(from, from + width * 3), y * width * 3);
  }
  return { width, height, data };
}

/** A region of one PNG over another of the same size. */
export async function paste(png: Uint8Array, region: Region, onto: Uint8Array): Promise<Buffer> {
  const input = await sharp(png).extract(region).png({ compressionLevel: 0 }).toBuffer();
  return sharp(onto)
    .composite([{ input, left: region.left, top: region.top }])
    .removeAlpha()
    .png({ compressionLevel: 1 })
    .toBuffer();
}

function inner(region: Region, whole: Size): Region {
  const within = (first: number, length: number, all: number) => {
    const [from, to] = [first > 0 ? first + MARGIN : 0, first + length < all ? first + length - MARGIN : all];
    return [from, to - from] as const;
  };
  const [left, width] = within(region.left, region.width, whole.width);
  const [top, height] = within(region.top, region.height, whole.height);
  return { left, top, width, height };
}
