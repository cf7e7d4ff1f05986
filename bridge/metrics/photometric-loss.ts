import { resizeBicubic } from "./bicubic.ts";
import { decodeImage } from "./image.ts";

/** PL: the mean squared difference of RGB values from 0 to 1, with the goal resized to the render. */
export async function photometricLoss(render: Uint8Array, goal: Uint8Array): Promise<number> {
  const [{ width, height, data }, target] = await Promise.all([decodeImage(render), decodeImage(goal)]);
  const wanted = resizeBicubic(target, width, height).data;
  let sum = 0;
  for (let i = 0; i < data.length; i++) sum += ((data[i] ?? 0) - (wanted[i] ?? 0)) ** 2;
  return sum / data.length / 255 ** 2;
}
