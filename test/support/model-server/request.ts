import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { Role, ToolCall } from "../../../bridge/protocol/query.ts";

/** One message, in the same form for every API. */
export interface SeenMessage {
  role: "user" | "assistant" | "tool";
  text: string;
  /** Chat Completions takes none in a tool result, so there they are in the user message after the results. */
  images: Buffer[];
  calls: ToolCall[];
  /** The call that a tool result answers. */
  call?: string;
  /** The signature of the reasoning that came back with a reply. */
  signature?: string;
  reasoning?: string;
}

export interface ModelRequest {
  format: "openai" | "anthropic" | "responses" | "ollama";
  /** Whose address in the server's `env` it came to. The Responses API counts as its service. */
  service: string;
  url: string;
  model: string;
  /** `agent` where there are tools. The others are told from the built-in prompts' wording. */
  role: Role;
  /** Of all messages. */
  text: string;
  images: Buffer[];
  system: string;
  messages: SeenMessage[];
  /** Their names. */
  tools: string[];
  settings: { temperature?: number; effort?: string | false; maxTokens?: number };
  cacheMarks: number;
  /** How many earlier requests had the same model and text. */
  repeat: number;
  headers: IncomingHttpHeaders;
  body: Record<string, unknown>;
  at: number;
}

// biome-ignore lint/suspicious/noExplicitAny: JSON from the wire, whose shape `refusals.ts` checks
export type Wire = any;

export function blocksOf(content: Wire): Wire[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : (content ?? []);
}

function seen(role: SeenMessage["role"], content: Wire, rest: Partial<SeenMessage> = {}): SeenMessage {
  const blocks = blocksOf(content);
  const images = blocks
    .flatMap(({ source, image_url }) => source?.data ?? (image_url?.url ?? image_url)?.split(",")[1] ?? [])
    .map((data) => Buffer.from(data, "base64"));
  return { role, text: blocks.flatMap((block) => block.text ?? []).join("\n"), images, calls: [], ...rest };
}

function chatMessages({ messages }: Wire): SeenMessage[] {
  return messages
    .filter(({ role }: Wire) => role !== "system")
    .map(
      ({ role, content, tool_calls = [], tool_call_id, reasoning_details = [], reasoning_content }: Wire) =>
        seen(role, content, {
          calls: tool_calls.map((call: Wire) => ({
            id: call.id,
            name: call.function.name,
            input: call.function.arguments,
          })),
          call: tool_call_id,
          signature:
            tool_calls[0]?.extra_content?.google?.thought_signature ?? reasoning_details.at(-1)?.signature,
          reasoning: reasoning_details.at(-1)?.text ?? reasoning_content,
        }),
    );
}

function anthropicMessages({ messages }: Wire): SeenMessage[] {
  return messages.flatMap(({ role, content }: Wire) => {
    const ofType = (type: string) => blocksOf(content).filter((block) => block.type === type);
    const results = ofType("tool_result").map((block) =>
      seen("tool", block.content, { call: block.tool_use_id }),
    );
    if (results.length > 0 && results.length === content.length) return results;
    const calls = ofType("tool_use").map(({ id, name, input }) => ({
      id,
      name,
      input: JSON.stringify(input),
    }));
    const [thinking] = ofType("thinking");
    return [
      ...results,
      seen(role, content, { calls, signature: thinking?.signature, reasoning: thinking?.thinking }),
    ];
  });
}

function responsesMessages({ input }: Wire): SeenMessage[] {
  const messages: SeenMessage[] = [];
  for (const item of input) {
    if (item.type === "function_call_output")
      messages.push(seen("tool", item.output, { call: item.call_id }));
    else if (item.role === "user") messages.push(seen("user", item.content));
    else {
      if (messages.at(-1)?.role !== "assistant") messages.push(seen("assistant", []));
      const reply = messages.at(-1) as SeenMessage;
      if (item.type === "reasoning") reply.signature = item.encrypted_content;
      else if (item.type === "function_call")
        reply.calls.push({ id: item.call_id, name: item.name, input: item.arguments });
      else reply.text += seen("assistant", item.content).text;
    }
  }
  return messages;
}

function ollamaMessages({ messages }: Wire): SeenMessage[] {
  const merged: SeenMessage[] = [];
  for (const { role, content, images = [], tool_calls = [], tool_call_id, thinking } of messages) {
    if (role === "system") continue;
    const calls = tool_calls.map(({ id, function: call }: Wire) => ({
      id,
      name: call.name,
      input: JSON.stringify(call.arguments),
    }));
    // As its templates do, it joins the user's messages that follow one another.
    if (role !== "user" || merged.at(-1)?.role !== role)
      merged.push(seen(role, [], { calls, call: tool_call_id, reasoning: thinking }));
    const message = merged.at(-1) as SeenMessage;
    message.text = [message.text, content].filter(Boolean).join("\n");
    message.images.push(...images.map((data: string) => Buffer.from(data, "base64")));
  }
  return merged;
}

const FORMATS = { "/messages": "anthropic", "/responses": "responses", "/api/chat": "ollama" } as const;

export function readRequest(
  { url = "", headers }: IncomingMessage,
  body: Wire,
): Omit<ModelRequest, "repeat"> {
  const format = Object.entries(FORMATS).find(([path]) => url.includes(path))?.[1] ?? "openai";
  const readers = {
    openai: chatMessages,
    anthropic: anthropicMessages,
    responses: responsesMessages,
    ollama: ollamaMessages,
  };
  const messages = readers[format](body);
  const text = messages.flatMap((message) => message.text || []).join("\n");
  const images = messages.flatMap((message) => message.images);
  const tools = (body.tools ?? []).map((tool: Wire) => tool.name ?? tool.function.name);
  const paperRole =
    images.length === 0 ? "editor" : text.includes("Answer: left") ? "verifier" : "brainstormer";
  return {
    format,
    service: /^\/(\w+)\/(v1|openai|api)\//.exec(url)?.[1] ?? (format === "anthropic" ? format : "openai"),
    url,
    model: String(body.model),
    role: tools.length > 0 ? "agent" : paperRole,
    text,
    images,
    system:
      body.system ??
      body.instructions ??
      body.messages?.find(({ role }: Wire) => role === "system")?.content ??
      "",
    messages,
    tools,
    settings: {
      temperature: body.temperature ?? body.options?.temperature,
      effort: body.reasoning_effort ?? body.reasoning?.effort ?? body.output_config?.effort ?? body.think,
      maxTokens:
        body.max_tokens ?? body.max_completion_tokens ?? body.max_output_tokens ?? body.options?.num_predict,
    },
    cacheMarks: JSON.stringify(body).match(/"(cache_control|prompt_cache_breakpoint)":/g)?.length ?? 0,
    headers,
    body,
    at: Date.now(),
  };
}
