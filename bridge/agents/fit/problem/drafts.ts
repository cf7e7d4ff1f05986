import type { Box } from "../../../protocol/picture-goal.ts";
import { QUALITIES, type RenderSettings } from "../../../protocol/settings.ts";

/** The cheap renders on which the search runs. */
export interface Draft {
  settings: RenderSettings;
  /** The first step of a finite difference, in a variable's coordinate. */
  probe: number;
  /** The only part of the picture that is needed. */
  box?: Box;
}

/** Drafts of rising cost. The calibration takes the first whose noise does not hide the error. */
export type Drafts = [Draft, ...Draft[]];

const LADDER = [
  { resolution: 64, samples: 4, probe: 0.12 },
  { resolution: 80, samples: 8, probe: 0.09 },
  { resolution: 128, samples: 16, probe: 0.06 },
] as const;
const CHEAPEST = costOf(LADDER[0]);
/** Up to this cost, the last draft has the size and samples of a full render, and so the goal's own noise. */
const DEAREST = 32 * CHEAPEST;

/** The drafts for a run. They are denoised if full renders are, which can cut the noise of a scene to a tenth. */
export function draftLadder(full: RenderSettings): Drafts {
  const draftOf = ({ resolution, samples, probe }: Omit<RenderSettings, "denoise"> & { probe: number }) => ({
    settings: { ...cappedAt(full, resolution, samples), denoise: full.denoise },
    probe,
  });
  const [first, middle] = [draftOf(LADDER[0]), draftOf(LADDER[1])];
  const last = draftOf(costOf(full) <= DEAREST ? { ...LADDER[2], ...full } : LADDER[2]);
  if (costOf(last.settings) === costOf(first.settings)) return [first];
  return dearness(middle.settings) < dearness(last.settings) / 2 ? [first, middle, last] : [first, last];
}

export function cappedAt(full: RenderSettings, resolution: number, samples: number): RenderSettings {
  return {
    resolution: Math.min(full.resolution, resolution),
    samples: Math.min(full.samples, samples),
    denoise: false,
  };
}

/** Whether a search can afford renders at these settings along the way. */
export function isAffordable(full: RenderSettings): boolean {
  return costOf(full) <= 2 * costOf(QUALITIES.standard);
}

/** Upper bound on a render's duration, as a multiple of the cheapest draft's. */
export function dearness(settings: RenderSettings): number {
  return Math.max(1, costOf(settings) / CHEAPEST);
}

/** For comparing settings on one scene, whose aspect scales them all alike. */
function costOf({ resolution, samples }: Pick<RenderSettings, "resolution" | "samples">): number {
  return resolution ** 2 * samples;
}
