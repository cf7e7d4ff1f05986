import type OpenAI from "openai";
import { type ChatNative, readChatStream } from "./chat-stream.ts";
import { moveToolPictures } from "./conversation.ts";
import { type Attempt, dataUrl } from "./endpoint.ts";
import type { Message, PromptInput } from "./model.ts";
import { refuseOpenAiRoutes } from "./ollama.ts";

/** Where a service departs from the others that speak the Chat Completions format. */
export interface Dialect {
  /** Its fields for the output limit and the effort, and any of its own. */
  fields: object;
  /** The fields that mark the end of a cached part, for the models that use marks. */
  cacheMark?: object;
  /** Sent as the `extra_content` of a reply's first call, where none came with it. */
  unsignedCall?: object;
}

function contentOf(parts: PromptInput[], { cacheMark }: Dialect): string | object[] {
  const isMarked = cacheMark && parts.some(({ cache }) => cache);
  // Some servers for text-only models take nothing but a string.
  if (!isMarked && parts.every((part) => part.type === "text"))
    return parts.map(({ text }) => text).join("\n");
  return parts.map((part) => ({
    ...(part.type === "text"
      ? { type: "text", text: part.text }
      : { type: "image_url", image_url: { url: dataUrl(part.png) } }),
    ...(part.cache && cacheMark),
  }));
}

function chatMessageOf(message: Message, dialect: Dialect): object {
  if (message.role === "user") return { role: "user", content: contentOf(message.content, dialect) };
  if (message.role === "tool") {
    // The format has no field that says that a call failed.
    const failed: PromptInput[] = message.isError ? [{ type: "text", text: "The call failed." }] : [];
    return {
      role: "tool",
      tool_call_id: message.call,
      content: contentOf([...failed, ...message.content], dialect),
    };
  }
  // A list is from the Responses API, which the same model may have answered through.
  const native = Array.isArray(message.native) ? null : message.native;
  const { callExtras = [], ...reasoning } = (native ?? {}) as ChatNative;
  const calls = (message.calls ?? []).map(({ id, name, input }, index) => ({
    id,
    type: "function",
    function: { name, arguments: input },
    extra_content: callExtras[index] ?? (index === 0 ? dialect.unsignedCall : undefined),
  }));
  return {
    role: "assistant",
    content: message.text || null,
    ...reasoning,
    ...(calls.length > 0 && { tool_calls: calls }),
  };
}

/** Sends only the settings that the user chose: reasoning models refuse most. */
export async function completeChat(client: OpenAI, attempt: Attempt, dialect: Dialect): Promise<void> {
  const { endpoint, conversation, settings, signal } = attempt;
  const { system, tools } = conversation;
  const cacheMark = endpoint.usesCacheMarks ? dialect.cacheMark : undefined;
  const messages = [
    ...(system ? [{ role: "system", content: system }] : []),
    ...moveToolPictures(conversation.messages).map((message) =>
      chatMessageOf(message, { ...dialect, cacheMark }),
    ),
  ];
  const stream = await client.chat.completions.create(
    {
      model: endpoint.model,
      messages: messages as OpenAI.ChatCompletionMessageParam[],
      ...(tools.length > 0 && {
        tools: tools.map((tool) => ({ type: "function" as const, function: tool })),
      }),
      temperature: settings.temperature ?? undefined,
      ...dialect.fields,
      stream: true,
      stream_options: { include_usage: true },
    },
    { signal },
  );
  await readChatStream(stream, attempt);
  await refuseOpenAiRoutes(attempt);
}
