import sharp from "sharp";
import { resizeBicubic } from "../../metrics/bicubic.ts";
import { decodeImage } from "../../metrics/image.ts";
import type { Candidate } from "../agent.ts";
import { type Coverage, coverageOf } from "../shape/coverage.ts";
import { errorByPart, overlayOf } from "../shape/overlay.ts";
import { shapeOf } from "../shape/shapes.ts";
import { overlapOf } from "../shape/targets.ts";
import { crop, type Region } from "./difference.ts";
import type { ToolContext, ToolResult } from "./tool.ts";

const MOST_PARTS = 15;

/** What `compare` gives on a stage, for the views `cameras`. Only the pictures are cut to `region`. */
export async function compareShapes(
  { id, script, views }: Candidate,
  cameras: string[],
  region: Region,
  context: ToolContext,
): Promise<ToolResult> {
  const { parts, targets: all } = await shapeOf(script, context);
  const targets = all.filter(({ view }) => cameras.includes(view.camera));
  const coverages = targets.map(({ view }) => coverageOf(parts, view));
  const renders = await Promise.all(
    targets.map(async ({ view }) => {
      const png = views.find(({ camera }) => camera === view.camera)?.png as Uint8Array;
      return resizeBicubic(await decodeImage(png), view.width, view.height);
    }),
  );
  const errors = errorByPart(parts, targets, coverages, renders);
  const pictures = targets.map(async (target, at) => {
    const { data, width, height } = crop(overlayOf(target, coverages[at] as Coverage), region);
    const { view } = target;
    const picture = sharp(data, { raw: { width, height, channels: 3 } });
    return {
      caption: `Candidate ${id} over the goal, from ${view.camera}. Red is missing, blue is extra, and yellow lines part its objects:`,
      png: await picture.resize(view.width, view.height, { fit: "inside" }).png().toBuffer(),
    };
  });
  return {
    value: {
      candidate: id,
      iou: Number(overlapOf(targets, coverages).toFixed(3)),
      parts: errors.slice(0, MOST_PARTS),
      ...(errors.length > MOST_PARTS && { betterParts: errors.length - MOST_PARTS }),
    },
    pictures: await Promise.all(pictures),
  };
}
