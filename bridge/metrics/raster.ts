import { decodeImage } from "./image.ts";

export interface Size {
  width: number;
  height: number;
}

/** An RGB picture, or a difference of two, with 1 for white. */
export interface Raster extends Size {
  data: Float32Array;
}

/** The deviation of Cycles' default pixel filter, in pixels. */
const PIXEL_FILTER = 0.42;
const GAMMA = 2.2;
const PLAIN = Float32Array.from({ length: 256 }, (_, level) => level / 255);
const LINEAR = PLAIN.map((value) => value ** GAMMA);

export function pixelsOf({ width, height }: Size): number {
  return width * height;
}

export function longerSide({ width, height }: Size): number {
  return Math.max(width, height);
}

/** The size of the same aspect that has this longer side. */
export function scaledTo(size: Size, longer: number): Size {
  const scale = (side: number) => Math.max(1, Math.round((side * longer) / longerSide(size)));
  return { width: scale(size.width), height: scale(size.height) };
}

/** Brings a picture to another size much as Cycles would have rendered it there: filtered in linear light. */
export async function readRaster(png: Uint8Array, resize: (own: Size) => Size): Promise<Raster> {
  const image = await decodeImage(png);
  const { width, height } = resize(image);
  if (width === image.width && height === image.height)
    return { width, height, data: lookUp(image.data, PLAIN) };
  // The larger picture has been through the filter once already.
  const deviation = PIXEL_FILTER * Math.sqrt(Math.max(0.25, 1 - (width / image.width) ** 2));
  const { data } = resample({ ...image, data: lookUp(image.data, LINEAR) }, { width, height }, deviation);
  return { width, height, data: data.map((value) => value ** (1 / GAMMA)) };
}

/** A plain loop: `Float32Array.from` with a function is many times slower. */
function lookUp(levels: Uint8Array, table: Float32Array): Float32Array {
  const values = new Float32Array(levels.length);
  for (let i = 0; i < levels.length; i++) values[i] = table[levels[i] as number] as number;
  return values;
}

/** A Gaussian blur, sampled at the size with that longer side. `deviation` is in pixels of the result. */
export function blur(raster: Raster, longer: number, deviation: number): Raster {
  return resample(raster, scaledTo(raster, longer), deviation);
}

function resample(raster: Raster, { width, height }: Size, deviation: number): Raster {
  const across = filterRows(raster.data, raster.width, width, deviation);
  return { width, height, data: filterRows(across, raster.height, height, deviation) };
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
