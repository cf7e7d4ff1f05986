import type { RenderSettings } from "../../protocol/settings.ts";

export interface Draft {
  settings: RenderSettings;
  /** The first step of a finite difference, along an axis. */
  probe: number;
}

/** Where a search stands when it chooses its drafts. */
export interface Standing {
  /** Its PL as a share of the start's. */
  remains: number;
  /** As `Plan.used`. */
  used: number;
  /** The share of its PL that pictures of this size still show. */
  shownAt(side: number): Promise<number>;
}

export interface Plan {
  draft(standing: Standing): Promise<Draft>;
  /** The share of the iteration's renders or time that is gone. */
  used(renders: number): number;
  /** Whether there is time for full renders along the way. */
  recalibrates: boolean;
}

const SIDES = [64, 90, 128];
const CHEAPEST = 64 * 64 * 4;
/** A draft that shows less of the error than this is too small. */
const SHOWN = 0.22;

/**
 * For a fixed number of renders. Close to the goal, a draft's noise is what hides the way, so samples grow faster
 * than the size. `progress` runs from 0 in the first iteration to 1 in the last.
 */
export function scheduledDraft(progress: number, full: RenderSettings): Draft {
  const settings = within(full, 8 * Math.round(8 + progress), 4 * 2 ** Math.round(2 * progress));
  return { settings, probe: 0.12 - 0.05 * progress };
}

/** For a fixed time: cheap while the search still needs many tries, and large where the error is fine detail. */
export async function suitedDraft(standing: Standing, isLast: boolean, full: RenderSettings): Promise<Draft> {
  const { remains, used, shownAt } = standing;
  const nearness = remains > 0.1 ? 0 : remains > 0.02 ? 1 : 2;
  // What time is left at the end is better spent on precision than on search.
  const level = isLast && used > 0.4 ? Math.min(2, nearness + 1) : nearness;
  let resolution = 0;
  for (resolution of SIDES) if ((await shownAt(Math.min(resolution, full.resolution))) >= SHOWN) break;
  const samples = Math.max(2, 2 ** Math.round(Math.log2((CHEAPEST * 2 ** level) / resolution ** 2)));
  return { settings: within(full, resolution, samples), probe: 0.12 - 0.025 * level };
}

export function within(full: RenderSettings, resolution: number, samples: number): RenderSettings {
  return {
    resolution: Math.min(full.resolution, resolution),
    samples: Math.min(full.samples, samples),
    denoise: false,
  };
}
