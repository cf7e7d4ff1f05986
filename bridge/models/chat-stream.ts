import type OpenAI from "openai";
import type { StopReason, ToolCall } from "../protocol/query.ts";
import { isJsonObject } from "./conversation.ts";
import { type Attempt, StreamError, type Usage } from "./endpoint.ts";

/** One of OpenRouter's `reasoning_details`, or a piece of one. */
interface ReasoningDetail {
  type: string;
  index?: number;
  text?: string | null;
  summary?: string | null;
  signature?: string | null;
}

/** Fields that services add to a reply, and want back with it. */
interface Reasoning {
  reasoning_details?: ReasoningDetail[];
  reasoning_content?: string;
  reasoning?: string;
  /** Holds Gemini's thought signature. */
  extra_content?: object;
}

export type ChatNative = Reasoning & { callExtras?: (object | null)[] };

type CallPiece = Partial<OpenAI.ChatCompletionChunk.Choice.Delta.ToolCall> & Pick<Reasoning, "extra_content">;
type StreamedCall = ToolCall & { index?: number; extra?: object };
type Choice = OpenAI.ChatCompletionChunk.Choice & {
  delta?: Reasoning;
  error?: unknown;
  native_finish_reason?: string;
};
/** OpenRouter adds what it charged. With the user's own key for a model, that is only its fee. */
type ChatUsage = OpenAI.CompletionUsage & {
  cost?: unknown;
  is_byok?: boolean;
  cost_details?: { upstream_inference_cost?: number | null };
};

const BROKEN_OFF = /^(error|abort|network_error|insufficient_system_resource)$/;
/** Gemini drops a call that it cannot parse, and ends as with "function_call_filter: MALFORMED_FUNCTION_CALL". */
export const MALFORMED_REPLY =
  /function_call_filter|malformed_(function_call|response)|unexpected_tool_call/i;

function stopOf(reason: string): StopReason {
  if (/length|max_(output_)?tokens/i.test(reason)) return "length";
  if (/refusal/.test(reason)) return "refusal";
  // Gemini appends the cause, as in "content_filter: RECITATION".
  return /content_filter|safety|recitation|prohibited|sensitive/i.test(reason) ? "filter" : "end";
}

function usageOf(usage: ChatUsage): Usage {
  const inputTokens = usage.prompt_tokens ?? null;
  if (inputTokens === null) return { inputTokens, outputTokens: null };
  // Some services count thinking in the total alone, and bill it as output.
  const uncounted = Math.max(0, (usage.total_tokens ?? 0) - inputTokens - (usage.completion_tokens ?? 0));
  const upstream = (usage.is_byok && usage.cost_details?.upstream_inference_cost) || 0;
  return {
    inputTokens,
    outputTokens: (usage.completion_tokens ?? 0) + uncounted,
    cacheReadTokens: usage.prompt_tokens_details?.cached_tokens ?? undefined,
    cacheWriteTokens: usage.prompt_tokens_details?.cache_write_tokens ?? undefined,
    reasoningTokens: usage.completion_tokens_details?.reasoning_tokens || uncounted || undefined,
    charged: typeof usage.cost === "number" && usage.cost >= 0 ? usage.cost + upstream : undefined,
  };
}

/** OpenAI streams each call in numbered pieces. Gemini and Ollama send whole calls, with no index or all with 0. */
function addCallPiece(calls: StreamedCall[], piece: CallPiece): void {
  const [id, name, input] = [piece.id ?? "", piece.function?.name ?? "", piece.function?.arguments ?? ""];
  const index = piece.index ?? undefined;
  let call = calls.findLast((earlier) => earlier.index === index);
  if (!call || (name && ((id && call.id && id !== call.id) || (input && isJsonObject(call.input))))) {
    call = { id, name, input: "", index };
    calls.push(call);
  }
  call.id ||= id;
  call.name ||= name;
  call.input += typeof input === "string" ? input : JSON.stringify(input);
  call.extra ??= piece.extra_content;
}

/** A signature covers a whole block of thinking, so the pieces of one must be joined. */
function addReasoningDetail(details: ReasoningDetail[], piece: ReasoningDetail): void {
  const last = details.at(-1);
  const field = piece.type === "reasoning.summary" ? "summary" : "text";
  if (
    last?.type !== piece.type ||
    last.index !== piece.index ||
    last.signature ||
    piece.type === "reasoning.encrypted"
  ) {
    details.push(piece);
  } else {
    Object.assign(last, piece, { [field]: (last[field] ?? "") + (piece[field] ?? "") });
  }
}

function addReasoning(whole: Reasoning, delta: Reasoning): void {
  for (const piece of delta.reasoning_details ?? []) {
    whole.reasoning_details ??= [];
    addReasoningDetail(whole.reasoning_details, piece);
  }
  for (const field of ["reasoning_content", "reasoning"] as const) {
    if (delta[field]) whole[field] = (whole[field] ?? "") + delta[field];
  }
  if (delta.extra_content) whole.extra_content = delta.extra_content;
  // OpenRouter sends the same thinking in both forms.
  if (whole.reasoning_details) delete whole.reasoning;
}

export async function readChatStream(
  stream: AsyncIterable<OpenAI.ChatCompletionChunk>,
  { reply, addText }: Attempt,
): Promise<void> {
  const calls: StreamedCall[] = [];
  const native: ChatNative = {};
  let refused = false;
  let failure: unknown;
  for await (const chunk of stream) {
    reply.model = chunk.model || reply.model;
    reply.fingerprint = chunk.system_fingerprint || reply.fingerprint;
    if (chunk.usage) reply.usage = usageOf(chunk.usage);
    const choice = chunk.choices?.[0] as Choice | undefined;
    const { content, refusal, tool_calls, reasoning, reasoning_content } = choice?.delta ?? {};
    const inputs = (tool_calls ?? []).map((piece) => piece.function?.arguments ?? "");
    addText(content || refusal || "", [reasoning || reasoning_content || "", ...inputs].join(""));
    refused ||= Boolean(refusal);
    for (const piece of tool_calls ?? []) addCallPiece(calls, piece);
    addReasoning(native, choice?.delta ?? {});
    const reason = choice?.finish_reason;
    const reasons = `${reason ?? ""} ${choice?.native_finish_reason ?? ""}`.trim();
    // The stream is read to its end even so, since the usage comes last.
    if (choice?.error || BROKEN_OFF.test(reason ?? "") || MALFORMED_REPLY.test(reasons))
      failure ??= choice?.error ?? { message: `It ended with "${reasons}".` };
    else if (reason && (reply.stop ?? "end") === "end") {
      reply.stop = refused ? "refusal" : stopOf(reasons);
    }
  }
  if (failure) throw new StreamError(failure);
  reply.calls = calls;
  if (calls.some(({ extra }) => extra)) native.callExtras = calls.map(({ extra }) => extra ?? null);
  if (Object.keys(native).length > 0) reply.native = native;
}
