import { QUALITIES, type RenderSettings } from "../../../protocol/settings.ts";

/** The cheap renders on which the search runs. */
export interface Draft {
  settings: RenderSettings;
  /** The first step of a finite difference, in a variable's coordinate. */
  probe: number;
  /** Side in pixels of a square region. Only that region is rendered, where the picture differs most from the goal. */
  side?: number;
}

/** Drafts of rising cost. The calibration takes the first whose noise does not hide the error. */
export type Drafts = [Draft, ...Draft[]];

const LADDER = [
  { resolution: 64, samples: 4, probe: 0.12 },
  { resolution: 80, samples: 8, probe: 0.09 },
  { resolution: 128, samples: 16, probe: 0.06 },
] as const;
/** Possible sides of a region. The first that costs at most a third of the finest draft is used. */
const SIDES = [64, 48];
const CHEAPEST = costOf(LADDER[0]);
/** Up to this cost, the last draft has the size and samples of a full render, and so the goal's own noise. */
const DEAREST = 32 * CHEAPEST;

/** The drafts for a run. They are denoised if full renders are, which can cut the noise of a scene to a tenth. */
export function draftLadder(full: RenderSettings, { regions = true } = {}): Drafts {
  const draftOf = ({ resolution, samples, probe }: Omit<RenderSettings, "denoise"> & { probe: number }) => ({
    settings: { ...cappedAt(full, resolution, samples), denoise: full.denoise },
    probe,
  });
  const [first, middle] = [draftOf(LADDER[0]), draftOf(LADDER[1])];
  const last = draftOf(costOf(full) <= DEAREST ? { ...LADDER[2], ...full } : LADDER[2]);
  if (costOf(last.settings) === costOf(first.settings)) return [first];
  // With the goal's own pixels and samples, a region has the goal's own noise, which then cancels.
  const side = SIDES.find((resolution) => 3 * costOf({ ...full, resolution }) <= costOf(last.settings));
  const partial = regions && side ? { settings: full, probe: last.probe, side } : null;
  const isOfUse = dearness(middle) < Math.min(dearness(last) / 2, dearness(partial ?? last));
  return [first, ...(isOfUse ? [middle] : []), ...(partial ? [partial] : []), last];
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
export function dearness({ settings, side }: Pick<Draft, "settings" | "side">): number {
  return Math.max(1, costOf({ ...settings, resolution: side ?? settings.resolution }) / CHEAPEST);
}

/** For comparing settings on one scene, whose aspect scales them all alike. */
function costOf({ resolution, samples }: Pick<RenderSettings, "resolution" | "samples">): number {
  return resolution ** 2 * samples;
}
