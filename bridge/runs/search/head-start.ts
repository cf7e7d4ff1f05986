import { setMaxListeners } from "node:events";
import type { ProposalRequest, RenderOptions, Trial } from "../../agents/agent.ts";
import { createFit } from "../../agents/fit/fit.ts";
import { draftLadder } from "../../agents/fit/problem/drafts.ts";
import { HEAD_START } from "../../protocol/draft.ts";
import { START_NODE } from "../../protocol/events.ts";
import { searchSettings } from "../../protocol/run-config.ts";
import type { RunState } from "../../protocol/run-state.ts";
import { QUALITIES } from "../../protocol/settings.ts";
import { hashOf } from "../../support/hash.ts";
import { Random } from "../../support/random.ts";
import { briefOf, readBrief } from "../agent-inputs.ts";
import { DraftStream } from "../draft-stream.ts";
import type { Recorder } from "../recorder.ts";
import { trialRenderer } from "../trial-render.ts";
import { modeAt } from "./lines.ts";

type Render = ProposalRequest["render"];

/**
 * Lets `fit` make its first probes while the start is still being rendered. They show live, and the run's own search
 * takes them over. That search ends as it would without them.
 */
export class HeadStart {
  /** Resolves once there is a draft to show, or none will come. */
  readonly hasBegun: Promise<void>;
  readonly #drafts = new Map<string, Trial>();
  readonly #stop = new AbortController();

  /** Nobody watches each run of a benchmark, and a timed search plans by how long the start took. */
  static suits({ config, nodes, tags }: RunState): boolean {
    const isUntimedFit = config.generator === "fit" && config.minutes === null;
    const isWaitLong =
      !nodes.get(START_NODE)?.rendering && searchSettings(config).resolution > QUALITIES.draft.resolution;
    return isUntimedFit && isWaitLong && tags.benchmark === undefined;
  }

  constructor(recorder: Recorder, signal: AbortSignal) {
    const ended = AbortSignal.any([signal, this.#stop.signal]);
    setMaxListeners(0, ended);
    this.hasBegun = new Promise((begin) => {
      // The run's own search meets any error again, and reports it.
      this.#search(recorder, ended, begin).then(begin, () => begin());
    });
  }

  stop(): void {
    this.#stop.abort();
  }

  /** `render`, with the drafts that are made already. `spent` counts them as if they were not. */
  takingOver(render: Render, spent: { renders: number }): Render {
    return async (script, options = {}) => {
      const known = options.isProbe && this.#drafts.get(keyOf(script, options));
      if (!known) return render(script, options);
      spent.renders += known.views.length;
      return known;
    };
  }

  async #search(recorder: Recorder, signal: AbortSignal, begin: () => void): Promise<void> {
    const { log, scorer, blobs } = recorder;
    const { config } = log.state;
    const [{ settings }, script] = [scorer, scorer.scene.task.startScript];
    const [blender, show] = [trialRenderer(recorder, signal), new DraftStream(log).reporter(HEAD_START)];
    const render = this.takingOver(
      async (source, options = {}) => {
        if (!options.isProbe) throw new Error("The head start ends where the start's render is needed.");
        const trial = await blender(source, options);
        if (!trial.error) this.#drafts.set(keyOf(source, options), trial);
        return trial;
      },
      { renders: 0 },
    );
    const [{ settings: small }] = draftLadder(settings);
    const [{ views }, viewDistance, brief] = await Promise.all([
      // It stands in for the start's render.
      render(script, { ...small, cameras: scorer.info.inputCameras, draft: true, isProbe: true }),
      scorer.viewDistance({ ...small, samples: 1, denoise: false }),
      readBrief(blobs, briefOf(log.state)),
    ]);
    const start = { id: START_NODE, script, views };
    await createFit({ minutes: null, seed: config.seed }).propose({
      ...{ brief, settings, viewDistance, signal, render, start, parent: start, hints: [] },
      mode: modeAt(config.variant, 1) ?? "tune",
      place: { depth: 1, lastDepth: config.depth, slot: 0, breadth: config.breadth },
      random: new Random(config.seed),
      ask: () => Promise.reject(new Error("fit asks no model.")),
      enter: async () => {},
      report(progress) {
        if (!signal.aborted) show(progress);
        begin();
      },
    });
  }
}

function keyOf(script: string, { resolution, samples, denoise, cameras, regions }: RenderOptions): string {
  return hashOf(script, resolution, samples, denoise, cameras, regions);
}
