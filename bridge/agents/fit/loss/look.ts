import { huber, huberWeight } from "../../../metrics/definitions/look.ts";
import type { Raster } from "../../../metrics/raster.ts";
import { comparedSide, compareWith } from "../../../metrics/statistics.ts";
import type { Reference } from "../../../protocol/picture-goal.ts";
import type { GoalPicture } from "../../agent.ts";
import { viewsDistance } from "../../distance.ts";
import { quantityOf } from "../problem/variables.ts";
import { join } from "./bands.ts";
import type { Loss } from "./loss.ts";

/** The look distance, for a goal that shows another subject. */
export function lookLoss(picture: GoalPicture, reference: Reference): Loss {
  const bandsOf = (statistics: Float32Array[]) => statistics.map((data) => join([{ data }]));
  return {
    isInPlace: false,
    isExact: false,
    // Some of the distance is due to the other subject, and nearly any value could take a little of that away.
    priceOfChange: 0.03,
    // Statistics say little about where things are, and a light in a wrong place can mimic the other subject's shadows.
    costOf: (variable) => (["position", "radians", "degrees"].includes(quantityOf(variable) ?? "") ? 4 : 1),
    drafts(full) {
      const resolution = comparedSide(full.resolution, reference);
      const settings = { ...full, resolution, samples: Math.min(full.samples, 4) };
      // Long probes, since a pattern of a slightly other scale has other statistics by chance alone.
      return [{ settings, probe: 0.25, box: reference.viewRegion }];
    },
    measure: (full) => viewsDistance(full, [picture]),
    async near({ full: [view] }) {
      const { theirs, statisticsOf } = await compareWith(picture.png, reference, view as Raster);
      return { featuresOf: ([draft]) => bandsOf(statisticsOf(draft as Raster)), goal: bandsOf(theirs) };
    },
    errorOf(residual) {
      // `join` has divided each band by the root of its length.
      const differences = residual.map((band) => band.map((value) => value * Math.sqrt(band.length)));
      const means = differences.map((band) => band.reduce((sum, each) => sum + huber(each), 0) / band.length);
      return {
        error: means.reduce((sum, mean) => sum + mean),
        weights: differences.map((band) => band.map((each) => Math.sqrt(huberWeight(each)))),
      };
    },
  };
}
