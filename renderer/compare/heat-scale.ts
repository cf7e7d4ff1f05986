type Rgb = [number, number, number];

/** Evenly spaced sRGB stops, in bytes. Lightness runs one way throughout, so a scale reads without hue. */
export type Scale = readonly Rgb[];

/** After the inferno colour map (CC0). */
export const DIFFERENCE_SCALE: Scale = [
  [0, 0, 4],
  [33, 12, 74],
  [87, 16, 110],
  [138, 34, 106],
  [188, 55, 84],
  [228, 90, 49],
  [249, 142, 9],
  [249, 203, 53],
  [252, 255, 164],
];

/** From clay to red: on a lit surface, black would hide the shape. */
export const DISTANCE_SCALE: Scale = [
  [205, 209, 216],
  [250, 196, 70],
  [244, 130, 36],
  [222, 56, 44],
  [160, 12, 66],
];

/** The colour for a share from 0 to 1. Shares outside take the nearer end. */
export function heatColor(scale: Scale, share: number): Rgb {
  const place = Math.min(Math.max(share, 0), 1) * (scale.length - 1);
  const low = scale[Math.floor(place)];
  const high = scale[Math.ceil(place)];
  if (!low || !high) return [0, 0, 0];
  const mix = (channel: 0 | 1 | 2) => Math.round(low[channel] + (high[channel] - low[channel]) * (place % 1));
  return [mix(0), mix(1), mix(2)];
}
