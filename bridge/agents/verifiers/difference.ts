import sharp from "sharp";
import { InputError } from "../../support/errors.ts";
import type { Picture } from "../agent.ts";
import type { VerifierDefinition } from "../definition.ts";
import { contactSheet } from "../prompts/contact-sheet.ts";
import { pairViews, type ViewPair } from "../tools/difference.ts";
import { createModelVerifier, expectedQuery, type Showing } from "./model.ts";

/** More would make render noise look like a fault. */
const MOST_GAIN = 8;
/** The share of the pixels that must not be clipped by the gain. */
const UNCLIPPED = 0.999;

const WITH_DIFFERENCES: Showing = {
  template: "difference-verifier",
  async pictures({ brief: { goal }, left, right }) {
    if (goal.length === 0) {
      throw new InputError(
        "The difference verifier needs pictures of the goal, and this goal is text alone. Choose the model alone as the verifier.",
      );
    }
    const sheets = goal.map((wanted) => {
      const alike = (views: Picture[]) => views.filter(({ camera }) => camera === wanted.camera);
      return contactSheet([
        ["LEFT", alike(left.views)],
        ["GOAL", [wanted]],
        ["RIGHT", alike(right.views)],
      ]);
    });
    const candidates = (await Promise.all(sheets)).flat();
    const [lefts, rights] = await Promise.all([pairViews(left.views, goal), pairViews(right.views, goal)]);
    const gain = sharedGain([...lefts, ...rights]);
    const drawn = (pairs: ViewPair[]) => Promise.all(pairs.map((pair) => drawDifference(pair, gain)));
    const differences = await contactSheet([
      ["LEFT", await drawn(lefts)],
      ["RIGHT", await drawn(rights)],
    ]);
    return { candidates, differences };
  },
};

/** One value a pixel, the root mean square over its channels. In colour, an error in blue would look dimmer. */
function differenceOf({ render, goal }: ViewPair): Float32Array {
  const error = (at: number) => (goal.data[at] ?? 0) - (render.data[at] ?? 0);
  return new Float32Array(goal.width * goal.height).map(
    (_, pixel) => Math.hypot(error(3 * pixel), error(3 * pixel + 1), error(3 * pixel + 2)) / Math.sqrt(3),
  );
}

/** One for both candidates and all views. With a gain of its own, a small error would look like a large one. */
function sharedGain(pairs: ViewPair[]): number {
  const largest = pairs.map((pair) => {
    const sorted = differenceOf(pair).sort();
    return sorted[Math.floor(UNCLIPPED * (sorted.length - 1))] ?? 0;
  });
  return Math.min(MOST_GAIN, 255 / Math.max(...largest));
}

async function drawDifference(pair: ViewPair, gain: number): Promise<Picture> {
  const { width, height } = pair.render;
  const data = Uint8ClampedArray.from(differenceOf(pair), (value) => gain * value);
  const picture = sharp(data, { raw: { width, height, channels: 1 } });
  return { camera: pair.camera, png: await picture.png().toBuffer() };
}

export const differenceJudge: VerifierDefinition = {
  name: "difference:",
  argument: "MODEL",
  label: "With difference pictures",
  summary: "A model sees each candidate beside the goal, and where each differs from it.",
  options: ["prompts"],
  needsPictures: true,
  create: ({ config, argument }) =>
    createModelVerifier({ model: argument, prompts: config.prompts }, WITH_DIFFERENCES),
  // One picture for each of the usual two input views, and one of the differences.
  expects: ({ argument }) => [expectedQuery(argument, 3)],
};
