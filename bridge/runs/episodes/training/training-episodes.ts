import { setMaxListeners } from "node:events";
import { LRUCache } from "lru-cache";
import { specOf } from "../../../agents/tools/native-calls.ts";
import type {
  Action,
  EndedEpisode,
  StartEpisode,
  StartedEpisode,
  StepResult,
} from "../../../protocol/episodes.ts";
import type { Services } from "../../../scoring/services.ts";
import { Database } from "../../../store/database.ts";
import { keptRollouts, Rollouts } from "../../../store/rollouts.ts";
import { RunStore } from "../../../store/run-store.ts";
import { KeyedMutex } from "../../../support/async.ts";
import { InputError, NotFoundError, SetupError } from "../../../support/errors.ts";
import type { Catalog } from "../../../tasks/catalog.ts";
import type { Runs } from "../../runs.ts";
import { type Ending, endRun, openEpisode, taskFacts } from "../outside.ts";
import { drawTask } from "./draw-task.ts";
import { trainingTools } from "./tools.ts";
import { TrainingEpisode } from "./training-episode.ts";

const MOST_OPEN = 10_000;
/** How many ended episodes are remembered, so that a second `end` gets the same answer and a late step is told why. */
const REMEMBERED = 10_000;

type Dependencies = Services & { tasks: Catalog; runs: Runs; env: NodeJS.ProcessEnv };

interface Open {
  training: TrainingEpisode;
  recorded: boolean;
  idleSeconds: number;
  expiry?: NodeJS.Timeout;
}

/** The episodes that trainers have open. Steps of one take turns, and those of different ones run at once. */
export class TrainingEpisodes {
  readonly #deps: Dependencies;
  readonly #rollouts: Rollouts;
  readonly #open = new Map<string, Open>();
  readonly #ended = new LRUCache<string, { ended: EndedEpisode; reason: string }>({ max: REMEMBERED });
  readonly #turns = new KeyedMutex();
  readonly #closing = new AbortController();
  /** Holds the logs of the episodes that are not recorded, until they end. */
  readonly #unrecorded = new RunStore(new Database(":memory:"));

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#rollouts = new Rollouts(deps.store.database);
    setMaxListeners(0, this.#closing.signal);
  }

  async start(request: StartEpisode): Promise<StartedEpisode> {
    const { runs, store, env } = this.#deps;
    const { resolution, samples, denoise, maxSteps, useDescription, timeoutSeconds, seed } = request;
    const tools = trainingTools(request.tools);
    if (this.#open.size >= MOST_OPEN)
      throw new SetupError(`${MOST_OPEN} episodes are open. End those that are done, or lower idleSeconds.`);
    const kept = keptRollouts(env);
    const recorded = kept > 0 && Math.random() < request.record;
    const { id: task } = await drawTask(this.#deps, request);
    const limits = { maxSteps, tools, useDescription, timeoutSeconds, seed };
    let id = "";
    const episode = await openEpisode(runs, {
      name: request.policy,
      config: { task, settings: { resolution, samples, denoise }, ...limits, training: true },
      tags: { group: request.group },
      signal: this.#closing.signal,
      into: recorded ? store.runs : this.#unrecorded,
      onRun: (run) => {
        id = run;
        if (recorded) this.#rollouts.add(run, request.group);
      },
    }).catch((error) => {
      if (id) (recorded ? store.runs : this.#unrecorded).delete(id);
      throw error;
    });
    if (recorded) this.#rollouts.trim(kept);
    const training = new TrainingEpisode(episode, request.messages);
    const open = { training, recorded, idleSeconds: request.idleSeconds };
    this.#open.set(id, open);
    this.#expireLater(id, open);
    const facts = { id, recorded, taskId: task, task: taskFacts(episode), tools: episode.tools.map(specOf) };
    return { ...facts, observation: await training.observe() };
  }

  /** The last step ends the episode. */
  step(id: string, action: Action): Promise<StepResult> {
    return this.#turns.run(id, async () => {
      const open = this.#find(id);
      clearTimeout(open.expiry);
      const result = await open.training
        .step(action, this.#closing.signal)
        .finally(() => this.#expireLater(id, open));
      if (open.recorded) this.#rollouts.update(id, open.training.outcome);
      if (result.terminated || result.truncated) this.#end(id, "finished");
      return result;
    });
  }

  end(id: string): Promise<EndedEpisode> {
    return this.#turns.run(id, async () => this.#ended.get(id)?.ended ?? this.#end(id, "finished"));
  }

  async close(): Promise<void> {
    this.#closing.abort(new SetupError("Gymbal is shutting down."));
    await Promise.all([...this.#open.keys()].map((id) => this.#interrupt(id, "Gymbal was closed.")));
  }

  #find(id: string): Open {
    const open = this.#open.get(id);
    if (open) return open;
    const reason = this.#ended.get(id)?.reason;
    if (reason) throw new InputError(`Episode ${id} is over. ${reason} Start another.`);
    throw new NotFoundError(`No episode ${id} is open here. Start another.`);
  }

  #expireLater(id: string, open: Open): void {
    const reason = `It expired after ${open.idleSeconds} s without a step.`;
    open.expiry = setTimeout(() => this.#interrupt(id, reason), open.idleSeconds * 1000).unref();
  }

  async #interrupt(id: string, reason: string): Promise<void> {
    // The store may be closed, or its disk full. The next process to open it marks the run.
    await this.#turns.run(id, async () => this.#end(id, "interrupted", reason)).catch(() => {});
  }

  #end(id: string, status: Ending, reason?: string): EndedEpisode {
    const { training, recorded, expiry } = this.#find(id);
    const { reward, steps, node } = training.outcome;
    const ended = { id, reward, steps };
    clearTimeout(expiry);
    this.#open.delete(id);
    this.#ended.set(id, { ended, reason: reason ?? "It has ended." });
    if (node !== null) training.episode.select(node);
    endRun(training.episode.recorder.log, status, reason);
    if (!recorded) this.#unrecorded.delete(id);
    return ended;
  }
}
