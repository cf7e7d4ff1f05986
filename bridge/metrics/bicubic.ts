import type { RgbImage } from "./image.ts";

const FRACTION_BITS = 22;
const ONE = 2 ** FRACTION_BITS;

/** Pillow's bicubic resize, byte for byte. The paper's metrics use it, and sharp's differs by several levels. */
export function resizeBicubic(image: RgbImage, width: number, height: number): RgbImage {
  if (image.width === width && image.height === height) return image;
  // Each pass rounds, so their order counts. Pillow 13 begins with the columns where they shrink much more.
  if (image.height - height > Math.max(0, 2 * (image.width - width))) {
    const transposed = resizeRowsIntoColumns(image, image.width);
    return resizeBicubic(resizeRowsIntoColumns(transposed, height), width, height);
  }
  return resizeRowsIntoColumns(resizeRowsIntoColumns(image, width), height);
}

/** Transposes as it goes, so that a second call resizes the other axis and turns the picture back. */
function resizeRowsIntoColumns(image: RgbImage, length: number): RgbImage {
  const data = new Uint8Array(image.height * length * 3);
  for (let x = 0; x < length; x++) {
    const { first, weights } = kernelAt(x, image.width, length);
    for (let y = 0; y < image.height; y++) {
      for (let channel = 0; channel < 3; channel++) {
        const from = (y * image.width + first) * 3 + channel;
        let sum = ONE / 2;
        for (let i = 0; i < weights.length; i++) sum += (weights[i] ?? 0) * (image.data[from + i * 3] ?? 0);
        data[(x * image.height + y) * 3 + channel] = Math.min(255, Math.max(0, sum >> FRACTION_BITS));
      }
    }
  }
  return { width: image.height, height: length, data };
}

function kernelAt(index: number, from: number, to: number): { first: number; weights: Int32Array } {
  const scale = from / to;
  const stretch = Math.max(1, scale);
  const centre = (index + 0.5) * scale;
  const first = Math.max(0, Math.trunc(centre - 2 * stretch + 0.5));
  const end = Math.min(from, Math.trunc(centre + 2 * stretch + 0.5));
  const raw = Array.from({ length: end - first }, (_, i) => cubic((first + i + 0.5 - centre) / stretch));
  const total = raw.reduce((sum, weight) => sum + weight, 0);
  return { first, weights: Int32Array.from(raw, (weight) => (weight / total) * ONE + Math.sign(weight) / 2) };
}

/** Keys' kernel with a = -0.5. */
function cubic(offset: number): number {
  const x = Math.abs(offset);
  if (x < 1) return (1.5 * x - 2.5) * x * x + 1;
  return x < 2 ? -0.5 * (((x - 5) * x + 8) * x - 4) : 0;
}
