import { isDeepStrictEqual } from "node:util";
import { findParameters } from "../../python/parameters.ts";
import type { Proposal, ProposalRequest } from "../agent.ts";
import { lossFor } from "./loss/choose.ts";
import { Optimiser, type OptimiserOptions } from "./optimiser.ts";
import { describe, scriptAt } from "./problem/changes.ts";
import type { Point } from "./problem/point.ts";
import { Renderer } from "./problem/renderer.ts";
import { variablesOf } from "./problem/variables.ts";

export type Stage = Pick<ProposalRequest, "place">;

export interface IterationOptions
  extends Pick<OptimiserOptions, "budget" | "target" | "affordsFullRender" | "random"> {
  /** The share of the budget after which the stage ends at its next gain. */
  stageEnd(stage: Stage): number;
  /** Whether the stage must run the search to its end. */
  isLast(stage: Stage): boolean;
}

const NOTHING_VISIBLE = "No visible difference is left.";

/**
 * One search from one parent. Its siblings are successive stages, each starting at the best point of the one before;
 * with separate searches the verifier would discard all but one. Once the search is over, the remaining siblings repeat
 * its result, since each new script costs a full render of every view.
 */
export class Iteration {
  readonly #options: OptimiserOptions & IterationOptions;
  readonly #place: ProposalRequest["place"];
  /** The point of the parent's script. */
  readonly #origin: Point;
  readonly #stages: Promise<Proposal>[] = [];
  readonly #requests: ProposalRequest[] = [];
  #running = 0;
  #optimiser: Optimiser | null;

  /** Continues the search of `previous`, with its options, if the parent is that search's latest result. */
  constructor(request: ProposalRequest, options: IterationOptions, previous?: Iteration | null) {
    const { parent, start, brief, settings, mode, place } = request;
    this.#place = place;
    this.#optimiser = previous ? previous.#optimiserFor(request) : null;
    this.#origin = this.#optimiser?.point ?? new Map();
    if (previous && this.#optimiser) {
      this.#options = previous.#options;
      return;
    }
    this.#options = {
      ...options,
      variables: variablesOf(
        findParameters(parent.script),
        findParameters(start.script),
        request.viewDistance,
      ),
      renderer: new Renderer({ script: parent.script, goal: brief.goal, settings }, request, options.budget),
      loss: lossFor(brief.goal),
      views: parent.views,
      startViews: start.views,
      jumps: mode === "leap" ? 3 : 2,
    };
  }

  /** After a resume, earlier stages are run again, and their renders are charged to this request. */
  stage(slot: number, request: ProposalRequest): Promise<Proposal> {
    this.#requests[request.place.slot] = request;
    // A later sibling may have come first, and begun this one's stage.
    if (request.place.slot === this.#running) this.#options.renderer.backend = request;
    const run = async () => {
      if (slot > 0) await this.stage(slot - 1, request);
      return this.#run(slot, this.#requests[slot] ?? request);
    };
    this.#stages[slot] ??= run();
    return this.#stages[slot];
  }

  #optimiserFor({ parent, place, settings }: ProposalRequest): Optimiser | null {
    const [optimiser, { renderer }] = [this.#optimiser, this.#options];
    const { depth, lastDepth, breadth } = this.#place;
    const follows = isDeepStrictEqual(
      [place.depth, place.lastDepth, place.breadth, settings],
      [depth + 1, lastDepth, breadth, renderer.settings],
    );
    const isOpen = optimiser && !optimiser.finished && this.#running + 1 === breadth;
    return follows && isOpen && scriptAt(renderer.script, optimiser.point) === parent.script
      ? optimiser
      : null;
  }

  async #run(slot: number, request: ProposalRequest): Promise<Proposal> {
    const { renderer, variables, budget, stageEnd, isLast } = this.#options;
    renderer.backend = request;
    this.#running = slot;
    if (variables.length === 0) {
      return failure(
        "The script has no values for fit to tune. Choose a model as the generator, which can add code.",
      );
    }
    if (!this.#optimiser) {
      if (await this.#parentIsClose()) return { script: renderer.script, note: NOTHING_VISIBLE };
      if (budget.used >= 1) return { script: renderer.script, note: "No time is left for another search." };
      this.#optimiser = await Optimiser.create(this.#options);
    }
    const optimiser = this.#optimiser;
    if (!optimiser)
      return failure("The parent's script fails when it is rendered small, so fit cannot start from it.");

    const stage = { place: { ...request.place, slot } };
    const helped = await optimiser.advance(stageEnd(stage));
    while (isLast(stage) && !optimiser.finished) helped.push(...(await optimiser.advance(1)));
    const { point } = optimiser;
    const otherwise = optimiser.reachedTarget ? NOTHING_VISIBLE : "Found nothing better.";
    const summary = helped.length > 0 ? `${[...new Set(helped)].join(". ")}.` : otherwise;
    return {
      script: scriptAt(renderer.script, point),
      note: `${summary}\n${describe(point, this.#origin)}`.trim(),
    };
  }

  async #parentIsClose(): Promise<boolean> {
    const { views, startViews, loss, target } = this.#options;
    return (await loss.measure(views)) <= target * (await loss.measure(startViews));
  }
}

function failure(message: string): Proposal {
  return { error: { kind: "generator-error", message, line: null } };
}
