import { START_NODE } from "../../protocol/events.ts";
import { SavedWork } from "../../protocol/participant.ts";
import { alteredGoalOf } from "../../runs/agent-inputs.ts";
import { TaskChanged } from "../../runs/own-task.ts";
import type { Runs } from "../../runs/runs.ts";
import type { Scoring } from "../../scoring/scoring.ts";
import type { Documents } from "../../store/documents.ts";
import type { Store } from "../../store/store.ts";
import { KeyedMutex } from "../../support/async.ts";
import { messageOf } from "../../support/errors.ts";
import { validate } from "../../support/validate.ts";
import { warn } from "../../support/warn.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import { type Attempt, Outdated, Refusal, remainingMs, withWork } from "./attempt.ts";
import type { Participant } from "./participant.ts";
import { deleteRun, recordAttempt } from "./record.ts";

interface Dependencies {
  runs: Runs;
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
}

/** Attempts and their clocks. A deadline is a stored time, so it holds whether or not anything is running. */
export class Attempts {
  readonly #deps: Dependencies;
  readonly #attempts: Documents<Attempt>;
  readonly #timers = new Map<string, NodeJS.Timeout>();
  readonly #locks = new KeyedMutex();
  #watching: AbortController | null = null;

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#attempts = deps.store.documents("attempt");
  }

  /** Null until it is started. */
  find(participant: Participant, place: number): Attempt | null {
    return this.#read(`${participant.id}/${place}`);
  }

  /** The one whose clock is running. */
  current(participant: Participant): Attempt | null {
    return this.#attempts.list(`${participant.id}/`).find((attempt) => remainingMs(attempt) > 0) ?? null;
  }

  /** Throws unless its clock is running. */
  open(participant: Participant, place: number): Attempt {
    const attempt = this.find(participant, place);
    if (!attempt) throw new Refusal(`Task ${place} has not been started.`);
    if (attempt.ended?.by === "clock") throw new Refusal("Time is up. Your last saved work was submitted.");
    if (attempt.ended) throw new Refusal("This task has been submitted.");
    return attempt;
  }

  /** Renders the input views first, so that the wait costs no time. An open attempt is returned as it is. */
  async start(participant: Participant, place: number, signal?: AbortSignal): Promise<Attempt> {
    const { rules, study, pseudonym, tasks } = participant;
    const task = tasks[place - 1]?.id;
    if (!task) throw new Refusal(`There is no task ${place}. Yours go from 1 to ${tasks.length}.`);
    if (this.find(participant, place)) return this.open(participant, place);
    this.#refuseSecond(participant);
    const scorer = await this.#deps.scoring.scorer(await this.#deps.tasks.load(task), {
      ...rules,
      signal,
      inputsFirst: true,
    });
    const { hash: taskHash, inputCameras } = scorer.info;
    // A study's report pools its attempts by task.
    const others = study ? this.#attempts.list(`${study}/`).filter((other) => other.task === task) : [];
    if (others.some((other) => other.taskHash && other.taskHash !== taskHash))
      throw new TaskChanged(task, "create a new study");
    const goal = (await alteredGoalOf(this.#deps.store.blobs, scorer.scene.task)) ?? scorer.goal.views;
    await scorer.renderStart(signal, { cameras: inputCameras, geometry: false });
    signal?.throwIfAborted();

    return this.#deps.store.database.transaction(() => {
      if (this.find(participant, place)) return this.open(participant, place);
      this.#refuseSecond(participant);
      const now = Date.now();
      const attempt: Attempt = {
        ...{ version: 1, id: `${participant.id}/${place}`, place, task, taskHash, rules },
        tags: study ? { study, participant: pseudonym } : {},
        goal: goal.filter(({ camera }) => inputCameras.includes(camera)),
        startedAt: now,
        deadline: now + Math.round(rules.minutes * 60_000),
        work: { script: scorer.scene.task.startScript, step: 0, editor: "app", at: now },
        ...{
          working: null,
          checkpoints: [],
          head: START_NODE,
          ended: null,
          run: null,
          result: null,
          error: null,
        },
      };
      this.#attempts.put(attempt.id, attempt);
      this.#follow(attempt);
      return attempt;
    });
  }

  save(participant: Participant, place: number, saved: SavedWork): Attempt {
    const { script, step, editor, page } = validate(SavedWork, saved);
    return this.#change(this.open(participant, place).id, (attempt) => {
      const { revision, page: lastPage } = attempt.saves ?? { revision: 0, page: null };
      if (page && page.id !== lastPage && page.revision !== revision)
        throw new Outdated("Newer work was saved in another window. Load it before you go on.");
      const work = { script, editor, step: step ?? attempt.work.step + 1, at: Date.now() };
      return { ...withWork(attempt, work), saves: { revision: revision + 1, page: page?.id ?? null } };
    });
  }

  /** Returns at once. While the bridge is watching, the run is recorded in the background. */
  submit(participant: Participant, place: number, saved?: SavedWork): Attempt {
    const { id } = saved ? this.save(participant, place, saved) : this.open(participant, place);
    return this.#end(id, { at: Date.now(), by: "participant" });
  }

  /** Notes that a script has run. */
  markWorking(id: string, script: string): void {
    const attempt = this.#read(id);
    if (attempt && !attempt.ended && attempt.working !== script)
      this.#change(id, (latest) => ({ ...latest, working: script }));
  }

  /** A result stands only for as long as its run does, since the leaderboard counts runs. */
  isDeleted({ result, run }: Attempt): boolean {
    return result !== null && run !== null && !this.#deps.store.runs.has(run);
  }

  deleteAll(participant: Participant): void {
    for (const { id, run } of this.#attempts.list(`${participant.id}/`)) {
      if (run) deleteRun(this.#deps, run);
      this.#attempts.delete(id);
    }
  }

  /** Submits what is overdue, and resolves once all that is submitted is recorded or has failed to be. */
  async settle(study?: string): Promise<void> {
    for (const { id } of this.#attempts.list(study ? `${study}/` : "")) {
      const attempt = this.#read(id);
      if (attempt?.ended && !attempt.result) await this.#record(id);
    }
  }

  /** From now on, submits each attempt when its time ends and records it, those left from before too. */
  watch(): void {
    this.#watching ??= new AbortController();
    for (const attempt of this.#attempts.list()) this.#follow(attempt);
  }

  async unwatch(): Promise<void> {
    this.#watching?.abort();
    this.#watching = null;
    for (const timer of this.#timers.values()) clearTimeout(timer);
    await this.#locks.run("record", async () => {});
  }

  #follow(attempt: Attempt): void {
    const { id, ended, result } = attempt;
    clearTimeout(this.#timers.get(id));
    this.#timers.delete(id);
    if (!this.#watching || result) return;
    const act = async (): Promise<void> => {
      const latest = this.#read(id);
      if (ended) await this.#record(id);
      else if (latest) this.#follow(latest);
    };
    const onTime = () => act().catch((error) => warn(`Attempt ${id} was not recorded. ${messageOf(error)}`));
    this.#timers.set(id, setTimeout(onTime, remainingMs(attempt)).unref());
  }

  /** One at a time, to leave Blender to those who are still at work. */
  #record(id: string): Promise<void> {
    const signal = this.#watching?.signal;
    return this.#locks.run("record", async () => {
      const attempt = signal?.aborted ? null : this.#attempts.get(id);
      if (!attempt || attempt.result) return;
      await recordAttempt(this.#deps, attempt, (change) => this.#change(id, change), signal);
    });
  }

  #read(id: string): Attempt | null {
    const attempt = this.#attempts.get(id);
    if (!attempt || attempt.ended || remainingMs(attempt) > 0) return attempt;
    return this.#end(id, { at: attempt.deadline, by: "clock" });
  }

  #end(id: string, ended: Attempt["ended"]): Attempt {
    const attempt = this.#change(id, (latest) => ({ ...latest, ended: latest.ended ?? ended }));
    this.#follow(attempt);
    return attempt;
  }

  #change(id: string, change: (attempt: Attempt) => Attempt): Attempt {
    return this.#deps.store.database.transaction(() => {
      const attempt = this.#attempts.get(id);
      if (!attempt) throw new Refusal("This attempt's study has been deleted.");
      const changed = change(attempt);
      this.#attempts.put(id, changed);
      return changed;
    });
  }

  #refuseSecond(participant: Participant): void {
    const other = this.current(participant);
    if (other) throw new Refusal(`The clock of task ${other.place} is running. Submit that one first.`);
  }
}
