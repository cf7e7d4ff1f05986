import type { Agents } from "../../agents/agents.ts";
import type { Panel } from "../../protocol/judge-bench.ts";
import type { ModelProgress } from "../../protocol/judging.ts";
import { SpendingCap } from "../../runs/spending.ts";
import { giveUpOwnership, takeOwnership } from "../../store/owner.ts";
import { abortable, memo } from "../../support/async.ts";
import { messageOf } from "../../support/errors.ts";
import { askModel, openJudge } from "./ask-model.ts";
import { type DrawServices, drawPairs } from "./drawing/draw.ts";
import { type Account, type JudgingSet, type JudgingSets, turnsOf } from "./sets.ts";

const QUERIES_AT_ONCE = 8;

type Dependencies = DrawServices & { agents: Agents };

interface Job extends Pick<ModelProgress, "model" | "asking" | "error"> {
  set: string;
  controller: AbortController;
  over: Promise<void>;
}

/** What the models that are being asked about one set share. */
interface Session {
  account: Account;
  cap: SpendingCap;
  /** The set, once it has its pairs. */
  ready: Promise<JudgingSet>;
  /** How many pairs have been drawn so far. */
  drawn: number;
  /** Lets go of the set at once, and resolves when the drawing has stopped too. */
  end(): Promise<unknown>;
}

/** The models that this process is asking in the background. A benchmark that has no pairs yet draws them first. */
export class ModelJudges {
  readonly #deps: Dependencies;
  readonly #sets: JudgingSets;
  readonly #jobs = new Map<string, Job>();
  readonly #sessions = new Map<string, Session>();

  constructor(deps: Dependencies, sets: JudgingSets) {
    this.#deps = deps;
    this.#sets = sets;
  }

  /** Leaves out a model that is being asked already. Throws, with none started, if one cannot be asked. */
  start(set: JudgingSet, panel: Panel): void {
    const before = this.#sets.account(set.id);
    const { maxCost = before.maxCost, repeats = before.repeats, concurrency = QUERIES_AT_ONCE } = panel;
    const judges = panel.verifiers.map((model) => {
      return { model, judge: openJudge(this.#deps.agents, model, { ...set, maxCost }) };
    });
    const { account, cap, ready } = memo(this.#sessions, set.id, () => this.#begin(set));
    const models = [...new Set([...before.models, ...panel.verifiers])];
    this.#sets.saveAccount(set.id, Object.assign(account, { maxCost, repeats, models }));
    for (const { model, judge } of judges) {
      const key = `${set.id}/${model}`;
      if (this.#jobs.get(key)?.asking) continue;
      const controller = new AbortController();
      const { signal } = controller;
      const over = abortable(ready, signal)
        .then((set) => askModel(this.#deps.store, { set, model, judge, repeats, concurrency, cap, signal }))
        .catch((error) => {
          if (!signal.aborted) job.error = messageOf(error);
        })
        .then(() => this.#finish(job));
      const job: Job = { set: set.id, model, asking: true, error: null, controller, over };
      this.#jobs.set(key, job);
    }
  }

  async finished(set: string): Promise<void> {
    await Promise.all(this.#jobsOf(set).map(({ over }) => over));
  }

  /** One model's, one set's, or all. */
  async stop(set?: string, model?: string): Promise<void> {
    const jobs = this.#jobsOf(set).filter((job) => job.model === (model ?? job.model));
    for (const { controller } of jobs) controller.abort();
    await Promise.all(jobs.map(({ over }) => over));
  }

  /** The pairs so far of a set that is being drawn here. */
  drawn({ id, pairs }: JudgingSet): number | null {
    return pairs.length > 0 ? null : (this.#sessions.get(id)?.drawn ?? null);
  }

  progress(set: JudgingSet): ModelProgress[] {
    const { models, repeats } = this.#sets.account(set.id);
    const turns = turnsOf(set, repeats);
    const wanted = (set.pairs.length || (set.bench?.draw.pairs ?? 0)) * turns;
    const rows = new Map<string, ModelProgress>();
    const row = (model: string): ModelProgress =>
      memo(rows, model, () => ({ model, wanted, judged: 0, undecided: 0, asking: false, error: null }));
    const choices = this.#sets
      .choices(set.id)
      .filter(({ kind, turn = 0 }) => kind === "model" && turn < turns);
    // The verifiers of a set's runs come first, and then those that were asked, in that order.
    for (const { judge } of choices) if (!models.includes(judge)) row(judge);
    for (const model of models) row(model);
    for (const { judge, side } of choices) {
      row(judge).judged++;
      if (side === null) row(judge).undecided++;
    }
    for (const { model, asking, error } of this.#jobsOf(set.id)) Object.assign(row(model), { asking, error });
    return [...rows.values()];
  }

  #jobsOf(set?: string): Job[] {
    return [...this.#jobs.values()].filter((job) => job.set === (set ?? job.set));
  }

  #begin(set: JudgingSet): Session {
    const sets = this.#sets;
    const owner = takeOwnership();
    const account = sets.claim(set.id, owner);
    const drawing = new AbortController();
    const draw = async (): Promise<JudgingSet> => {
      if (!set.bench || set.pairs.length > 0) return set;
      const onDrawn = (drawn: number) => Object.assign(session, { drawn });
      return sets.fill(
        set.id,
        await drawPairs(this.#deps, set.bench.draw, { signal: drawing.signal, onDrawn }),
      );
    };
    const session: Session = {
      account,
      cap: new SpendingCap({
        price: this.#deps.agents.price,
        account,
        onCharge: () => sets.saveAccount(set.id, account),
        onReached: (message) => {
          throw new Error(`${message} Raise it to go on.`);
        },
      }),
      ready: draw(),
      drawn: 0,
      end() {
        drawing.abort();
        giveUpOwnership(owner);
        sets.saveAccount(set.id, { ...account, owner: null });
        // The jobs have reported its failure, if it had one.
        return session.ready.catch(() => {});
      },
    };
    return session;
  }

  async #finish(job: Job): Promise<void> {
    job.asking = false;
    if (this.#jobsOf(job.set).some(({ asking }) => asking)) return;
    const session = this.#sessions.get(job.set);
    this.#sessions.delete(job.set);
    try {
      await session?.end();
    } catch (error) {
      job.error ??= messageOf(error);
    }
  }
}
