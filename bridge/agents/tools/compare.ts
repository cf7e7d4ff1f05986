import sharp from "sharp";
import { z } from "zod";
import type { RgbImage } from "../../metrics/image.ts";
import { START_NODE } from "../../protocol/events.ts";
import { InputError } from "../../support/errors.ts";
import type { Picture } from "../agent.ts";
import { contactSheet } from "../prompts/contact-sheet.ts";
import { compareShapes } from "./compare-shapes.ts";
import {
  amplify,
  crop,
  measure,
  pairViews,
  type Region,
  type ViewPair,
  WHOLE,
  worstRegions,
} from "./difference.ts";
import { CandidateId, defineTool } from "./tool.ts";

/** Three of them side by side stay under the size at which services shrink a picture. */
const PANEL = 500;

export const compare = defineTool({
  name: "compare",
  description:
    "Shows the goal, a candidate and their amplified difference, large and side by side, with the regions that hold most " +
    "of the error. The difference is grey where they agree, lighter where the goal is lighter, and tinted with the " +
    "colour that the candidate lacks. Give a region to enlarge it. For an object on an empty stage, it lays the " +
    "candidate's silhouettes over the goal's instead, and lists for each part the pixels that are `extra`, those " +
    "`missing` beside it, their box in the worst view, and its colour.",
  input: z.object({
    candidate: CandidateId.default(START_NODE),
    camera: z.string().optional().describe("One input view. By default all"),
    show: z
      .enum(["silhouettes", "pixels"])
      .optional()
      .describe("By default silhouettes on an empty stage, else pixels"),
    region: z
      .array(z.number().min(0).max(1))
      .length(4)
      .optional()
      .describe("Left, top, right and bottom, each from 0 to 1, from the picture's top left corner"),
  }),
  readOnly: true,
  needsPictures: true,
  needsSameSubject: true,
  async run({ candidate, camera, show, region: given }, context) {
    const region = (given ?? WHOLE) as Region;
    if (region[0] >= region[2] || region[1] >= region[3]) {
      throw new InputError(
        "A region is [left, top, right, bottom], with left before right and top before bottom.",
      );
    }
    if (show === "silhouettes" && !context.isOnStage)
      throw new InputError("Only an object on an empty stage has a silhouette. Leave `show` out.");
    const own = await context.candidate(candidate);
    const all = await pairViews(own.views, await context.goal());
    const pairs = all.filter((pair) => !camera || pair.camera === camera);
    if (pairs.length === 0)
      throw new InputError(`The input views are ${all.map((pair) => pair.camera).join(", ")}.`);
    if (context.isOnStage && show !== "pixels")
      return compareShapes(
        own,
        pairs.map((pair) => pair.camera),
        region,
        context,
      );
    const views = pairs.map((pair) => {
      const { pl, goalRgb, candidateRgb } = measure(pair, region);
      return { camera: pair.camera, inputPl: pl, goalRgb, candidateRgb };
    });
    const sheets = await Promise.all(pairs.map((pair) => sheetOf(pair, region, candidate)));
    return {
      value: { candidate, views, ...(given ? { region } : { worstRegions: worstRegions(pairs) }) },
      pictures: sheets.flat(),
    };
  },
});

async function sheetOf(pair: ViewPair, region: Region, candidate: string) {
  const [render, goal] = [crop(pair.render, region), crop(pair.goal, region)];
  const { image, gain } = amplify(render, goal);
  const panel = async ({ width, height, data }: RgbImage): Promise<Picture[]> => {
    const enlarged = sharp(data, { raw: { width, height, channels: 3 } }).resize(PANEL, PANEL, {
      fit: "inside",
    });
    return [{ camera: pair.camera, png: await enlarged.png().toBuffer() }];
  };
  const parts = await contactSheet([
    ["GOAL", await panel(goal)],
    ["CANDIDATE", await panel(render)],
    ["DIFFERENCE", await panel(image)],
  ]);
  const caption = `The goal, candidate ${candidate}, and their difference times ${gain}, from ${pair.camera}:`;
  return parts.flatMap((part) => (part.type === "image" ? { caption, png: part.png } : []));
}
