import { z } from "zod";

const Share = z.number().min(0).max(1);
const Triple = z.tuple([z.number(), z.number(), z.number()]);
/** A smaller part of a picture has too few pixels for statistics. */
export const LEAST_SIDE = 0.05;

/** A part of a picture, in shares of its width and height, from its top left corner. */
export const Box = z
  .object({ left: Share, top: Share, width: Share.min(LEAST_SIDE), height: Share.min(LEAST_SIDE) })
  .refine(
    ({ left, top, width, height }) => Math.max(left + width, top + height) <= 1.001,
    "it must lie within the picture: left + width and top + height are at most 1",
  );
export type Box = z.infer<typeof Box>;

/** From "left,top,width,height". Null where that is no box. */
export function parseBox(text: string): Box | null {
  const [left, top, width, height, ...more] = text
    .split(",")
    .map((part) => Number(part.trim() || Number.NaN));
  return (more.length === 0 && Box.safeParse({ left, top, width, height }).data) || null;
}

export function formatBox({ left, top, width, height }: Box): string {
  return [left, top, width, height].map((share) => Number(share.toFixed(2))).join(", ");
}

export const WHOLE: Box = { left: 0, top: 0, width: 1, height: 1 };

/** A goal picture of another subject. Its `region` is compared with `viewRegion` of a render. */
export const Reference = z.object({
  region: Box.default(WHOLE),
  viewRegion: Box.default(WHOLE),
  /** Its material is what is wanted. Otherwise its light is. */
  isMaterial: z.boolean().optional(),
});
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

/** A point on an edge: its pixel, its distance along the camera's axis, its normal's angle, and its object's number. */
const EdgePoint = z.object({
  x: z.number(),
  y: z.number(),
  depth: z.number(),
  normal: z.number(),
  object: z.number(),
});
const Pair = z.tuple([z.number(), z.number()]);

/** The edges of a view. A point lands at `centre` plus `focal` times its place, over its depth if in perspective. */
export const Outlines = z.object({
  width: z.number().int(),
  height: z.number().int(),
  focal: Pair,
  centre: Pair,
  isOrthographic: z.boolean(),
  shapes: z.array(EdgePoint),
  colours: z.array(EdgePoint),
});
export type Outlines = z.infer<typeof Outlines>;

function describeViewpoint({ turn, zoom }: Viewpoint): string {
  const degrees = (Math.hypot(...turn) * 180) / Math.PI;
  return `turned by ${degrees.toFixed(1)}°, with ${Math.round(100 * zoom)}% of its focal length`;
}

/** How a task's pictures are compared with renders. Empty where that is plainly pixel by pixel. */
export function describePictureGoal({
  photograph,
  reference,
}: {
  photograph?: Photograph;
  reference?: Reference;
}): string {
  if (reference)
    return `The goal shows another subject. Its region ${formatBox(reference.region)} is compared with the region ${formatBox(reference.viewRegion)} of the render (left, top, width, height).`;
  const viewpoints = Object.entries(photograph?.viewpoints ?? {}).map(
    ([camera, viewpoint]) =>
      `The picture is not quite from ${camera}, so renders use a copy of that camera, ${describeViewpoint(viewpoint)}.`,
  );
  return viewpoints.join(" ");
}
