import { Color } from "three";

/** A colour above 1 is a brighter light. A picker shows its hue, and keeps that brightness. */
const gain = (linear: number[]): number => Math.max(1, ...linear);

/** From a script's linear RGB to the screen's sRGB. */
export function toHex(linear: number[]): string {
  return `#${new Color()
    .fromArray(linear)
    .multiplyScalar(1 / gain(linear))
    .getHexString()}`;
}

export function fromHex(hex: string, before: number[]): number[] {
  const { r, g, b } = new Color(hex).multiplyScalar(gain(before));
  return [r, g, b].map((channel) => Number(channel.toPrecision(4)));
}
