import PQueue from "p-queue";
import type { Judge } from "../agents/agents.ts";
import { type Answer, askForWholeReply, type Exchange, type Inquiry } from "../agents/ask.ts";
import type { PriceOf } from "../agents/estimate.ts";
import { ContextFullError } from "../models/errors.ts";
import type { AskOptions, Prompt, PromptInput } from "../models/model.ts";
import type { LimitName } from "../protocol/control.ts";
import type { Paid, Reply, Wait } from "../protocol/query.ts";
import { NO_REPLY } from "../protocol/reducer.ts";
import type { RunState } from "../protocol/run-state.ts";
import { CHARACTERS_A_TOKEN } from "../protocol/tokens.ts";
import type { Blobs } from "../store/blobs.ts";
import type { RunLog } from "../store/run-log.ts";
import { messageOf } from "../support/errors.ts";
import { storeParts } from "./prompt-parts.ts";
import type { Stepper } from "./search/stepper.ts";
import { SpendingCap } from "./spending.ts";

const STREAM_INTERVAL_MS = 100;
/** How long a reply may go on after the time is up. A verdict gets longer, since a round's result waits for it. */
const GRACE_SECONDS = { reply: 5, verdict: 60 };

/** Ends a search normally, and keeps what it has selected so far. */
export class BudgetSpent extends Error {
  /** The setting that would let it go on, if one would. */
  readonly limit: LimitName | undefined;

  constructor(message: string, limit?: LimitName) {
    super(message);
    this.limit = limit;
  }
}

/** A run's spending cap, as its record leaves it. It follows the run's `maxCost` when that is raised. */
export function capOf(
  run: { state: RunState },
  price: PriceOf,
  onReached = (_: string): void => {},
): SpendingCap {
  const { usage, config, queries } = run.state;
  const account = {
    spent: usage.cost,
    queries: 0,
    get maxCost() {
      return run.state.config.maxCost ?? null;
    },
  };
  const cap = new SpendingCap({ price, account, onReached });
  if (config.maxCost) {
    for (const { model, prompt, reply } of queries.values()) if (reply) cap.recall(model, prompt, reply);
  }
  return cap;
}

type Models = Pick<Judge, "model" | "price">;

/**
 * Asks models for a run, within its budget, spending cap and concurrency. Each query is recorded, and never asked
 * twice.
 */
export class Queries {
  readonly #log: RunLog;
  readonly #blobs: Blobs;
  readonly #models: Models;
  readonly #stepper: Stepper;
  readonly #secondsLeft: () => number;
  readonly #queue: PQueue;
  readonly #cap: SpendingCap;
  #asked: number;
  /** It holds only for the config that it was made under, since a limit may be raised. */
  #refused: { error: BudgetSpent; config: RunState["config"] } | null = null;

  constructor(log: RunLog, blobs: Blobs, models: Models, stepper: Stepper, secondsLeft: () => number) {
    const { config, usage } = log.state;
    this.#stepper = stepper;
    this.#secondsLeft = secondsLeft;
    this.#log = log;
    this.#blobs = blobs;
    this.#models = models;
    this.#queue = new PQueue({ concurrency: config.concurrency });
    this.#asked = usage.generation + usage.verification;
    this.#cap = capOf(log, models.price, (message) =>
      this.#refuse(`${message} The run ends with what it has selected.`, "maxCost"),
    );
  }

  /** Why a query was not asked, if the budget or the cap kept one back. */
  get refusal(): BudgetSpent | null {
    return this.#refused?.config === this.#log.state.config ? this.#refused.error : null;
  }

  /** Throws if no new work should begin. */
  checkBudget(): void {
    if (this.refusal) throw this.refusal;
    this.#checkCount();
  }

  /** `subject` is the node or match that asks. Throws `BudgetSpent`, `UnusableReply`, or the model's own error. */
  ask<Kind extends Prompt>(
    subject: string,
    question: Inquiry<Kind>,
    signal: AbortSignal,
  ): Promise<Answer<Kind>> {
    const chosen = this.#log.state.config.modelSettings?.[question.role];
    return askForWholeReply(question, chosen, (asked, settings) =>
      this.#askOnce(subject, asked, { signal, settings }),
    );
  }

  idle(): Promise<void> {
    return this.#queue.onIdle();
  }

  #checkCount(): void {
    const { maxQueries } = this.#log.state.config;
    if (maxQueries !== null && this.#asked >= maxQueries)
      this.#refuse(`The budget of ${maxQueries} queries is spent.`, "maxQueries");
  }

  #refuse(message: string, limit: LimitName): never {
    const error = this.refusal ?? new BudgetSpent(message, limit);
    this.#refused = { error, config: this.#log.state.config };
    throw error;
  }

  async #askOnce(subject: string, question: Inquiry, options: AskOptions): Promise<Exchange> {
    const query = `${subject}/${question.key}`;
    const stored = this.#log.state.queries.get(query)?.reply;
    if (stored) return { query, reply: stored };
    await this.#stepper.holdQuery(subject, options.signal);
    this.#checkCount();
    if (question.role !== "verifier" && this.#secondsLeft() <= 0)
      this.#refuse(`The limit of ${this.#log.state.config.minutes} min is reached.`, "minutes");
    this.#asked++;
    // The query is recorded only after it passes the cap, so a refused one leaves no record.
    const capped = this.#cap.gate(question.model, {
      ask: (_, admitted) => this.#send(query, subject, question, admitted),
    });
    return {
      query,
      reply: await this.#queue.add(() => capped.ask(question.prompt, options)),
    };
  }

  async #send(query: string, subject: string, question: Inquiry, options: AskOptions): Promise<Reply> {
    const { role, model } = question;
    const { signal } = options;
    const prompt = await storeParts(this.#blobs, newParts(question.prompt));
    // A pause may have come while it stood in the queue.
    const answered = await this.#stepper.beginQuery(subject, signal);
    this.#log.append({ type: "query.started", query, subject, role, model, prompt });
    let [text, tokens] = ["", 0];
    const onText = (soFar: string): void => {
      text = soFar;
    };
    const onLength = (characters: number): void => {
      tokens = Math.ceil(characters / CHARACTERS_A_TOKEN);
    };
    const onWait = (wait: Wait | null): void => {
      if (!signal.aborted) this.#log.append({ type: "query.waiting", query, wait });
    };
    let paid: Paid | undefined;
    const onPaid = (billed: Paid): void => {
      paid = billed;
      options.onPaid?.(billed);
    };
    let [sent, beat] = [{ text, tokens }, 0];
    const stream = setInterval(() => {
      // Unchanged text is also sent periodically, for a page that opens while the model is silent.
      if (text === sent.text && tokens === sent.tokens && ++beat % 20 !== 0) return;
      sent = { text, tokens };
      this.#log.publish({ type: "text", query, ...sent });
    }, STREAM_INTERVAL_MS);
    try {
      const listeners = { onText, onLength, onWait, onPaid };
      const maxSeconds =
        Math.max(0, this.#secondsLeft()) + GRACE_SECONDS[role === "verifier" ? "verdict" : "reply"];
      const reply = await this.#models
        .model(model)
        .ask(question.prompt, { ...options, ...listeners, maxSeconds });
      answered();
      this.#log.append({ type: "query.finished", query, reply });
      return reply;
    } catch (error) {
      // A prompt that does not fit is refused unread, and a shorter one takes its place in the budget.
      if (error instanceof ContextFullError) this.#asked--;
      const message = signal.aborted ? NO_REPLY : messageOf(error);
      this.#log.append({ type: "query.failed", query, message, paid });
      throw error;
    } finally {
      clearInterval(stream);
    }
  }
}

/** For a conversation, only what follows the model's last turn. The rest is recorded with the earlier queries. */
function newParts(prompt: Prompt): PromptInput[] {
  if (Array.isArray(prompt)) return prompt;
  const { system, messages } = prompt;
  const lastTurn = messages.findLastIndex(({ role }) => role === "assistant");
  const parts = messages
    .slice(lastTurn + 1)
    .flatMap((message) => ("content" in message ? message.content : []));
  return lastTurn === -1 && system ? [{ type: "text", text: system }, ...parts] : parts;
}
