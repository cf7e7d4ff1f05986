import type { CutCause } from "../protocol/query.ts";
import { CHARACTERS_A_TOKEN, tokensOf } from "../protocol/tokens.ts";
import type { Attempt, Complete } from "./endpoint.ts";
import { type AskOptions, partsOf } from "./model.ts";
import { ReplyBounds } from "./reply-bounds.ts";
import { LONGEST_TIMER_MS, transportOf } from "./transport.ts";

type Try = Pick<Attempt, "endpoint" | "conversation" | "reply"> & { complete: Complete; stallMs: number };

/** Streams one reply into `reply`. One that is too long, too slow or in a loop is ended, and marked as cut. */
export async function tryOnce({ complete, stallMs, ...attempt }: Try, options: AskOptions) {
  const { endpoint, conversation, reply } = attempt;
  const { settings = {}, maxSeconds = Infinity } = options;
  const began = performance.now();
  const bounds = new ReplyBounds(conversation, settings.maxTokens);
  const [stall, cut] = [new AbortController(), new AbortController()];
  const silence = setTimeout(() => stall.abort(new Error(`Nothing came for ${stallMs / 1000} s.`)), stallMs);
  const deadline = setTimeout(() => cut.abort("time"), Math.min(maxSeconds * 1000, LONGEST_TIMER_MS));
  let hasBegun = false;
  const addText = (piece: string, unseen = ""): void => {
    if (!hasBegun) options.onStart?.();
    hasBegun = true;
    reply.text += piece;
    const cause = bounds.add(piece + unseen);
    if (cause) cut.abort(cause);
    if (piece) options.onText?.(reply.text);
    if (piece || unseen) options.onLength?.(bounds.length);
  };
  try {
    const signal = AbortSignal.any([options.signal, stall.signal, cut.signal]);
    const transport = transportOf(endpoint.env, () => silence.refresh());
    await complete({ ...attempt, settings, signal, transport, addText }).catch((error: unknown) => {
      if (!cut.signal.aborted) throw error;
    });
    if (cut.signal.aborted) markAsCut(attempt, cut.signal.reason, bounds.length);
    if (!reply.stop) throw new Error("The reply was cut off.");
    return { latencyMs: Math.round(performance.now() - began) };
  } catch (error) {
    if (reply.text) options.onText?.("");
    if (bounds.length > 0) options.onLength?.(0);
    throw stall.signal.reason ?? error;
  } finally {
    clearTimeout(silence);
    clearTimeout(deadline);
  }
}

function markAsCut(
  { conversation, reply }: Pick<Attempt, "conversation" | "reply">,
  cause: CutCause,
  characters: number,
) {
  // With no closing message there is no count of the output, yet the service bills it.
  if (!reply.stop || reply.usage.inputTokens === null) {
    const inputTokens = reply.usage.inputTokens ?? Math.round(tokensOf(partsOf(conversation)));
    reply.estimatedUsage = {
      ...reply.usage,
      inputTokens,
      outputTokens: Math.round(characters / CHARACTERS_A_TOKEN),
    };
    reply.usage.outputTokens = null;
  }
  reply.stop = "length";
  reply.cutBy = cause;
}
