import { blur, longerSide, type Raster } from "../../metrics/raster.ts";

/** A smaller slope, per pixel, may be noise or compression. */
const FAINT = 0.003;
/** Detail under this many pixels is mostly noise. */
const GRAIN = 0.8;
/** An edge counts as far as it stands out from the slopes within this many pixels. */
const SURROUNDINGS = 4;

/**
 * The direction of the edge at each pixel, whatever its contrast or sign: the structure tensor (Bigün and Granlund,
 * 1987) as a vector at twice the angle, in the first two channels. Unrelated edges cancel out.
 */
export function edgeField(picture: Raster): Raster {
  const { width, height, data } = smooth(picture, GRAIN);
  const tensor = { width, height, data: new Float32Array(data.length) };
  for (let y = 1; y < height - 1; y++) {
    for (let at = 3 * (y * width + 1); at < 3 * ((y + 1) * width - 1); at += 3) {
      let [xx, xy, yy] = [0, 0, 0];
      for (let i = at; i < at + 3; i++) {
        const across = ((data[i + 3] as number) - (data[i - 3] as number)) / 2;
        const down = ((data[i + 3 * width] as number) - (data[i - 3 * width] as number)) / 2;
        [xx, xy, yy] = [xx + across * across, xy + across * down, yy + down * down];
      }
      tensor.data.set([xx - yy, 2 * xy, xx + yy], at);
    }
  }
  const [near, around] = [smooth(tensor, 0.5).data, smooth(tensor, SURROUNDINGS).data];
  const strength = (at: number) => (near[at] as number) + 2 * (around[at] as number) + 3 * FAINT ** 2;
  return { width, height, data: near.map((value, i) => value / strength(i - (i % 3) + 2)) };
}

export function smooth(raster: Raster, pixels: number): Raster {
  return blur(raster, longerSide(raster), pixels);
}

/** From -1 to 1: how clearly the field has an edge there whose doubled angle has that cosine and sine. */
export function agreementAt({ width, height, data }: Raster, x: number, y: number, cos: number, sin: number) {
  if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1)) return 0;
  const column = Math.floor(x);
  const row = Math.floor(y);
  const right = x - column;
  const below = y - row;
  const at = 3 * (row * width + column);
  const upper = (1 - below) * (1 - right);
  const lower = below * (1 - right);
  const next = at + 3 * width;
  let sum = 0;
  for (let i = 0; i < 2; i++) {
    const value =
      upper * (data[at + i] as number) +
      (1 - below - upper) * (data[at + 3 + i] as number) +
      lower * (data[next + i] as number) +
      (below - lower) * (data[next + 3 + i] as number);
    sum += value * (i === 0 ? cos : sin);
  }
  return sum;
}
