import type { Agents, System } from "../agents/agents.ts";
import { completeConfig } from "../agents/complete-config.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { Model } from "../models/model.ts";
import type { Breakpoint, Control } from "../protocol/control.ts";
import type { Evaluation } from "../protocol/evaluation.ts";
import type { RunKind } from "../protocol/events.ts";
import { RunConfig, type RunConfigInput, searchSettings } from "../protocol/run-config.ts";
import type { RunState } from "../protocol/run-state.ts";
import type { RunSummary } from "../protocol/run-summary.ts";
import { isSameRenderer } from "../protocol/settings.ts";
import { isConversation } from "../protocol/transcript.ts";
import type { Scorer } from "../scoring/scorer.ts";
import type { Scoring } from "../scoring/scoring.ts";
import type { RunLog } from "../store/run-log.ts";
import type { Store } from "../store/store.ts";
import { KeyedMutex } from "../support/async.ts";
import { InputError } from "../support/errors.ts";
import type { Activities } from "../support/progress.ts";
import { validate } from "../support/validate.ts";
import type { Catalog } from "../tasks/catalog.ts";
import { rendersAsStored, sceneOfRun } from "./own-task.ts";
import { Recorder } from "./recorder.ts";
import { type InterventionRequest, isIntervention, planIntervention } from "./search/interventions.ts";
import { SearchRun, Stopped } from "./search/search-run.ts";

interface Dependencies {
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
  agents: Agents;
  activities: Activities;
}

export interface StartOptions {
  config: RunConfigInput;
  paused?: boolean;
  breakpoints?: Breakpoint[];
  tags?: Record<string, string>;
}

/** Starts, steers and resumes runs. */
export class Runs {
  /** By benchmark: while one is at work, its runs' queries pass through its gate, which keeps the spending cap. */
  readonly gates = new Map<string, (name: string, model: Model) => Model>();
  readonly #deps: Dependencies;
  readonly #searches = new Map<string, SearchRun>();
  readonly #locks = new KeyedMutex();

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  /** Returns the run's id at once. Bad input throws before a run exists. */
  async start({ config, paused = false, breakpoints = [], tags }: StartOptions): Promise<string> {
    const complete = completeConfig(validate(RunConfig, config));
    const system = this.#deps.agents.system(complete);
    const log = await this.create("search", complete, tags);
    if (breakpoints.length > 0) log.append({ type: "run.breakpoints", breakpoints });
    this.#launch(log, system, paused);
    return log.id;
  }

  /** Waits for a search of this process to stop. Rejects with the cause if it fails. */
  async finished(id: string): Promise<RunSummary> {
    const error = await this.#searches.get(id)?.ended;
    if (error) throw error;
    return this.#deps.store.runs.summary(id);
  }

  /** An empty run. Fill it through `recorder`, then append `run.selected` and `run.status`, and release it. */
  async create(
    kind: RunKind,
    input: RunConfigInput,
    tags: Record<string, string> = {},
    into = this.#deps.store.runs,
  ): Promise<RunLog> {
    const config = validate(RunConfig, input);
    const { info } = await this.#deps.tasks.load(config.task);
    // A folder is stored by its absolute path, so that the run resumes from anywhere.
    return into.create({
      kind,
      config: { ...config, task: info.id },
      task: info,
      tags,
    });
  }

  async recorder(log: RunLog, signal?: AbortSignal, inputsFirst = false): Promise<Recorder> {
    await this.#checkCanGoOn(log.state, signal);
    return new Recorder(log, await this.#scorer(log.state, signal, inputsFirst), this.#deps.store.blobs);
  }

  /** New scores may join a run's only on its own task, and where the same pictures come out. */
  async #checkCanGoOn(run: RunState, signal?: AbortSignal): Promise<void> {
    if (!run.environment) return;
    const scene = await sceneOfRun(this.#deps, run, signal);
    const [before, now] = [run.environment, scene.environment];
    if (!isSameRenderer(before, now)) {
      throw new InputError(
        `This run was rendered by Blender ${before.blender} on ${before.device}, and this is ${now.blender} on ${now.device}. ` +
          "Their scores do not compare. Start a new run, or set GYMBAL_BLENDER to that Blender.",
      );
    }
    if (before.gymbal !== now.gymbal && !(await rendersAsStored(this.#deps, run, scene, signal))) {
      throw new InputError(
        "Another version of Gymbal made this run, and this one renders its start or its goal differently. " +
          "Their scores do not compare. Start a new run, or go on with that version.",
      );
    }
  }

  /** Scores as the nodes of the run are. */
  async #scorer({ config }: RunState, signal?: AbortSignal, inputsFirst = false): Promise<Scorer> {
    const task = await this.#deps.tasks.load(config.task);
    return this.#deps.scoring.scorer(task, {
      ...config,
      settings: searchSettings(config),
      signal,
      inputsFirst,
    });
  }

  /** Scores a script as the run would, and leaves the run as it is. */
  async try(id: string, script: string, signal?: AbortSignal): Promise<Evaluation> {
    const run = this.#deps.store.runs.state(id);
    await sceneOfRun(this.#deps, run, signal);
    const scorer = await this.#scorer(run, signal);
    return scorer.evaluate(script, { signal, priority: PRIORITY.interactive, now: true });
  }

  /** `node` is the revision that an edit made. */
  control(id: string, control: Control): Promise<{ node?: string }> {
    return this.#locks.run(id, async () => {
      const search = this.#searches.get(id);
      if (search?.steerable) return this.#controlLive(search, control);
      await search?.ended;
      return this.#controlStopped(id, control);
    });
  }

  /** Leaves every search ready to resume. */
  async close(): Promise<void> {
    const searches = [...this.#searches.values()];
    for (const search of searches) search.stop(new Stopped("interrupted", "Gymbal was closed."));
    await Promise.all(searches.map((search) => search.ended));
  }

  async #controlLive(search: SearchRun, control: Control): Promise<{ node?: string }> {
    if (control.action === "cancel") {
      search.stop(new Stopped("cancelled", "Cancelled."));
      await search.ended;
    } else if (control.action === "breakpoints") {
      search.log.append({ type: "run.breakpoints", breakpoints: control.breakpoints });
      search.setBreakpoints(control.breakpoints);
    } else if (isIntervention(control)) {
      const made = intervene(search.log, control);
      if (control.action !== "hint" && control.action !== "edit-call") search.reconsider();
      return made;
    } else {
      search.steer(control);
    }
    return {};
  }

  async #controlStopped(id: string, control: Control): Promise<{ node?: string }> {
    this.#deps.store.runs.markInterrupted();
    const log = this.#deps.store.runs.claim(id);
    try {
      if (control.action === "edit") return await this.#editStopped(log, control);
      if (log.state.kind !== "search")
        throw new InputError("This run is a recording, so it cannot be steered.");
      // A hint to an agent that has already submitted reopens its conversation.
      const reopens = isConversation(log.state) && log.state.status === "finished";
      if ((control.action === "hint" && !reopens) || control.action === "edit-call")
        return intervene(log, control);
      if (control.action === "breakpoints") {
        log.append({ type: "run.breakpoints", breakpoints: control.breakpoints });
      } else if (control.action === "verdict") {
        throw new InputError("The run has stopped. Resume it to answer.");
      } else if (isIntervention(control)) {
        const system = this.#deps.agents.system(log.state.config);
        await this.#checkCanGoOn(log.state);
        intervene(log, control);
        this.#launch(log, system, false);
      } else if (
        control.action !== "pause" &&
        control.action !== "cancel" &&
        log.state.status !== "finished"
      ) {
        const system = this.#deps.agents.system(log.state.config);
        await this.#checkCanGoOn(log.state);
        this.#launch(log, system, control.action === "step").steer(control);
      }
      return {};
    } finally {
      if (this.#searches.get(id)?.log !== log) log.release();
    }
  }

  /** Needs no key, and does not take the search up again. */
  async #editStopped(log: RunLog, edit: Extract<Control, { action: "edit" }>): Promise<{ node?: string }> {
    const recorder = await this.recorder(log);
    const { node = "" } = intervene(log, edit);
    await recorder.render(node, { priority: PRIORITY.interactive });
    await recorder.score(node);
    await recorder.scored();
    return { node };
  }

  #launch(log: RunLog, system: System, paused: boolean): SearchRun {
    const gate = this.gates.get(log.state.tags.benchmark ?? "");
    const model = gate ? (name: string) => gate(name, system.model(name)) : system.model;
    const search = new SearchRun(
      { ...this.#deps, recorder: (...what) => this.recorder(...what) },
      log,
      { ...system, model },
      paused,
    );
    this.#searches.set(log.id, search);
    // A failed search stays, so that a late `finished` still learns why.
    void search.ended.then((error) => error || this.#searches.delete(log.id));
    return search;
  }
}

function intervene(log: RunLog, request: InterventionRequest): { node?: string } {
  const events = planIntervention(log.state, request);
  if (events.length > 0) log.append(...events);
  return { node: events.find((event) => event.type === "node.added")?.node };
}
