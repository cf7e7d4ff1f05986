import Anthropic from "@anthropic-ai/sdk";
import { base64, type Complete, type Completion, CutStreamError } from "./endpoint.ts";
import type { PromptInput } from "./model.ts";

/** The API requires a limit, and thinking counts towards it. */
const MAX_TOKENS = 32_000;

function blockOf(part: PromptInput): Anthropic.ContentBlockParam {
  if (part.type === "text") return part;
  return { type: "image", source: { type: "base64", media_type: "image/png", data: base64(part.png) } };
}

/** Sends no `temperature`: current models refuse it. */
export const complete: Complete = async (endpoint, prompt, { signal, onText }) => {
  const client = new Anthropic({ apiKey: endpoint.key, baseURL: endpoint.url, maxRetries: 0 });
  const messages = [{ role: "user" as const, content: prompt.map(blockOf) }];
  const open = (limit: number) =>
    client.messages.create({ model: endpoint.model, max_tokens: limit, messages, stream: true }, { signal });
  const stream = await open(MAX_TOKENS).catch((error: unknown) => {
    // An older model names its lower limit when it refuses.
    const limit = error instanceof Anthropic.BadRequestError && /max_tokens: \d+ > (\d+)/.exec(error.message);
    if (!limit) throw error;
    return open(Number(limit[1]));
  });

  const reply: Completion = { text: "", inputTokens: null, outputTokens: null };
  for await (const event of stream) {
    if (event.type === "message_stop") return reply;
    if (event.type === "message_start") reply.inputTokens = event.message.usage?.input_tokens ?? null;
    if (event.type === "message_delta") {
      reply.inputTokens = event.usage?.input_tokens ?? reply.inputTokens;
      reply.outputTokens = event.usage?.output_tokens ?? null;
    }
    if (event.type === "content_block_delta" && event.delta.type === "text_delta") {
      reply.text += event.delta.text;
    }
    onText(reply.text);
  }
  throw new CutStreamError();
};
