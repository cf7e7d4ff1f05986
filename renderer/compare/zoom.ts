import type { Point } from "./pixels.ts";

/** The part of a picture in view: its top left corner, and how many times it is enlarged. */
export interface Zoom extends Point {
  scale: number;
}

export const WHOLE: Zoom = { x: 0, y: 0, scale: 1 };
export const MAX_SCALE = 64;

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);

/** Moves the picture by a share of the frame, but never away from the frame's edges. */
export function pan({ x, y, scale }: Zoom, by: Point): Zoom {
  const limit = 1 - 1 / scale;
  return { scale, x: clamp(x - by.x / scale, 0, limit), y: clamp(y - by.y / scale, 0, limit) };
}

/** Keeps what is under `anchor`, a place in the frame, where it is. */
export function zoomBy(zoom: Zoom, factor: number, anchor: Point = { x: 0.5, y: 0.5 }): Zoom {
  return pan({ ...inPicture(zoom, anchor), scale: clamp(zoom.scale * factor, 1, MAX_SCALE) }, anchor);
}

export function inPicture({ x, y, scale }: Zoom, place: Point): Point {
  return insidePicture({ x: x + place.x / scale, y: y + place.y / scale });
}

export function inFrame({ x, y, scale }: Zoom, point: Point): Point {
  return { x: (point.x - x) * scale, y: (point.y - y) * scale };
}

export function insidePicture({ x, y }: Point): Point {
  return { x: clamp(x, 0, 1 - 1e-9), y: clamp(y, 0, 1 - 1e-9) };
}

/** Pans just far enough to bring `point` into view. */
export function follow(zoom: Zoom, point: Point): Zoom {
  const { x, y } = inFrame(zoom, point);
  return pan(zoom, { x: clamp(x, 0.1, 0.9) - x, y: clamp(y, 0.1, 0.9) - y });
}
