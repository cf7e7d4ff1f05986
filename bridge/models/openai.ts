import OpenAI from "openai";
import { base64, type Complete, CutStreamError } from "./endpoint.ts";
import type { PromptInput } from "./model.ts";

function contentOf(prompt: PromptInput[]): string | OpenAI.ChatCompletionContentPart[] {
  // Some servers for text-only models take nothing but a string.
  if (prompt.every((part) => part.type === "text")) return prompt.map((part) => part.text).join("\n");
  return prompt.map((part) =>
    part.type === "text"
      ? part
      : { type: "image_url", image_url: { url: `data:image/png;base64,${base64(part.png)}` } },
  );
}

function tokensOf(usage: OpenAI.CompletionUsage | undefined) {
  const inputTokens = usage?.prompt_tokens ?? null;
  if (!usage || inputTokens === null) return { inputTokens, outputTokens: null };
  // Some services count thinking in the total alone, and bill it as output.
  const outputTokens = Math.max(usage.completion_tokens ?? 0, (usage.total_tokens ?? 0) - inputTokens);
  return { inputTokens, outputTokens };
}

/** Sends no `temperature` and no `max_tokens`: reasoning models refuse them. */
export async function completeChat(
  client: OpenAI,
  ...[endpoint, prompt, { signal, onText }]: Parameters<Complete>
): ReturnType<Complete> {
  const stream = await client.chat.completions.create(
    {
      model: endpoint.model,
      messages: [{ role: "user", content: contentOf(prompt) }],
      stream: true,
      stream_options: { include_usage: true },
    },
    { signal, maxRetries: 0 },
  );
  let text = "";
  let usage: OpenAI.CompletionUsage | undefined;
  let finished = false;
  for await (const chunk of stream) {
    const choice = chunk.choices?.[0];
    text += choice?.delta?.content ?? choice?.delta?.refusal ?? "";
    usage = chunk.usage ?? usage;
    finished ||= Boolean(choice?.finish_reason);
    onText(text);
  }
  if (!finished) throw new CutStreamError();
  return { text, ...tokensOf(usage) };
}

export const complete: Complete = (endpoint, prompt, options) =>
  completeChat(new OpenAI({ apiKey: endpoint.key, baseURL: endpoint.url }), endpoint, prompt, options);
