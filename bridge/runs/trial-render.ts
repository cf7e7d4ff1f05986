import { isDeepStrictEqual } from "node:util";
import type { ProposalRequest } from "../agents/agent.ts";
import type { Rendering } from "../protocol/evaluation.ts";
import { RenderSettings } from "../protocol/settings.ts";
import { InputError } from "../support/errors.ts";
import type { Recorder } from "./recorder.ts";

/**
 * Renders input views of an agent's own scripts, without recording them. `spent` counts the views. `onRendered` is
 * called for renders at full quality.
 */
export function trialRenderer(
  recorder: Recorder,
  signal: AbortSignal,
  spent = { renders: 0 },
  onRendered?: (rendering: Rendering) => void,
): ProposalRequest["render"] {
  const { scorer, log } = recorder;
  return async (script, request = {}) => {
    const {
      cameras = scorer.info.inputCameras,
      draft,
      regions,
      signal: own,
      timeoutSeconds,
      ...quality
    } = request;
    const hidden = cameras.find((camera) => !scorer.info.inputCameras.includes(camera));
    if (hidden) throw new InputError(`${hidden} is not an input view, so a generator cannot render it.`);
    spent.renders += cameras.length;
    const settings = RenderSettings.parse({ ...scorer.settings, ...quality });
    const timeouts = [timeoutSeconds ?? [], log.state.config.timeoutSeconds ?? []].flat();
    const options = {
      signal: own ? AbortSignal.any([signal, own]) : signal,
      timeoutSeconds: timeouts.length > 0 ? Math.min(...timeouts) : null,
    };
    // Such a script is likely to be proposed, and its node then needs no render of these views.
    if (!draft && isDeepStrictEqual(settings, scorer.settings)) {
      const rendering = await scorer.render(script, { ...options, cameras, geometry: false });
      onRendered?.(rendering);
      const { views, error } = rendering;
      return error ? { views: [], error } : { views: await recorder.inputPictures(views), error: null };
    }
    const { images, error } = await scorer.scene.draft(script, { ...options, settings, cameras, regions });
    return error ? { views: [], error } : { views: images, error: null };
  };
}
