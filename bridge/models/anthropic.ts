import Anthropic from "@anthropic-ai/sdk";
import type { ModelSettings, StopReason, ToolCall } from "../protocol/query.ts";
import { moveToolPictures } from "./conversation.ts";
import { type Attempt, base64, type Complete, type Usage } from "./endpoint.ts";
import type { Message, PromptInput } from "./model.ts";
import { mediaTypeOf } from "./pictures.ts";
import { DEFAULT_MAX_TOKENS } from "./reply-bounds.ts";

/** Sonnet 5.5 refuses `disabled`. This is its way to turn thinking off, and other models refuse it. */
const BETWEEN_TOOLS = { type: "between_tools" } as const;
const BINDING_BETA = "thinking-binding-controls-2026-08-01";
const CACHE_MARK = { cache_control: { type: "ephemeral" } } as const;

const STOPS: Partial<Record<string, StopReason>> = {
  max_tokens: "length",
  model_context_window_exceeded: "length",
  refusal: "refusal",
};

/** The SDK's types leave out `temperature`, which only older models take, and the beta's `block_binding`. */
type Body = Omit<Anthropic.MessageCreateParamsStreaming, "thinking"> & {
  temperature?: number;
  thinking?: Anthropic.ThinkingConfigParam & { block_binding?: object };
};

/** A reply's blocks in their order. A `tool_use` stands for the next of its calls. */
type Block =
  Anthropic.ThinkingBlock | Anthropic.RedactedThinkingBlock | Anthropic.TextBlockParam | { type: "tool_use" };

function blockOf(part: PromptInput): Anthropic.TextBlockParam | Anthropic.ImageBlockParam {
  if (part.type === "text") return { type: "text", text: part.text };
  return {
    type: "image",
    source: { type: "base64", media_type: mediaTypeOf(part.png), data: base64(part.png) },
  };
}

/** An id from another service may hold characters that this one refuses. */
const idOf = (id: string) => id.replace(/[^\w-]/g, "_");

function contentOf(message: Message): Anthropic.ContentBlockParam[] {
  if (message.role === "user") {
    return message.content.map((part) => ({ ...blockOf(part), ...(part.cache && CACHE_MARK) }));
  }
  if (message.role === "tool") {
    const { call, content, isError } = message;
    const mark = content.some(({ cache }) => cache) && CACHE_MARK;
    return [
      {
        type: "tool_result",
        tool_use_id: idOf(call),
        content: content.map(blockOf),
        is_error: isError,
        ...mark,
      },
    ];
  }
  const calls = (message.calls ?? []).map(
    ({ id, name, input }): Anthropic.ToolUseBlockParam => ({
      type: "tool_use",
      id: idOf(id),
      name,
      input: JSON.parse(input),
    }),
  );
  const blocks = (message.native as Block[] | undefined) ?? [{ type: "text", text: message.text }];
  const ordered = blocks.flatMap((block): Anthropic.ContentBlockParam[] => {
    if (block.type === "tool_use") return calls.splice(0, 1);
    return block.type === "text" && !block.text.trim() ? [] : [block];
  });
  return [...ordered, ...calls];
}

/** All results of one turn belong in one user message. One that is an error may hold only text. */
function messagesOf(messages: Message[]): Anthropic.MessageParam[] {
  const merged: { role: "user" | "assistant"; content: Anthropic.ContentBlockParam[] }[] = [];
  for (const message of moveToolPictures(messages, ({ isError }) => isError)) {
    const role = message.role === "assistant" ? "assistant" : "user";
    const previous = merged.at(-1);
    if (previous?.role === role) previous.content.push(...contentOf(message));
    else merged.push({ role, content: contentOf(message) });
  }
  return merged;
}

function effortOf({ effort }: ModelSettings, model: string): Partial<Body> {
  if (!effort) return {};
  if (effort === "none")
    return { thinking: model.includes("sonnet-5-5") ? BETWEEN_TOOLS : { type: "disabled" } };
  return { thinking: { type: "adaptive" }, output_config: { effort: effort === "minimal" ? "low" : effort } };
}

function bodyOf({ endpoint, conversation: { system, messages, tools }, settings }: Attempt): Body {
  const declared = tools.map(({ name, description, parameters }) => ({
    name,
    description,
    input_schema: { ...parameters, type: "object" as const },
  }));
  return {
    model: endpoint.model,
    // The API requires one.
    max_tokens: settings.maxTokens ?? DEFAULT_MAX_TOKENS,
    temperature: settings.temperature ?? undefined,
    ...effortOf(settings, endpoint.model),
    ...(system && { system }),
    ...(declared.length > 0 && { tools: declared }),
    messages: messagesOf(messages),
    stream: true,
  };
}

/** Adjusts the request to what the API's error asks for. Null if no adjustment is known. */
function corrected(body: Body, refusal: string, settings: ModelSettings): Body | null {
  // An older model names its lower limit.
  const limit = Number(/max_tokens: \d+ > (\d+)/.exec(refusal)?.[1]);
  if (limit < body.max_tokens && !settings.maxTokens) return { ...body, max_tokens: limit };
  if (body.thinking?.type === "disabled" && refusal.includes(BETWEEN_TOOLS.type))
    return { ...body, thinking: BETWEEN_TOOLS };
  // A thinking block's signature covers everything before it, so dropping old pictures invalidates it.
  if (
    refusal.includes("prefix_mismatch_behavior") &&
    !body.thinking?.block_binding &&
    settings.effort !== "none"
  ) {
    return {
      ...body,
      thinking: { type: "adaptive", block_binding: { prefix_mismatch_behavior: "drop_block" } },
    };
  }
  // Opus 4.5 takes an effort, but predates adaptive thinking.
  if (/adaptive thinking is not supported/i.test(refusal) && body.thinking && !body.thinking.block_binding) {
    return { ...body, thinking: undefined };
  }
  return null;
}

async function open(attempt: Attempt, body: Body): Promise<AsyncIterable<Anthropic.RawMessageStreamEvent>> {
  const { endpoint, transport, settings, signal } = attempt;
  const client = new Anthropic({
    apiKey: endpoint.key,
    baseURL: endpoint.url,
    streamIdleTimeout: null,
    ...transport,
  });
  const headers = body.thinking?.block_binding ? { "anthropic-beta": BINDING_BETA } : {};
  try {
    return await client.messages.create(body, { signal, headers });
  } catch (error) {
    const next = error instanceof Anthropic.BadRequestError && corrected(body, error.message, settings);
    if (!next) throw error;
    return open(attempt, next);
  }
}

/** Counts are totals so far, and a later event may leave some out. `input_tokens` is only the uncached part. */
function withUsage(before: Usage, usage: Partial<Anthropic.MessageDeltaUsage> | undefined): Usage {
  const cacheReadTokens = usage?.cache_read_input_tokens ?? before.cacheReadTokens;
  const cacheWriteTokens = usage?.cache_creation_input_tokens ?? before.cacheWriteTokens;
  const uncached = usage?.input_tokens ?? null;
  return {
    inputTokens:
      uncached === null ? before.inputTokens : uncached + (cacheReadTokens ?? 0) + (cacheWriteTokens ?? 0),
    outputTokens: usage?.output_tokens ?? before.outputTokens,
    cacheReadTokens,
    cacheWriteTokens,
    reasoningTokens: usage?.output_tokens_details?.thinking_tokens,
  };
}

export const complete: Complete = async (attempt) => {
  const { reply, addText } = attempt;
  const blocks: Block[] = [];
  const calls = new Map<number, ToolCall>();
  let stop: StopReason = "end";
  for await (const event of await open(attempt, bodyOf(attempt))) {
    const piece = event.type === "content_block_delta" ? event.delta : undefined;
    if (piece?.type === "thinking_delta") addText("", piece.thinking);
    else if (piece?.type === "input_json_delta") addText("", piece.partial_json);
    else addText(piece?.type === "text_delta" ? piece.text : "");
    if (event.type === "message_start") {
      reply.model = event.message.model;
      reply.usage = withUsage(reply.usage, event.message.usage);
    } else if (event.type === "content_block_start") {
      const block = event.content_block;
      if (block.type === "thinking") blocks[event.index] = { ...block, signature: block.signature ?? "" };
      if (block.type === "redacted_thinking") blocks[event.index] = block;
      if (block.type === "text") blocks[event.index] = { type: "text", text: "" };
      if (block.type === "tool_use") {
        blocks[event.index] = { type: "tool_use" };
        calls.set(event.index, { id: block.id, name: block.name, input: "" });
      }
    } else if (event.type === "content_block_delta") {
      const { delta } = event;
      const [block, call] = [blocks[event.index], calls.get(event.index)];

      if (delta.type === "text_delta" && block?.type === "text") block.text += delta.text;
      if (delta.type === "thinking_delta" && block?.type === "thinking") block.thinking += delta.thinking;
      if (delta.type === "signature_delta" && block?.type === "thinking") block.signature = delta.signature;
      if (delta.type === "input_json_delta" && call) call.input += delta.partial_json;
    } else if (event.type === "message_delta") {
      reply.usage = withUsage(reply.usage, event.usage);
      stop = STOPS[event.delta?.stop_reason ?? ""] ?? stop;
      if (event.delta?.stop_reason === "model_context_window_exceeded") reply.cutBy = "context";
    } else if (event.type === "message_stop") {
      // Thinking that was cut off has no signature, and cannot go back.
      const whole = blocks.filter((block) => block.type !== "thinking" || block.signature);
      if (whole.some(({ type }) => type.endsWith("thinking"))) reply.native = whole;
      reply.calls = [...calls.values()];
      reply.stop = stop;
    }
  }
};
