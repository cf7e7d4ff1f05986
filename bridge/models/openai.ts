import OpenAI from "openai";
import { completeChat } from "./chat.ts";
import type { Attempt, Complete, Endpoint } from "./endpoint.ts";
import { CACHE_MARK, completeResponse } from "./responses.ts";

const NAMES_RESPONSES = /v1\/responses|responses api|chatCompletion operation does not work/i;

/** Endpoints for which Chat Completions has answered that the Responses API is required. */
const redirected = new WeakSet<Endpoint>();

/** Some models have only the Responses API, and GPT-5.6 takes tools only there. The refusal says so, and is free. */
export async function completeChatOrResponse(
  attempt: Attempt,
  clients: { chat: OpenAI; responses: OpenAI },
): Promise<void> {
  const { endpoint, settings } = attempt;
  if (redirected.has(endpoint)) return completeResponse(clients.responses, attempt);
  const fields = {
    max_completion_tokens: settings.maxTokens ?? undefined,
    reasoning_effort: settings.effort ?? undefined,
  };
  try {
    await completeChat(clients.chat, attempt, { fields, cacheMark: CACHE_MARK });
  } catch (refusal) {
    const isRefused = refusal instanceof OpenAI.BadRequestError || refusal instanceof OpenAI.NotFoundError;
    if (!isRefused || !NAMES_RESPONSES.test(refusal.message)) throw refusal;
    await completeResponse(clients.responses, attempt).catch((error: unknown) => {
      // A gateway may have no Responses API.
      throw error instanceof OpenAI.NotFoundError ? refusal : error;
    });
    redirected.add(endpoint);
  }
}

function openAiClient({ endpoint, transport }: Attempt): OpenAI {
  return new OpenAI({ apiKey: endpoint.key, baseURL: endpoint.url, ...transport });
}

export const complete: Complete = (attempt) => {
  const client = openAiClient(attempt);
  return completeChatOrResponse(attempt, { chat: client, responses: client });
};

export const responses: { complete: Complete } = {
  complete: (attempt) => completeResponse(openAiClient(attempt), attempt),
};
