import type { StopReason, ToolCall } from "../../../bridge/protocol/query.ts";
import { hashOf } from "../../../bridge/support/hash.ts";
import type { ModelRequest } from "./request.ts";

/** What a stream is to say. `input` counts the cached tokens too. */
export interface Said {
  text: string;
  calls: ToolCall[];
  stop: StopReason;
  /** Chat Completions' own word for `stop`. */
  finishReason?: string;
  model: string;
  usage: { input: number; output: number; cacheRead?: number; cacheWrite?: number; cost?: number };
}

export const THINKING = "The left light looks too dim, so its power should go up.";

/** For the reply that follows the first `length` messages. Anthropic's also covers all of those. */
export function signatureOf(
  { format, model, system, messages }: ModelRequest,
  length = messages.length,
): string {
  const before = messages.slice(0, length).map(({ text, images }) => [text, images.length]);
  return `${hashOf(model).slice(0, 8)}.${format === "anthropic" ? hashOf(system, before).slice(0, 8) : ""}`;
}

const piecesOf = (text: string) => text.match(/[\s\S]{1,24}/gu) ?? [];
const data = (value: object) => `data: ${JSON.stringify(value)}`;
const event = (type: string, rest = {}) => `event: ${type}\n${data({ type, ...rest })}`;

function chatCallDeltas(request: ModelRequest, calls: ToolCall[]): object[] {
  const whole = calls.map(({ id, name, input }) => ({
    id,
    type: "function",
    function: { name, arguments: input },
  }));
  // Ollama's way, which gateways in front of it pass on.
  if (request.model === "gateway") return whole.map((call) => ({ ...call, index: 0 }));
  const extra_content = { google: { thought_signature: signatureOf(request) } };
  if (request.service === "google")
    return whole.map((call, index) => (index === 0 ? { ...call, extra_content } : call));
  // All calls open before any has its input, so only the index tells their pieces apart.
  return [
    ...whole.map((call, index) => ({ ...call, index, function: { ...call.function, arguments: "" } })),
    ...calls.flatMap(({ input }, index) =>
      piecesOf(input).map((piece) => ({ index, function: { arguments: piece } })),
    ),
  ];
}

function chatReasoningDeltas(request: ModelRequest): object[] {
  if (request.service === "vllm")
    return piecesOf(THINKING).map((reasoning_content) => ({ reasoning_content }));
  if (request.service !== "openrouter") return [];
  const detail = { type: "reasoning.text", format: "anthropic-claude-v1", index: 0 };
  return [
    ...piecesOf(THINKING).map((text) => ({ reasoning: text, reasoning_details: [{ ...detail, text }] })),
    { reasoning_details: [{ ...detail, signature: signatureOf(request) }] },
  ];
}

/** Text alone, for a client of Chat Completions that asks for no stream, as Inspect does. */
export function completionOf({ text, model, usage: { input, output } }: Said): object {
  return {
    ...{ id: "chatcmpl-1", object: "chat.completion", created: 1, model },
    choices: [{ index: 0, message: { role: "assistant", content: text }, finish_reason: "stop" }],
    usage: { prompt_tokens: input, completion_tokens: output, total_tokens: input + output },
  };
}

function chatEvents(
  request: ModelRequest,
  { text, calls, stop, finishReason, model, usage }: Said,
): string[] {
  const system_fingerprint = request.service === "ollama" ? "fp_ollama" : undefined;
  const chunk = (rest: object) =>
    data({
      id: "chatcmpl-1",
      object: "chat.completion.chunk",
      created: 1,
      model,
      system_fingerprint,
      ...rest,
    });
  const delta = (delta: object, finish_reason: string | null = null) =>
    chunk({ choices: [{ index: 0, delta, finish_reason }] });
  const isGemini = request.service === "google";
  const reasons = {
    end: calls.length > 0 && !isGemini ? "tool_calls" : "stop",
    length: "length",
    refusal: "stop",
    filter: isGemini ? "content_filter: PROHIBITED_CONTENT" : "content_filter",
  };
  return [
    delta({ role: "assistant", content: "" }),
    ...(calls.length > 0 ? chatReasoningDeltas(request) : []).map((piece) => delta(piece)),
    ...piecesOf(text).map((piece) => delta(stop === "refusal" ? { refusal: piece } : { content: piece })),
    ...chatCallDeltas(request, calls).map((call) => delta({ tool_calls: [call] })),
    delta({}, finishReason ?? reasons[stop]),
    chunk({
      choices: [],
      usage: {
        prompt_tokens: usage.input,
        completion_tokens: usage.output,
        total_tokens: usage.input + usage.output,
        prompt_tokens_details: { cached_tokens: usage.cacheRead, cache_write_tokens: usage.cacheWrite },
        cost: usage.cost,
      },
    }),
    "data: [DONE]",
  ];
}

function anthropicEvents(request: ModelRequest, { text, calls, stop, model, usage }: Said): string[] {
  const thinking = {
    start: { type: "thinking", thinking: "", signature: "" },
    deltas: [
      ...piecesOf(THINKING).map((thinking) => ({ type: "thinking_delta", thinking })),
      { type: "signature_delta", signature: signatureOf(request) },
    ],
  };
  const blocks = [
    ...(calls.length > 0 ? [thinking] : []),
    {
      start: { type: "text", text: "" },
      deltas: piecesOf(text).map((text) => ({ type: "text_delta", text })),
    },
    ...calls.map(({ id, name, input }) => ({
      start: { type: "tool_use", id, name, input: {} },
      deltas: piecesOf(input === "{}" ? "" : input).map((partial_json) => ({
        type: "input_json_delta",
        partial_json,
      })),
    })),
  ];
  const reasons = {
    end: calls.length > 0 ? "tool_use" : "end_turn",
    length: "max_tokens",
    refusal: "refusal",
    filter: "refusal",
  };
  const first = {
    input_tokens: usage.input - (usage.cacheRead ?? 0) - (usage.cacheWrite ?? 0),
    cache_read_input_tokens: usage.cacheRead,
    cache_creation_input_tokens: usage.cacheWrite,
    output_tokens: 1,
  };
  const message = {
    id: "msg_1",
    type: "message",
    role: "assistant",
    model,
    content: [],
    stop_reason: null,
    usage: first,
  };
  return [
    event("message_start", { message }),
    ...blocks.flatMap(({ start, deltas }, index) => [
      event("content_block_start", { index, content_block: start }),
      ...deltas.map((delta) => event("content_block_delta", { index, delta })),
      event("content_block_stop", { index }),
    ]),
    event("message_delta", { delta: { stop_reason: reasons[stop] }, usage: { output_tokens: usage.output } }),
    event("message_stop"),
  ];
}

function responsesEvents(request: ModelRequest, { text, calls, stop, model, usage }: Said): string[] {
  const encrypted = request.body.include ? { encrypted_content: signatureOf(request) } : {};
  const part =
    stop === "refusal" ? { type: "refusal", refusal: text } : { type: "output_text", text, annotations: [] };
  const output = [
    { type: "reasoning", id: "rs_1", summary: [], ...encrypted },
    ...(text
      ? [{ type: "message", id: "msg_1", role: "assistant", status: "completed", content: [part] }]
      : []),
    ...calls.map(({ id, name, input }) => ({
      type: "function_call",
      id: `fc_${id}`,
      call_id: id,
      name,
      arguments: input,
    })),
  ];
  const reason = { end: null, refusal: null, length: "max_output_tokens", filter: "content_filter" }[stop];
  const status = reason ? "incomplete" : "completed";
  const counts = {
    input_tokens: usage.input,
    input_tokens_details: { cached_tokens: usage.cacheRead, cache_write_tokens: usage.cacheWrite },
    output_tokens: usage.output,
  };
  return [
    event("response.created", { response: { id: "resp_1", model, status: "in_progress", output: [] } }),
    ...piecesOf(text).map((delta) => event(`response.${part.type}.delta`, { delta })),
    ...output.map((item, output_index) => event("response.output_item.done", { item, output_index })),
    event(`response.${status}`, {
      response: {
        id: "resp_1",
        model,
        status,
        output,
        incomplete_details: reason && { reason },
        usage: counts,
      },
    }),
  ];
}

function ollamaLines({ text, calls, stop, model, usage }: Said): string[] {
  const line = (message: object, rest = {}) =>
    JSON.stringify({ model, message: { role: "assistant", content: "", ...message }, done: false, ...rest });
  const tool_calls = calls.map(({ id, name, input }) => ({
    id,
    function: { name, arguments: JSON.parse(input) },
  }));
  return [
    ...(calls.length > 0 ? piecesOf(THINKING) : []).map((thinking) => line({ thinking })),
    ...piecesOf(text).map((content) => line({ content })),
    ...(calls.length > 0 ? [line({ tool_calls })] : []),
    line(
      {},
      {
        done: true,
        done_reason: stop === "length" ? stop : "stop",
        prompt_eval_count: usage.input,
        eval_count: usage.output,
      },
    ),
  ];
}

export function eventsOf(request: ModelRequest, said: Said): string[] {
  if (request.format === "ollama") return ollamaLines(said);
  return { openai: chatEvents, anthropic: anthropicEvents, responses: responsesEvents }[request.format](
    request,
    said,
  );
}

/** What keeps a connection open while a model thinks. Neither SDK shows it to its caller. */
export function pingOf({ format }: ModelRequest): string {
  return format === "anthropic" ? event("ping") : ": keep-alive";
}

export function errorEventOf(
  { format }: ModelRequest,
  error: { code: string | number; message: string },
): string {
  if (format === "anthropic") return event("error", { error: { type: error.code, message: error.message } });
  if (format === "ollama") return JSON.stringify({ error: error.message });
  if (format === "responses") return event("response.failed", { response: { status: "failed", error } });
  return data({ error, choices: [{ index: 0, delta: { content: "" }, finish_reason: "error" }] });
}
