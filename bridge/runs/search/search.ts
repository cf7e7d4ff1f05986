import type { Side } from "../../protocol/control.ts";
import type { RunEvent } from "../../protocol/events.ts";
import type { Iteration, RunState } from "../../protocol/run-state.ts";
import { winningSide } from "../../protocol/run-summary.ts";
import { abortable, memo } from "../../support/async.ts";
import { contendersOf, entrantsOf, frontierOf, modeAt } from "./lines.ts";
import type { Stepper } from "./stepper.ts";
import { type Pairing, scaledSelect } from "./tournament.ts";

/** Every side effect of the search. */
export interface SearchPorts {
  log: { readonly state: RunState; append(...events: RunEvent[]): void };
  stepper: Stepper;
  signal: AbortSignal;
  /** Takes a node from wherever it stands to rendered or failed. */
  develop(node: string): Promise<void>;
  /** Has the verifier decide a match, and records the verdict. */
  judge(match: string): Promise<void>;
  /** Throws to end the search before another iteration begins. */
  checkBudget(): void;
}

/**
 * The depth x breadth search. It has no state of its own: it reads the run's state, and does what is missing. Starting,
 * resuming and continuing after an intervention thus share one code path.
 */
export class Search {
  readonly #ports: SearchPorts;
  readonly #developing = new Map<string, Promise<void>>();
  readonly #judging = new Map<string, Promise<void>>();
  #pass = new AbortController();

  constructor(ports: SearchPorts) {
    this.#ports = ports;
  }

  get #state(): RunState {
    return this.#ports.log.state;
  }

  async run(): Promise<void> {
    for (;;) {
      const pass = new AbortController();
      this.#pass = pass;
      try {
        await this.#advance(AbortSignal.any([pass.signal, this.#ports.signal]));
      } catch (error) {
        if (error !== pass.signal.reason) throw error;
      }
      if (!pass.signal.aborted) return;
    }
  }

  /** Call after recording an intervention. Queries and renders under way are kept. */
  reconsider(): void {
    this.#pass.abort();
  }

  /** Resolves once nothing that the search began is still at work. */
  async settled(): Promise<void> {
    await Promise.allSettled([...this.#developing.values(), ...this.#judging.values()]);
  }

  async #advance(signal: AbortSignal): Promise<void> {
    const { log, stepper, checkBudget } = this.#ports;
    // Revisions, and candidates of an iteration that was cut off, are finished too.
    const aside = this.#develop([...this.#state.nodes.keys()]);
    aside.catch(() => {});
    for (;;) {
      signal.throwIfAborted();
      const { parent, depth, unfinished } = frontierOf(this.#state, this.#state.line);
      if (this.#state.selected !== parent) log.append({ type: "run.selected", node: parent });
      if (depth === null) return abortable(aside, signal);
      if (unfinished) {
        await this.#finish(unfinished, signal);
        stepper.iterationFinished();
      } else {
        checkBudget();
        await stepper.hold("brainstorm", signal);
        signal.throwIfAborted();
        this.#begin(parent, depth);
      }
    }
  }

  #begin(parent: string, depth: number): void {
    const { iterations, line, config } = this.#state;
    const iteration = iterations.size + 1;
    const slots = Array.from({ length: config.breadth }, (_, slot): RunEvent => {
      return { type: "node.added", node: `${iteration}.${slot + 1}`, parent, iteration, origin: "generator" };
    });
    const mode = modeAt(config.variant, depth);
    this.#ports.log.append({ type: "iteration.started", iteration, line, parent, depth, mode }, ...slots);
  }

  async #finish(iteration: Iteration, signal: AbortSignal): Promise<void> {
    const { log, stepper } = this.#ports;
    const { id } = iteration;
    await abortable(this.#develop(contendersOf(this.#state, iteration)), signal);
    const entrants = entrantsOf(this.#state, iteration);
    // If every candidate failed there is no match to pause at, but the user may want to fix one now.
    if (entrants.length === 1) await stepper.hold("comparison", signal);
    signal.throwIfAborted();
    log.append({ type: "iteration.seeded", iteration: id, entrants });
    const { k, seed } = this.#state.config;
    const play = (pairing: Pairing): Promise<string> => this.#play(id, pairing, signal);
    const winner = await scaledSelect({ entrants, k, seed: [seed, id], play });
    signal.throwIfAborted();
    const matches = this.#state.iterations.get(id)?.matches ?? [];
    log.append({ type: "iteration.finished", iteration: id, winner, matches });
  }

  async #play(iteration: number, pairing: Pairing, signal: AbortSignal): Promise<string> {
    const { log, stepper, judge } = this.#ports;
    const { round, level, index, left, right } = pairing;
    const id = `${iteration}:${round}.${level}.${index}:${left}~${right}`;
    const side = (): Side | null => {
      const match = this.#state.matches.get(id);
      return match ? winningSide(match) : null;
    };
    signal.throwIfAborted();
    log.append({ type: "match.opened", match: id, iteration, round, level, left, right });
    if (side() === null) {
      if (!this.#judging.has(id)) await stepper.hold("comparison", signal);
      await abortable(
        memo(this.#judging, id, () => judge(id).finally(() => this.#judging.delete(id))),
        signal,
      );
    }
    return side() === "left" ? left : right;
  }

  async #develop(nodes: string[]): Promise<void> {
    const develop = async (node: string): Promise<void> => {
      await this.#ports.develop(node);
      // It is made after all if the limit is raised.
      if (this.#state.nodes.get(node)?.error?.kind === "held-back") this.#developing.delete(node);
    };
    await Promise.all(nodes.map((node) => memo(this.#developing, node, () => develop(node))));
  }
}
