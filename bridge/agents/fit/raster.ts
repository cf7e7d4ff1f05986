import { decodeImage } from "../../metrics/image.ts";

/** A square RGB picture, or a difference of two, with 1 for white. */
export interface Raster {
  side: number;
  data: Float32Array;
}

/** The deviation of Cycles' default pixel filter, in pixels. */
const PIXEL_FILTER = 0.42;
const GAMMA = 2.2;

/** Brings a picture to `side` much as Cycles would have rendered it there: filtered in linear light. */
export async function readRaster(png: Uint8Array, side: number): Promise<Raster> {
  const { width, height, data } = await decodeImage(png);
  if (width === side && height === side)
    return { side, data: Float32Array.from(data, (level) => level / 255) };
  const linear = Float32Array.from({ length: 256 }, (_, level) => (level / 255) ** GAMMA);
  // The larger picture has been through the filter once already.
  const deviation = PIXEL_FILTER * Math.sqrt(Math.max(0.25, 1 - (side / width) ** 2));
  const light = Float32Array.from(data, (level) => linear[level] ?? 0);
  const small = filterRows(filterRows(light, width, side, deviation), height, side, deviation);
  return { side, data: small.map((value) => value ** (1 / GAMMA)) };
}

/** A Gaussian blur, sampled at `side`. `deviation` is in pixels of the result. */
export function blur(raster: Raster, side: number, deviation: number): Raster {
  const pass = (data: Float32Array) => filterRows(data, raster.side, side, deviation);
  return { side, data: pass(pass(raster.data)) };
}

/** Transposes as it goes, so that a second call filters the other axis and turns the picture back. */
function filterRows(data: Float32Array, width: number, length: number, deviation: number): Float32Array {
  const height = data.length / 3 / width;
  const result = new Float32Array(height * length * 3);
  const scale = width / length;
  const spread = Math.max(deviation * scale, 0.4);
  for (let x = 0; x < length; x++) {
    const centre = (x + 0.5) * scale - 0.5;
    const first = Math.max(0, Math.ceil(centre - 2.5 * spread));
    const count = Math.min(width - 1, Math.floor(centre + 2.5 * spread)) - first + 1;
    const weights = Float32Array.from({ length: count }, (_, i) =>
      Math.exp(-(((first + i - centre) / spread) ** 2) / 2),
    );
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    for (let y = 0; y < height; y++) {
      for (let channel = 0; channel < 3; channel++) {
        const from = (y * width + first) * 3 + channel;
        let sum = 0;
        for (let i = 0; i < count; i++) sum += (weights[i] ?? 0) * (data[from + i * 3] ?? 0);
        result[(x * height + y) * 3 + channel] = sum / total;
      }
    }
  }
  return result;
}
