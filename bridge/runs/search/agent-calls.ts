import type { Brief, Generator, Proposal, ProposalRequest, Verifier } from "../../agents/agent.ts";
import { UnusableReply } from "../../agents/ask.ts";
import { PRIORITY } from "../../blender/priority.ts";
import { isModel } from "../../protocol/agents.ts";
import type { Side } from "../../protocol/control.ts";
import { START_NODE } from "../../protocol/events.ts";
import { abortable } from "../../support/async.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { briefOf, candidateOf } from "../agent-inputs.ts";
import { DraftStream } from "../draft-stream.ts";
import { nodeNamed } from "../nodes.ts";
import { BudgetSpent, type Queries } from "../queries.ts";
import type { Recorder } from "../recorder.ts";
import { trialRenderer } from "../trial-render.ts";
import { verify } from "../verify.ts";
import type { Clock } from "./clock.ts";
import type { HeadStart } from "./head-start.ts";
import { lineOf } from "./lines.ts";
import type { Stepper } from "./stepper.ts";

export interface AgentCallsParts {
  recorder: Recorder;
  queries: Queries;
  stepper: Stepper;
  clock: Clock;
  headStart: HeadStart | null;
  brief: Brief;
  generator: Generator;
  verifier: Verifier | null;
  signal: AbortSignal;
}

/** Calls a search's generator and verifier, and records what they return. */
export class AgentCalls {
  readonly #parts: AgentCallsParts;
  readonly #drafts: DraftStream;
  readonly #awaitedVerdicts = new Map<string, (winner: Side) => void>();

  constructor(parts: AgentCallsParts) {
    this.#parts = parts;
    this.#drafts = new DraftStream(parts.recorder.log);
  }

  async develop(id: string): Promise<void> {
    const { recorder, stepper, clock, signal } = this.#parts;
    const node = () => nodeNamed(recorder.log.state, id);
    if (node().state === "failed") return;
    if (node().script === null) await this.#propose(id);
    if (node().state !== "failed" && !node().rendering) {
      const byPerson = node().origin === "person";
      // Someone who edits a script waits for its render, also while the run is paused.
      if (!byPerson) await stepper.hold("render", signal);
      // Verdicts need only the input views, so the others wait. A timed search plans with whole renders.
      const { verifier, minutes } = recorder.log.state.config;
      const inputsFirst = !byPerson && (isModel(verifier) || minutes === null);
      await recorder.render(id, {
        signal,
        inputsFirst,
        priority: byPerson ? PRIORITY.interactive : PRIORITY.search,
      });
    }
    if (node().error?.kind === "held-back") return;
    if (node().state === "failed") stepper.candidateFailed(id);
    // Verdicts need no scores, so the search goes on meanwhile. An error comes up in `scored()`.
    else clock.time("score", recorder.score(id, signal)).catch(() => {});
  }

  async judge(id: string): Promise<void> {
    const { recorder, queries, verifier, clock, signal } = this.#parts;
    const { log } = recorder;
    const match = log.state.matches.get(id);
    if (!match) throw new Error(`Match ${id} was never opened.`);
    if (!verifier) {
      const answer = new Promise<Side>((resolve) => this.#awaitedVerdicts.set(id, resolve));
      clock.setWaiting(id, true);
      const winner = await abortable(answer, signal).finally(() => clock.setWaiting(id, false));
      log.append({ type: "match.decided", match: id, winner, reason: "Chosen by a person.", guessed: false });
      return;
    }
    const verdict = verify(verifier, recorder.blobs, {
      brief: briefOf(log.state),
      left: candidateOf(log.state, match.left),
      right: candidateOf(log.state, match.right),
      random: new Random(log.state.config.seed, "match", id),
      signal,
      ask: (question) => queries.ask(id, question, signal),
    });
    log.append({ type: "match.decided", match: id, ...(await clock.time("verdict", verdict)) });
  }

  /** A person's answer, where a person is the verifier. */
  answer(match: string, winner: Side): void {
    const resolve = this.#awaitedVerdicts.get(match);
    if (!resolve)
      throw new InputError("That match is not waiting for an answer. Resume the run, or override it.");
    this.#awaitedVerdicts.delete(match);
    resolve(winner);
  }

  async #propose(id: string): Promise<void> {
    const { recorder, generator, signal } = this.#parts;
    const spent = { renders: 0 };
    const proposal = await abortable(generator.propose(await this.#request(id, spent)), signal).catch(
      (error): Proposal => {
        if (error instanceof UnusableReply) return { error: error.failure };
        if (!(error instanceof BudgetSpent)) throw error;
        return { error: { kind: "held-back", message: error.message, line: null } };
      },
    );
    const { edits = [], note = "" } = proposal;
    const [script, error] = "script" in proposal ? [proposal.script, null] : [null, proposal.error];
    recorder.log.append({
      type: "node.proposed",
      node: id,
      script,
      edits,
      note,
      renders: spent.renders,
      error,
    });
  }

  async #request(id: string, spent: { renders: number }): Promise<ProposalRequest> {
    const { recorder, queries, stepper, clock, headStart, brief, signal } = this.#parts;
    const { log, scorer } = recorder;
    const { state } = log;
    const { config } = state;
    const iteration = state.iterations.get(nodeNamed(state, id).iteration ?? -1);
    if (!iteration) throw new Error(`Node ${id} belongs to no iteration.`);
    const { depth, line, nodes } = iteration;
    const render = trialRenderer(recorder, signal, spent, (rendering) => clock.noteRender(rendering));
    return {
      brief,
      parent: await recorder.candidate(iteration.parent),
      start: await recorder.candidate(START_NODE),
      mode: iteration.mode ?? "tune",
      place: {
        depth,
        lastDepth: lineOf(state, line).untilDepth,
        slot: nodes.indexOf(id),
        breadth: config.breadth,
      },
      hints: state.interventions.flatMap((intervention) =>
        intervention.kind === "hint" ? intervention.text : [],
      ),
      settings: scorer.settings,
      viewDistance: await scorer.viewDistance(),
      largeGoal: () => recorder.largeGoal(signal),
      random: new Random(config.seed, "node", id),
      signal,
      ask: (question) => queries.ask(id, question, signal),
      enter: async (stage) => {
        if (stage === "edit") await stepper.hold("edit", signal);
        signal.throwIfAborted();
        log.append({ type: "node.stage", node: id, stage });
      },
      render: headStart?.takingOver(render, spent) ?? render,
      report: this.#drafts.reporter(id, iteration.id),
      ...(config.minutes !== null && { clock }),
    };
  }
}
