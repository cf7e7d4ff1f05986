import { isDeepStrictEqual } from "node:util";
import { findParameters } from "../../python/parameters.ts";
import type { Random } from "../../support/random.ts";
import type { Proposal, ProposalRequest } from "../agent.ts";
import { axesOf } from "./axes.ts";
import { better, Lab, type Sample } from "./lab.ts";
import type { Move } from "./local-search.ts";
import { Moves } from "./moves.ts";
import type { Plan } from "./plan.ts";
import { describe, scriptAt } from "./point.ts";

interface IterationOptions {
  plan: Plan;
  random: Random;
  lines?: [number, number][];
}

interface Progress {
  best: Sample;
  moves: AsyncGenerator<Move>;
}

/**
 * One search from one parent. Its siblings are successive stages, each going on from the best of the one
 * before: of four separate searches, the verifier would throw three away.
 */
export class Iteration {
  readonly #lab: Lab;
  readonly #moves: Moves;
  readonly #stages: Promise<Proposal>[] = [];
  readonly #requests: ProposalRequest[] = [];
  #running = 0;
  #search: Progress | null = null;

  constructor(request: ProposalRequest, options: IterationOptions) {
    const axes = axesOf(findParameters(request.parent.script), findParameters(request.start.script)).filter(
      ({ parameter: { line } }) =>
        options.lines?.some(([first, last]) => first <= line && line <= last) ?? true,
    );
    this.#lab = new Lab(request, axes, options.plan);
    this.#moves = new Moves(this.#lab, options.random);
  }

  /** After a resume, the stages before the one asked for are worked through again, at its expense. */
  stage(slot: number, request: ProposalRequest): Promise<Proposal> {
    this.#requests[request.place.slot] = request;
    // A later sibling may have come first, and begun this one's stage.
    if (request.place.slot === this.#running) this.#lab.request = request;
    const run = async () => {
      if (slot > 0) await this.stage(slot - 1, request);
      return this.#run(slot, this.#requests[slot] ?? request);
    };
    this.#stages[slot] ??= run();
    return this.#stages[slot];
  }

  async #run(slot: number, request: ProposalRequest): Promise<Proposal> {
    const lab = this.#lab;
    lab.request = request;
    this.#running = slot;
    const search = this.#search ?? (await this.#begin(request));
    if (typeof search === "string")
      return { error: { kind: "generator-error", message: search, line: null } };

    const from = search.best;
    const helped = new Set<string>();
    let runnerUp: { what: string; outcome: Sample } | null = null;
    do {
      const next = await search.moves.next();
      if (next.done) break;
      const { what, outcome, recalibrated } = next.value;
      if (outcome && recalibrated) {
        if (outcome.point !== search.best.point) helped.add(what);
        [search.best, runnerUp] = [outcome, null];
      }
      if (!outcome || outcome === search.best) continue;
      if (outcome.loss < search.best.loss) helped.add(what);
      else if (!runnerUp || outcome.loss < runnerUp.outcome.loss) runnerUp = { what, outcome };
      search.best = better(search.best, outcome);
    } while (lab.used < (slot + 1) / request.place.breadth);

    // A stage that gained nothing offers its best miss, which full quality may judge otherwise than a draft.
    const miss = search.best === from ? runnerUp : null;
    const { point } = miss?.outcome ?? search.best;
    const summary = miss
      ? `${miss.what}, with no gain in the drafts`
      : [...helped].join(". ") || "Found nothing better";
    if (lab.plan.recalibrates && search.best !== from && slot + 1 < request.place.breadth)
      await this.#recalibrate(search);
    return { script: scriptAt(request.parent.script, point), note: `${summary}.\n${describe(point)}`.trim() };
  }

  /** Or why there is nothing to search. */
  async #begin({ parent }: ProposalRequest) {
    if (this.#lab.axes.length === 0) {
      return "The script has no values for fit to tune. Choose a model as the generator, which can add code.";
    }
    const best = await this.#lab.calibrate(new Map(), parent.views);
    if (!best) return "The parent's script fails when it is rendered small, so fit cannot start from it.";
    this.#search = { best, moves: this.#beginMoves() };
    return this.#search;
  }

  #beginMoves(): AsyncGenerator<Move> {
    return this.#moves.from(() => (this.#search as Progress).best);
  }

  async #recalibrate(search: Progress): Promise<void> {
    const lab = this.#lab;
    const before = lab.calibration.draft.settings;
    search.best = (await lab.recalibrate(search.best.point)) ?? search.best;
    if (!isDeepStrictEqual(before, lab.calibration.draft.settings)) this.#moves.changeDrafts();
    // Those under way compare losses from before.
    search.moves = this.#beginMoves();
  }
}
