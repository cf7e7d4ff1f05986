import { setTimeout as sleep } from "node:timers/promises";
import type { Paid, Reply } from "../protocol/query.ts";
import { warn } from "../support/warn.ts";
import { prepare, turnOf } from "./conversation.ts";
import { CoolDown } from "./cool-down.ts";
import { AskAgain, type Complete, type Completion, type Endpoint } from "./endpoint.ts";
import { ContextFullError, ModelError } from "./errors.ts";
import { causeOf, faultOf, RETRIES } from "./faults.ts";
import type { AskOptions, Model, Prompt } from "./model.ts";
import { fitPictures } from "./pictures.ts";
import { readServiceError, type ServiceError } from "./service-error.ts";
import { tryOnce } from "./try-once.ts";
import { AdaptedConversation, NOISE_PICTURE, WORKAROUNDS, type Workaround } from "./workarounds.ts";

interface Options {
  endpoint: Endpoint;
  load(): Promise<{ complete: Complete }>;
  /** US dollars. Null where that is not known. */
  costOf(reply: Pick<Completion, "usage" | "model">): number | null;
  /** A stream that is silent for this long is given up and asked again. */
  stallMs: number;
}

function backoffMs(retries: number): number {
  // Jitter keeps siblings that failed together from coming back together.
  return Math.min(500 * 2 ** retries, 30_000) * (0.75 + Math.random() / 4);
}

/** A rate limit or an overload affects every query to the service, not only this one. */
function isCongestion({ status, waitMs }: ServiceError): boolean {
  return status === 429 || status === 529 || waitMs !== null;
}

/** Asks one endpoint, and retries temporary faults. */
export class RetryingModel implements Model {
  readonly usesCacheMarks: boolean;
  readonly #options: Options;
  /** The workarounds that this model has needed so far. */
  readonly #workarounds = new Set<Workaround>();

  constructor(options: Options) {
    this.#options = options;
    this.usesCacheMarks = options.endpoint.usesCacheMarks;
    // Loads while Blender starts. A failure comes up in `ask`.
    options.load().catch(() => {});
  }

  async ask(prompt: Prompt, options: AskOptions): Promise<Reply> {
    const { endpoint, costOf } = this.#options;
    const adapted = new AdaptedConversation(await fitPictures(prepare(prompt, endpoint.name)));
    await adapted.apply(this.#workarounds);
    const tries: Completion[] = [];
    const service = `${endpoint.keyVariable} ${endpoint.url}`;
    const { reply, ...timing } = await CoolDown.share(service, (coolDown) =>
      this.#retry(adapted, tries, coolDown, options),
    ).catch((error: unknown) => {
      const paid = this.#paidFor(tries);
      if (paid) options.onPaid?.(paid);
      throw error;
    });

    for (const workaround of adapted.applied) if (workaround.lasts) this.#workarounds.add(workaround);
    const noisePicture = adapted.applied.has(NOISE_PICTURE);
    if (noisePicture)
      warn(`${endpoint.name} refuses text alone, so it also gets a picture of noise, as in the paper.`);
    const { charged, ...tokens } = reply.usage;
    const { native, ...turn } = turnOf(reply, adapted.conversation, endpoint.name);
    const failedTries = this.#paidFor(tries.slice(0, -1));
    const cost = costOf({ ...reply, usage: reply.estimatedUsage ?? reply.usage });
    // Some services report a plain stop where thinking used the whole limit.
    const isSpent =
      !turn.text.trim() &&
      !turn.calls &&
      (tokens.outputTokens ?? 0) >= (options.settings?.maxTokens ?? Infinity);
    return {
      ...turn,
      ...tokens,
      cost: cost === null ? null : cost + (failedTries?.cost ?? 0),
      ...timing,
      stop: reply.stop === "end" && isSpent ? "length" : reply.stop,
      ...(reply.cutBy && { cutBy: reply.cutBy }),
      model: reply.model,
      ...(failedTries && { failedTries }),
      ...(noisePicture && { noisePicture }),
      // A single message has no later turn.
      ...(native && !Array.isArray(prompt) && { native }),
    };
  }

  /** Adds every try to `tries`. The last is the one that is returned. */
  async #retry(adapted: AdaptedConversation, tries: Completion[], coolDown: CoolDown, options: AskOptions) {
    const { endpoint, load, stallMs } = this.#options;
    const { settings = {}, maxRetries = Infinity } = options;
    // Many queries share the caller's signal, and Node warns of an eleventh listener on one.
    const signal = AbortSignal.any([options.signal]);
    const { complete } = await load();
    const askedAt = performance.now();
    let retries = 0;
    let mostRetries = Math.min(RETRIES, maxRetries);
    let isWaiting = false;

    const announce = (wait: CoolDown["wait"]): void => {
      if (!wait) return;
      isWaiting = true;
      const until = Math.round(Date.now() + wait.ms);
      options.onWait?.({ cause: wait.cause, try: retries + 1, tries: mostRetries + 1, until });
    };

    const judge = (error: unknown) => {
      signal.throwIfAborted();
      if (error instanceof AskAgain) return null;
      if (error instanceof ModelError) throw error;
      // The SDK's error is not kept as a cause, since it may quote the key.
      const failure = readServiceError(error, endpoint.key);
      const fault = faultOf(failure, endpoint, settings);
      if (fault.retries > 0 && isCongestion(failure))
        coolDown.hold(failure.waitMs ?? backoffMs(retries), causeOf(failure, endpoint));
      return { failure, fault };
    };

    for (;;) {
      const reply: Completion = { text: "", calls: [], usage: { inputTokens: null, outputTokens: null } };
      tries.push(reply);
      announce(coolDown.wait);
      const outcome = await coolDown.admit(askedAt, signal, async () => {
        if (isWaiting) options.onWait?.(null);
        isWaiting = false;
        return tryOnce(
          { complete, endpoint, stallMs, conversation: adapted.conversation, reply },
          options,
        ).catch(judge);
      });
      if (!outcome) continue;
      // On this error the tool agent drops its older turns. Asking for a shorter reply would only delay that.
      if (reply.cutBy === "context" && adapted.conversation.messages.some(({ role }) => role === "assistant"))
        throw new ContextFullError(`The conversation has filled the context of ${endpoint.name}.`);
      if ("latencyMs" in outcome) return { reply, latencyMs: outcome.latencyMs, retries };
      const { failure, fault } = outcome;
      // Some local servers answer 500 for a request that they do not take.
      const isRefused = ["query", "setting"].includes(fault.error.kind) || failure.status === 500;
      const fitting = WORKAROUNDS.filter(({ refusal }) => isRefused && refusal.test(failure.evidence));
      if (await adapted.apply(fitting)) continue;
      mostRetries = Math.min(fault.retries, maxRetries);
      if (retries >= mostRetries) throw fault.error;
      const ms = backoffMs(retries++);
      if (isCongestion(failure)) continue;
      announce({ cause: causeOf(failure, endpoint), ms });
      await sleep(ms, null, { signal }).catch(() => {});
    }
  }

  #paidFor(tries: Completion[]): Paid | null {
    let paid: Paid | null = null;
    for (const { usage, model } of tries) {
      if (usage.inputTokens === null) continue;
      const outputTokens = usage.outputTokens ?? 0;
      const cost = this.#options.costOf({ usage: { ...usage, outputTokens }, model });
      paid ??= { inputTokens: 0, outputTokens: 0, cost: null };
      paid.inputTokens += usage.inputTokens;
      paid.outputTokens += outputTokens;
      if (cost !== null) paid.cost = (paid.cost ?? 0) + cost;
    }
    return paid;
  }
}
