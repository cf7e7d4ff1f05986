import { isSmooth } from "./axes.ts";
import { NEAR_MISS } from "./descent.ts";
import type { Lab, Sample } from "./lab.ts";
import { within } from "./plan.ts";
import { placeOf } from "./point.ts";

/**
 * Calibration cancels a draft's noise at one point, so whatever moves edges away from there looks worse than it is.
 * This judges such a near miss on better renders. If it wins, the lab is calibrated there, and that sample is given.
 */
export async function secondOpinion(lab: Lab, best: Sample, miss: Sample): Promise<Sample | null> {
  const far = lab.axes.some(
    (axis) => !isSmooth(axis) && Math.abs(placeOf(miss.point, axis) - placeOf(best.point, axis)) > 0.06,
  );
  if (!lab.plan.recalibrates || !far || miss.loss < best.loss || miss.loss > NEAR_MISS * best.loss)
    return null;
  const settings = within(lab.request.settings, 112, 8);
  const [held, offered] = await Promise.all([best, miss].map(({ point }) => lab.plainLoss(point, settings)));
  if (!(Number(offered) < 0.96 * Number(held))) return null;
  return lab.recalibrateBelow(Math.max(lab.remains(best), lab.calibration.remains), miss.point);
}
