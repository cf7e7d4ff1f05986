import { setTimeout as sleep } from "node:timers/promises";
import { SetupError } from "../support/errors.ts";
import type { Complete, Endpoint } from "./endpoint.ts";
import { faultOf } from "./faults.ts";
import type { AskOptions, Model, PromptInput } from "./model.ts";
import { costOf, type Price } from "./prices.ts";

interface Options {
  endpoint: Endpoint;
  load(): Promise<{ complete: Complete }>;
  price: Price | null;
  /** A stream that is silent for this long is given up and asked again. */
  stallMs: number;
}

function backoffMs(retries: number): number {
  // Jitter keeps siblings that failed together from coming back together.
  return Math.min(500 * 2 ** retries, 30_000) * (0.75 + Math.random() / 4);
}

/** The SDKs' own retries are off: they neither cover a broken stream nor say how often they tried. */
export function retryingModel({ endpoint, load, price, stallMs }: Options): Model {
  // Loads while Blender starts. A failure comes up in `ask`.
  load().catch(() => {});

  async function tryOnce(complete: Complete, prompt: PromptInput[], options: AskOptions) {
    const stall = new AbortController();
    const timer = setTimeout(() => stall.abort(new Error(`Nothing came for ${stallMs / 1000} s.`)), stallMs);
    let shown = "";
    const onText = (text: string) => {
      timer.refresh();
      if (text !== shown) options.onText?.(text);
      shown = text;
    };
    try {
      return await complete(endpoint, prompt, {
        signal: AbortSignal.any([options.signal, stall.signal]),
        onText,
      });
    } catch (error) {
      if (shown) options.onText?.("");
      throw stall.signal.reason ?? error;
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    async ask(prompt, options) {
      const { signal } = options;
      const { complete } = await load();
      for (let retries = 0; ; retries++) {
        signal.throwIfAborted();
        const began = performance.now();
        try {
          const reply = await tryOnce(complete, prompt, options);
          const latencyMs = Math.round(performance.now() - began);
          return { ...reply, cost: costOf(price, reply), latencyMs, retries };
        } catch (error) {
          signal.throwIfAborted();
          // The SDK's error is not kept as a cause, since it may quote the key.
          const fault = faultOf(error, endpoint);
          if (retries >= fault.retries) throw new SetupError(fault.message);
          await sleep(fault.waitMs ?? backoffMs(retries), null, { signal }).catch(() => {});
        }
      }
    },
  };
}
