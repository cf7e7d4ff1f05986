type Rgb = [number, number, number];

/** Nine even stops of the inferno colour map (CC0): it grows lighter throughout, so it reads without hue. */
const STOPS: Rgb[] = [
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

/** The sRGB colour, in bytes, for a share from 0 to 1. Shares outside take the nearer end. */
export function heatColor(share: number): Rgb {
  const place = Math.min(Math.max(share, 0), 1) * (STOPS.length - 1);
  const low = STOPS[Math.floor(place)];
  const high = STOPS[Math.ceil(place)];
  if (!low || !high) return [0, 0, 0];
  const mix = (channel: 0 | 1 | 2) => Math.round(low[channel] + (high[channel] - low[channel]) * (place % 1));
  return [mix(0), mix(1), mix(2)];
}
