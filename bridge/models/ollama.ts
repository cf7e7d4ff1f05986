import { z } from "zod";
import { completeCompatible } from "./compatible.ts";
import type { Attempt, Complete } from "./endpoint.ts";
import { ContextFullError } from "./errors.ts";
import { type PromptInput, partsOf } from "./model.ts";

const DEFAULT_CONTEXT = 4096;
/** The usual sizes, for an Ollama that does not state its own. */
const USUAL_CONTEXTS = [DEFAULT_CONTEXT, 2048, 8192, 16_384, 32_768];
const SMALLEST_CONTEXT = 1024;
const ANSWER_MS = 5000;
/** Tokenizers split text at these bounds before they merge, so each match is at least one token. */
const PRE_TOKEN = /[^\s\p{L}\p{N}]?\p{L}+|\p{N}{1,3}|[^\s\p{L}\p{N}]+/gu;

const LoadedModels = z.object({
  models: z.array(z.object({ name: z.string(), context_length: z.number().optional() })),
});

/** What a prompt takes at least, and what it is likely to take. */
function tokensOf(parts: PromptInput[]): { least: number; likely: number } {
  const text = parts.map((part) => (part.type === "text" ? part.text : "")).join("\n");
  const pictures = parts.filter(({ type }) => type === "image").length;
  return {
    least: (text.match(PRE_TOKEN)?.length ?? 0) + 64 * pictures,
    likely: text.length / 3.5 + 500 * pictures,
  };
}

/** The context that the model is loaded with, as `ollama ps` shows it. */
async function statedContext({ endpoint, transport, signal }: Attempt): Promise<number | null> {
  const tagged = (name: string) => (name.includes(":") ? name : `${name}:latest`).toLowerCase();
  try {
    const url = `${endpoint.url.replace(/(\/v1)?\/*$/, "")}/api/ps`;
    const headers: HeadersInit = endpoint.key ? { authorization: `Bearer ${endpoint.key}` } : {};
    const response = await transport.fetch(url, {
      headers,
      signal: AbortSignal.any([signal, AbortSignal.timeout(ANSWER_MS)]),
    });
    const { models } = LoadedModels.parse(await response.json());
    return models.find(({ name }) => tagged(name) === tagged(endpoint.model))?.context_length || null;
  } catch {
    return null;
  }
}

/**
 * The context size that the prompt was truncated to, or null. Ollama reports the token count after truncation: the
 * whole context or, in later releases, half of it plus a few tokens from the start. A count that is merely small proves
 * nothing, since it may leave out cached tokens.
 */
async function contextCutTo(attempt: Attempt): Promise<number | null> {
  const count = attempt.reply.usage.inputTokens ?? 0;
  const { least, likely } = tokensOf(partsOf(attempt.conversation));
  if (Math.max(count, likely) < SMALLEST_CONTEXT) return null;
  const stated = await statedContext(attempt);
  // Ollama drops old messages of a conversation whole, so the count then matches no particular size.
  if (stated && least > stated && count <= stated) return stated;
  const wasCutTo = (context: number): boolean => {
    const isFull = count === context || count === context - 1;
    const isHalf = count >= context / 2 && count <= context / 2 + 4;
    return (
      (isFull && context === (stated ?? DEFAULT_CONTEXT)) || ((isFull || isHalf) && likely > 0.75 * context)
    );
  };
  return (stated ? [stated] : USUAL_CONTEXTS).find(wasCutTo) ?? null;
}

/** Ollama cuts a prompt that is too long for its context, and answers what is left with no error. */
export const complete: Complete = async (attempt) => {
  await completeCompatible(attempt);
  const context = attempt.reply.stop && (await contextCutTo(attempt));
  if (!context) return;
  throw new ContextFullError(
    `Ollama cut the prompt to fit the context of ${attempt.endpoint.name}, ${context.toLocaleString("en")} tokens, ` +
      `so the reply was not used. Restart Ollama with OLLAMA_CONTEXT_LENGTH=${Math.max(32_768, 2 * context)}, ` +
      "or raise num_ctx in the model's Modelfile.",
  );
};
