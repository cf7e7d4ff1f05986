import { blur, longerSide, type Raster } from "../../../metrics/raster.ts";
import { channelsOf, quantilesOf } from "../../../metrics/statistics.ts";
import type { GoalPicture } from "../../agent.ts";
import { UNEXPLAINED, viewsDistance } from "../../distance.ts";
import { draftLadder } from "../problem/drafts.ts";
import { type Bands, energy, join } from "./bands.ts";
import type { Loss } from "./loss.ts";

/**
 * The blurred bands widen the basins and reduce noise, and the fine one settles details. Pixels alone would reward
 * hiding a misplaced object, blurring an edge or fading a pattern. Contrast and tones ignore place, and so resist that.
 */
const WEIGHTS = { fine: 1, medium: 2, coarse: 2, contrast: 6, tones: 2 };
/** The first bands, which compare pixel with pixel. */
export const PIXEL_BANDS = 3;
const TONES = 128;
/** Contrast is measured in this number of regions along a picture's longer side. */
const REGIONS = 8;
/** The square of about one level in 255, below which the root would magnify rounding. */
const FLAT = 1e-5;

/** For a goal that shows this scene from this camera. */
export function pixelLoss(pictures: GoalPicture[]): Loss {
  const isExact = !pictures.some(({ isPhotograph }) => isPhotograph);
  return {
    isInPlace: true,
    isExact,
    priceOfChange: 0.012,
    drafts: draftLadder,
    measure: (full) => viewsDistance(full, pictures),
    async near({ full, goal, isStart }) {
      // At the start, what the edit will explain is as wrong as what nothing can.
      if (isExact || isStart) return { featuresOf: bandsOf, goal: bandsOf(goal) };
      const discounts = goal.map((picture, view) => discount(full[view] as Raster, picture));
      return {
        featuresOf: (views) => bandsOf(discounts.map((apply, view) => apply(views[view] as Raster))),
        goal: bandsOf(goal),
      };
    },
    errorOf: (residual) => ({ error: energy(residual) }),
  };
}

function bandsOf(views: Raster[]): Bands {
  const shrunk = (rasters: Raster[], sideFor: (side: number) => number) =>
    rasters.map((raster) => blur(raster, Math.ceil(sideFor(longerSide(raster))), 0.6));
  const fine = shrunk(views, (side) => side);
  const medium = shrunk(views, (side) => side / 4);
  const half = shrunk(fine, (side) => side / 2);
  return [
    join(fine, WEIGHTS.fine),
    join(medium, WEIGHTS.medium),
    join(
      shrunk(medium, (side) => Math.min(side / 2, 7)),
      WEIGHTS.coarse,
    ),
    join([...fine, ...half, ...medium].map(contrastOf), WEIGHTS.contrast),
    join(half.map(tonesOf), WEIGHTS.tones),
  ];
}

/** The root mean square of each channel's gradient, region by region. A pattern has the same in any phase. */
function contrastOf({ width, height, data }: Raster): Raster {
  const squares = new Float32Array(data.length);
  for (let y = 0; y < height - 1; y++) {
    for (let at = 3 * y * width; at < 3 * ((y + 1) * width - 1); at++) {
      const value = data[at] as number;
      squares[at] = ((data[at + 3] as number) - value) ** 2 + ((data[at + 3 * width] as number) - value) ** 2;
    }
  }
  const means = blur({ width, height, data: squares }, Math.min(REGIONS, longerSide({ width, height })), 0.6);
  return { ...means, data: means.data.map((mean) => Math.sqrt(mean + FLAT)) };
}

/** Each channel's values in rising order. */
function tonesOf(view: Raster): Pick<Raster, "data"> {
  const channels = channelsOf(view).map((values) => quantilesOf(values, TONES));
  return { data: new Float32Array(3 * TONES).map((_, i) => channels[i % 3]?.[Math.floor(i / 3)] ?? 0) };
}

/** Iteratively reweighted least squares for Cauchy's loss: draws a view towards the goal where `full` is far from it. */
function discount(full: Raster, goal: Raster): (view: Raster) => Raster {
  const error = (i: number) => ((full.data[i] ?? 0) - (goal.data[i] ?? 0)) ** 2;
  const weights = goal.data.map((_, i) => {
    const pixel = i - (i % 3);
    return (1 + (error(pixel) + error(pixel + 1) + error(pixel + 2)) / 3 / UNEXPLAINED ** 2) ** -0.5;
  });
  return (view) => ({
    ...view,
    data: goal.data.map((wanted, i) => wanted + (weights[i] as number) * ((view.data[i] as number) - wanted)),
  });
}
