import { setMaxListeners } from "node:events";
import type { Generator } from "../../agents/agent.ts";
import type { Judge, System } from "../../agents/agents.ts";
import { isModel } from "../../protocol/agents.ts";
import type { Breakpoint, Control } from "../../protocol/control.ts";
import type { Progress, RunEvent, RunStatus } from "../../protocol/events.ts";
import { countedIn, leadMetric } from "../../protocol/scores.ts";
import type { Scoring } from "../../scoring/scoring.ts";
import { isDiskError } from "../../store/database.ts";
import type { RunLog } from "../../store/run-log.ts";
import { abortable } from "../../support/async.ts";
import { InputError, messageOf, SetupError } from "../../support/errors.ts";
import type { Activities } from "../../support/progress.ts";
import { briefOf, readBrief } from "../agent-inputs.ts";
import { Conversation } from "../episodes/conversation.ts";
import { Episode } from "../episodes/episode.ts";
import { budgetLeft } from "../episodes/limits.ts";
import { BudgetSpent, Queries } from "../queries.ts";
import type { Recorder } from "../recorder.ts";
import { AgentCalls } from "./agent-calls.ts";
import { Clock } from "./clock.ts";
import { HeadStart } from "./head-start.ts";
import { Search } from "./search.ts";
import { Stepper } from "./stepper.ts";

interface Dependencies {
  scoring: Scoring;
  activities: Activities;
  recorder(log: RunLog, signal: AbortSignal, inputsFirst: boolean): Promise<Recorder>;
}

type SteeringControl = Extract<Control, { action: "pause" | "resume" | "step" | "verdict" }>;

/** Why a run was stopped from outside. */
export class Stopped extends Error {
  readonly status: RunStatus;

  constructor(status: "cancelled" | "interrupted", message: string) {
    super(message);
    this.status = status;
  }
}

/** A tree search or a conversation at work in this process, from its start or its resumption until it stops. */
export class SearchRun {
  readonly log: RunLog;
  /** Resolves once the run has stopped and its log is released: to the error, if it failed. */
  readonly ended: Promise<unknown>;
  readonly #stepper = new Stepper(() => this.#recordPause());
  readonly #clock = new Clock();
  readonly #stop = new AbortController();
  #search: Search | Conversation | null = null;
  #work: AgentCalls | null = null;
  #headStart: HeadStart | null = null;
  #windDown: () => Promise<unknown> = async () => {};

  constructor(deps: Dependencies, log: RunLog, system: System, paused: boolean) {
    this.log = log;
    setMaxListeners(0, this.#stop.signal);
    this.#stepper.breakpoints = log.state.breakpoints;
    this.#stepper.paused = paused;
    this.#recordPause();
    this.ended = this.#runToEnd(deps, system);
  }

  /** False once it is winding down, when an intervention would come too late. */
  get steerable(): boolean {
    return !this.#stop.signal.aborted;
  }

  steer(control: SteeringControl): void {
    if (control.action === "pause") this.#stepper.pause();
    else if (control.action === "resume") this.#stepper.resume();
    else if (control.action === "step") this.#stepper[control.by === "stage" ? "step" : "stepIteration"]();
    else if (this.#work) this.#work.answer(control.match, control.winner);
    else throw new InputError("The run is still being prepared. Answer again in a moment.");
  }

  setBreakpoints(breakpoints: Breakpoint[]): void {
    this.#stepper.breakpoints = breakpoints;
  }

  reconsider(): void {
    this.#search?.reconsider();
  }

  stop(reason: Stopped): void {
    this.#stop.abort(reason);
  }

  async #runToEnd(deps: Dependencies, system: System): Promise<unknown> {
    const error = await this.#run(deps, system).then(
      () => null,
      (thrown) => (this.#stop.signal.aborted ? this.#stop.signal.reason : this.#explain(thrown)),
    );
    this.#stop.abort(error);
    await this.#windDown();
    const ending = endingFor(error);
    try {
      try {
        this.log.append(ending);
      } finally {
        this.log.release();
      }
    } catch (storeError) {
      return this.#explain(storeError);
    }
    return ending.status === "failed" ? error : null;
  }

  #explain(error: unknown): unknown {
    if (!isDiskError(error)) return error;
    return new SetupError(
      `Cannot write to the disk (${messageOf(error)}). Free some space, then resume run ${this.log.id}.`,
    );
  }

  async #run(deps: Dependencies, system: System): Promise<void> {
    const { log } = this;
    const { signal } = this.#stop;
    const recorder = await this.#prepare(deps);
    const { config } = log.state;
    const { generator } = system;
    const secondsLeft = (): number =>
      "propose" in generator
        ? (log.state.config.minutes ?? Infinity) * 60 - this.#clock.elapsed()
        : budgetLeft(log.state).seconds;
    const queries = new Queries(log, recorder.blobs, system, this.#stepper, secondsLeft);
    const parts = { queries, signal, stepper: this.#stepper };
    const finalScorer = () => deps.scoring.scorer(recorder.scorer.scene.task, { ...config, signal });
    if (config.minutes !== null && "propose" in generator)
      await this.#clock.prepare(recorder, config.draft && (await finalScorer()), signal);
    const search =
      "propose" in generator
        ? await this.#treeSearch(recorder, queries, generator, system)
        : new Conversation({ ...parts, agent: generator, episode: new Episode(recorder) });
    this.#search = search;
    this.#windDown = () => Promise.allSettled([search.settled(), queries.idle(), recorder.scored()]);
    for (;;) {
      const spent = await search.run().catch((error) => {
        if (!(error instanceof BudgetSpent)) throw error;
        return error;
      });
      const seen = log.state.interventions.length;
      // Queries that are paid for are worth their record.
      if (spent) await queries.idle();
      if (config.draft) await recorder.rescore(await finalScorer(), signal);
      await recorder.scored();
      // An intervention may have come in while the last scores were worked out.
      if (seen !== log.state.interventions.length) continue;
      if (spent) throw spent;
      // The last iteration may have lost candidates to the budget, and still have come to its end.
      if (queries.refusal) throw queries.refusal;
      return;
    }
  }

  async #treeSearch(
    recorder: Recorder,
    queries: Queries,
    generator: Generator,
    judge: Judge,
  ): Promise<Search> {
    const { log } = this;
    const parts = { signal: this.#stop.signal, stepper: this.#stepper };
    const work = new AgentCalls({
      ...{ ...parts, recorder, queries, generator, clock: this.#clock, headStart: this.#headStart },
      verifier: judge.verifier((node) => trueLoss(recorder, node)),
      brief: await readBrief(recorder.blobs, briefOf(log.state)),
    });
    this.#work = work;
    return new Search({
      ...{ ...parts, log },
      develop: (node) => work.develop(node),
      judge: (match) => work.judge(match),
      checkBudget: () => queries.checkBudget(),
    });
  }

  async #prepare(deps: Dependencies): Promise<Recorder> {
    const { signal } = this.#stop;
    const relay = (progress: Progress | null): void => {
      if (progress) this.log.publish({ type: "progress", progress });
    };
    deps.activities.on("change", relay);
    try {
      // A generator needs only the input views of goal and start. A timed search plans with whole renders.
      const { generator, minutes } = this.log.state.config;
      const inputsFirst = isModel(generator) || minutes === null;
      const recorder = await abortable(deps.recorder(this.log, signal, inputsFirst), signal);
      await recorder.recordGoal();
      if (HeadStart.suits(this.log.state) && !this.#stepper.paused)
        this.#headStart = new HeadStart(recorder, signal);
      await this.#headStart?.hasBegun;
      await recorder.prepare(signal, inputsFirst);
      return recorder;
    } finally {
      this.#headStart?.stop();
      deps.activities.off("change", relay);
    }
  }

  #recordPause(): void {
    const { paused, reason } = this.#stepper;
    const status = paused ? "paused" : "running";
    const next = paused ? this.#stepper.next : null;
    this.#clock.setWaiting("pause", next !== null);
    const { state } = this.log;
    if (!this.steerable || (state.status === status && state.next === next && state.message === reason))
      return;
    this.log.append({ type: "run.status", status, next: next ?? undefined, message: reason ?? undefined });
  }
}

function endingFor(error: unknown): Extract<RunEvent, { type: "run.status" }> {
  if (error === null) return { type: "run.status", status: "finished" };
  const message = messageOf(error);
  if (error instanceof BudgetSpent)
    return { type: "run.status", status: "finished", message, limit: error.limit };
  return { type: "run.status", status: error instanceof Stopped ? error.status : "failed", message };
}

async function trueLoss(recorder: Recorder, node: string): Promise<number> {
  await recorder.score(node);
  const { nodes, task } = recorder.log.state;
  const pl = countedIn(nodes, node)?.[leadMetric(task)] ?? null;
  if (pl === null)
    throw new InputError("This verifier reads PL, and the goal has no picture. Choose a model.");
  return pl;
}
