import { EventEmitter, once } from "node:events";
import { noPriceError, type PriceOf } from "../agents/estimate.ts";
import { type AskOptions, type Model, type Prompt, partsOf } from "../models/model.ts";
import { costOf } from "../models/prices.ts";
import { formatDollars } from "../protocol/benchmark.ts";
import type { ModelSettings, Paid, PromptPart, Reply } from "../protocol/query.ts";
import { tokensOf } from "../protocol/tokens.ts";

/** Room for a reply that is several times the usual. */
const RESERVED_REPLY_TOKENS = 2000;
/** A stop gives up on the replies in flight once none has grown for `silence`, and after `longest` in any case. */
const PATIENCE_MS = { silence: 5000, longest: 60_000 };

interface Options {
  price: PriceOf;
  /** In US dollars. `spent` and `queries` are counted up in place. */
  account: { spent: number; queries: number; maxCost: number | null };
  /**
   * Called when a query would exceed the cap. Throw to refuse the query. Otherwise it waits until its signal aborts.
   */
  onReached(message: string): void;
  onCharge?(): void;
  /** A query failed, and not because it was called off. */
  onFailure?(error: unknown): void;
}

/**
 * The spending cap of a run or a benchmark. It lets a query through only if the cap covers what is spent, what is in
 * flight, and the query itself.
 */
export class SpendingCap {
  readonly #options: Options;
  readonly #inFlight = new Set<{ reserved: number }>();
  readonly #dearest = new Map<string, number>();
  readonly #events = new EventEmitter().setMaxListeners(0);
  #closed = false;
  #givingUp: NodeJS.Timeout | undefined;

  constructor(options: Options) {
    this.#options = options;
  }

  /** Learns from a reply that came before a resume. Its cost, if it reported one, is in the account already. */
  recall(name: string, prompt: PromptPart[], reply: Reply): void {
    const cost = reply.cost ?? this.#likelyCost(name, tokensOf(prompt)) ?? 0;
    this.#noteReply(name, cost);
    if (reply.cost === null) this.#options.account.spent += cost;
  }

  /** Whether a query of this size would be let through, with nothing else in flight. */
  covers(name: string, inputTokens: number, settings?: ModelSettings): boolean {
    const { spent, maxCost } = this.#options.account;
    const reserved = this.#reserve(name, this.#likelyCost(name, inputTokens, settings));
    return spent + reserved <= (maxCost ?? Infinity);
  }

  gate(name: string, model: Model): Model {
    const { account, onCharge, onFailure } = this.#options;
    return {
      ask: async (prompt, options) => {
        const ticket = await this.#admit(name, prompt, options);
        const onPaid = (paid: Paid): void => {
          account.spent += paid.cost ?? 0;
          onCharge?.();
          options.onPaid?.(paid);
        };
        const onLength = (characters: number): void => {
          this.#givingUp?.refresh();
          options.onLength?.(characters);
        };
        try {
          const reply = await model.ask(prompt, { ...options, onPaid, onLength });
          // An endpoint that reports no usage must not get round the cap.
          const cost = reply.cost ?? ticket.reserved;
          this.#noteReply(name, cost);
          account.spent += cost;
          onCharge?.();
          return reply;
        } catch (error) {
          if (!options.signal.aborted) onFailure?.(error);
          throw error;
        } finally {
          this.#inFlight.delete(ticket);
          this.#events.emit("settled");
        }
      },
    };
  }

  /**
   * Holds every later query until its run is stopped. Resolves once those in flight, which are paid for, are in, or
   * once their models hang.
   */
  async close(): Promise<void> {
    this.#closed = true;
    const patience = new AbortController();
    const giveUp = (): void => patience.abort();
    this.#givingUp = setTimeout(giveUp, PATIENCE_MS.silence);
    const timers = [this.#givingUp, setTimeout(giveUp, PATIENCE_MS.longest)];
    const { signal } = patience;
    while (this.#inFlight.size > 0 && !signal.aborted)
      await once(this.#events, "settled", { signal }).catch(() => {});
    for (const timer of timers) clearTimeout(timer);
  }

  #reserve(name: string, likely: number | null): number {
    return Math.max(likely ?? 0, this.#dearest.get(name) ?? 0);
  }

  #noteReply(name: string, cost: number): void {
    this.#dearest.set(name, Math.max(cost, this.#dearest.get(name) ?? 0));
    this.#options.account.queries++;
  }

  #likelyCost(name: string, inputTokens: number, settings?: ModelSettings): number | null {
    const outputTokens = Math.min(RESERVED_REPLY_TOKENS, settings?.maxTokens ?? Number.POSITIVE_INFINITY);
    return costOf(this.#options.price(name), { inputTokens, outputTokens });
  }

  async #admit(
    name: string,
    prompt: Prompt,
    { signal, settings }: AskOptions,
  ): Promise<{ reserved: number }> {
    const { account, onReached } = this.#options;
    const likely = this.#likelyCost(name, tokensOf(partsOf(prompt)), settings);
    // A custom agent may ask a model that its config does not name.
    if (likely === null && account.maxCost !== null) throw noPriceError(name);
    for (;;) {
      const ticket = { reserved: this.#reserve(name, likely) };
      const committed = [...this.#inFlight, ticket].reduce(
        (sum, { reserved }) => sum + reserved,
        account.spent,
      );
      // Until a model has answered once, nothing says how long its replies are.
      const isUntried = !this.#dearest.has(name) && this.#inFlight.size > 0;
      if (!this.#closed && (account.maxCost === null || (committed <= account.maxCost && !isUntried))) {
        this.#inFlight.add(ticket);
        return ticket;
      }
      if (!this.#closed && this.#inFlight.size === 0) {
        onReached(`The cap of ${formatDollars(account.maxCost ?? 0)} does not cover another query.`);
      }
      await once(this.#events, "settled", { signal });
    }
  }
}
