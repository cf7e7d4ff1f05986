import { decodeImage } from "../../metrics/image.ts";

/** A square RGB picture, or a difference of two, with 1 for white. */
export interface Raster {
  side: number;
  data: Float32Array;
}

/** The deviation of Cycles' default pixel filter, in pixels. */
const PIXEL_FILTER = 0.42;
const GAMMA = 2.2;
const PLAIN = Float32Array.from({ length: 256 }, (_, level) => level / 255);
const LINEAR = PLAIN.map((value) => value ** GAMMA);

/** Brings a picture to `side` much as Cycles would have rendered it there: filtered in linear light. */
export async function readRaster(png: Uint8Array, side: number): Promise<Raster> {
  const { width, height, data } = await decodeImage(png);
  if (width === side && height === side) return { side, data: lookUp(data, PLAIN) };
  // The larger picture has been through the filter once already.
  const deviation = PIXEL_FILTER * Math.sqrt(Math.max(0.25, 1 - (side / width) ** 2));
  const light = lookUp(data, LINEAR);
  const small = filterRows(filterRows(light, width, side, deviation), height, side, deviation);
  return { side, data: small.map((value) => value ** (1 / GAMMA)) };
}

/** A plain loop: `Float32Array.from` with a function is many times slower. */
function lookUp(levels: Uint8Array, table: Float32Array): Float32Array {
  const values = new Float32Array(levels.length);
  for (let i = 0; i < levels.length; i++) values[i] = table[levels[i] as number] as number;
  return values;
}

/** A Gaussian blur, sampled at `side`. `deviation` is in pixels of the result. */
export function blur(raster: Raster, side: number, deviation: number): Raster {
  const pass = (data: Float32Array) => filterRows(data, raster.side, side, deviation);
  return { side, data: pass(pass(raster.data)) };
}

/** The strength of the edges across, down and along a diagonal, in place of red, green and blue. */
export function edgesOf({ side, data }: Raster): Raster {
  const edges = new Float32Array(data.length);
  for (const [direction, offset] of [3, 3 * side, 3 * side + 3].entries()) {
    for (let y = 0; y < side - 1; y++) {
      for (let at = 3 * y * side; at < 3 * ((y + 1) * side - 1); at += 3) {
        let sum = 0;
        for (let i = at; i < at + 3; i++) sum += Math.abs((data[i + offset] ?? 0) - (data[i] ?? 0));
        edges[at + direction] = sum / 3;
      }
    }
  }
  return { side, data: edges };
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
    const weights = new Float32Array(count);
    let total = 0;
    for (let i = 0; i < count; i++) {
      weights[i] = Math.exp(-(((first + i - centre) / spread) ** 2) / 2);
      total += weights[i] as number;
    }
    for (let y = 0; y < height; y++) {
      let red = 0;
      let green = 0;
      let blue = 0;
      for (let i = 0, from = (y * width + first) * 3; i < count; i++, from += 3) {
        const weight = weights[i] as number;
        red += weight * (data[from] as number);
        green += weight * (data[from + 1] as number);
        blue += weight * (data[from + 2] as number);
      }
      const to = (x * height + y) * 3;
      result[to] = red / total;
      result[to + 1] = green / total;
      result[to + 2] = blue / total;
    }
  }
  return result;
}
