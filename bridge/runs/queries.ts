import PQueue from "p-queue";
import type { Question } from "../agents/agent.ts";
import type { Model } from "../models/model.ts";
import type { PromptPart } from "../protocol/query.ts";
import type { Blobs } from "../store/blobs.ts";
import type { RunLog } from "../store/run-log.ts";
import { messageOf } from "../support/errors.ts";

const STREAM_INTERVAL_MS = 100;

/** Ends a search in good order: what was selected so far stands. */
export class BudgetSpent extends Error {}

/** Asks models for a run: within its budget and concurrency, on the record, and never twice. */
export class Queries {
  readonly #log: RunLog;
  readonly #blobs: Blobs;
  readonly #modelNamed: (name: string) => Model;
  readonly #queue: PQueue;
  #spent: number;

  constructor(log: RunLog, blobs: Blobs, modelNamed: (name: string) => Model) {
    this.#log = log;
    this.#blobs = blobs;
    this.#modelNamed = modelNamed;
    this.#queue = new PQueue({ concurrency: log.state.config.concurrency });
    this.#spent = log.state.usage.generation + log.state.usage.verification;
  }

  checkBudget(): void {
    const { maxQueries } = this.#log.state.config;
    if (maxQueries !== null && this.#spent >= maxQueries) {
      throw new BudgetSpent(`The budget of ${maxQueries} queries is spent.`);
    }
  }

  /** `subject` is the node or match that asks. */
  async ask(
    subject: string,
    question: Question,
    signal: AbortSignal,
  ): Promise<{ query: string; text: string }> {
    const query = `${subject}/${question.key}`;
    const stored = this.#log.state.queries.get(query)?.reply;
    if (stored) return { query, text: stored.text };
    this.checkBudget();
    this.#spent++;
    return { query, text: await this.#queue.add(() => this.#send(query, subject, question, signal)) };
  }

  idle(): Promise<void> {
    return this.#queue.onIdle();
  }

  async #send(query: string, subject: string, question: Question, signal: AbortSignal): Promise<string> {
    const { role, model } = question;
    const prompt = await Promise.all(
      question.prompt.map(async (part): Promise<PromptPart> => {
        return part.type === "text" ? part : { type: "image", image: await this.#blobs.put(part.png, "png") };
      }),
    );
    signal.throwIfAborted();
    this.#log.append({ type: "query.started", query, subject, role, model, prompt });
    let text = "";
    const onText = (soFar: string): void => {
      text = soFar;
    };
    let [sent, beat] = ["", 0];
    const stream = setInterval(() => {
      // Now and then also unchanged, for a page that opens while the model is silent.
      if (text === sent && ++beat % 20 !== 0) return;
      sent = text;
      this.#log.publish({ type: "text", query, text });
    }, STREAM_INTERVAL_MS);
    try {
      const reply = await this.#modelNamed(model).ask(question.prompt, { signal, onText });
      this.#log.append({ type: "query.finished", query, reply });
      return reply.text;
    } catch (error) {
      const message = signal.aborted ? "The run stopped before the reply came." : messageOf(error);
      this.#log.append({ type: "query.failed", query, message });
      throw error;
    } finally {
      clearInterval(stream);
    }
  }
}
