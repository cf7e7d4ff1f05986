import { blur, longerSide, type Raster } from "../../../metrics/raster.ts";

/** Along a picture's longer side. */
const REGIONS = 8;
/** The square of about one level in 255, below which the root would magnify rounding. */
const FLAT = 1e-5;

/** The root mean square of each channel's gradient, region by region. A pattern has the same in any phase. */
export function contrastOf({ width, height, data }: Raster): Raster {
  const squares = new Float32Array(data.length);
  for (let y = 0; y < height - 1; y++) {
    for (let at = 3 * y * width; at < 3 * ((y + 1) * width - 1); at++) {
      const value = data[at] as number;
      squares[at] = ((data[at + 3] as number) - value) ** 2 + ((data[at + 3 * width] as number) - value) ** 2;
    }
  }
  const means = blur({ width, height, data: squares }, Math.min(REGIONS, longerSide({ width, height })), 0.6);
  return { ...means, data: means.data.map((mean) => Math.sqrt(mean + FLAT)) };
}
