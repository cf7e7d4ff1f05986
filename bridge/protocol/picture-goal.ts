import { z } from "zod";

const Share = z.number().min(0).max(1);
const Triple = z.tuple([z.number(), z.number(), z.number()]);
/** A smaller part of a picture has too few pixels for statistics. */
const LEAST_SIDE = 0.05;

/** A part of a picture, in shares of its width and height, from its top left corner. */
export const Box = z
  .object({ left: Share, top: Share, width: Share.min(LEAST_SIDE), height: Share.min(LEAST_SIDE) })
  .refine(
    ({ left, top, width, height }) => Math.max(left + width, top + height) <= 1.001,
    "it must lie within the picture: left + width and top + height are at most 1",
  );
export type Box = z.infer<typeof Box>;

export const WHOLE: Box = { left: 0, top: 0, width: 1, height: 1 };

/** A goal picture of another subject. Its `region` is compared with `viewRegion` of a render. */
export const Reference = z.object({ region: Box.default(WHOLE), viewRegion: Box.default(WHOLE) });
export type Reference = z.infer<typeof Reference>;

/** Where a picture was taken from, relative to the scene's camera and along that camera's axes. */
export const Viewpoint = z.object({
  /** A rotation vector, in radians. */
  turn: Triple,
  move: Triple,
  /** The factor on the focal length. */
  zoom: z.number().positive(),
});
export type Viewpoint = z.infer<typeof Viewpoint>;

/** Goal pictures of this scene, taken from about where its cameras stand. */
export const Photograph = z.object({
  /** False where the scene's outlines were not found in a picture, from any place near its camera. */
  linesUp: z.boolean().default(true),
  /** For each camera that its picture was not taken from. Its views are rendered from here instead. */
  viewpoints: z.record(z.string(), Viewpoint).default({}),
});
export type Photograph = z.infer<typeof Photograph>;

export const DOES_NOT_LINE_UP =
  "The picture does not line up with the scene, from the camera or from near it. If it shows another subject with the look that you want, use it as a reference.";
