import OpenAI from "openai";
import { type Attempt, dataUrl, type Endpoint, StreamError } from "./endpoint.ts";
import type { Message } from "./model.ts";

export const CACHE_MARK = { prompt_cache_breakpoint: { mode: "explicit" } } as const;

type InputItem = OpenAI.Responses.ResponseInputItem;
/** A reply's items in their order. A `function_call` stands for the next of its calls. */
type Item =
  OpenAI.Responses.ResponseReasoningItem | OpenAI.Responses.EasyInputMessage | { type: "function_call" };

function inputOf(message: Message, { usesCacheMarks }: Endpoint): InputItem[] {
  if (message.role === "assistant") {
    const calls = (message.calls ?? []).map(
      ({ id, name, input }): InputItem => ({ type: "function_call", call_id: id, name, arguments: input }),
    );
    const text: Item[] = message.text ? [{ role: "assistant", content: message.text }] : [];
    const items = Array.isArray(message.native) ? (message.native as Item[]) : text;
    return [
      ...items.flatMap((item) => (item.type === "function_call" ? calls.splice(0, 1) : [item])),
      ...calls,
    ];
  }
  const content = message.content.map((part) => ({
    ...(part.type === "text"
      ? { type: "input_text" as const, text: part.text }
      : { type: "input_image" as const, image_url: dataUrl(part.png), detail: "auto" as const }),
    ...(part.cache && usesCacheMarks && CACHE_MARK),
  }));
  if (message.role === "user") return [{ role: "user", content }];
  if (message.isError) content.unshift({ type: "input_text", text: "The call failed." });
  return [{ type: "function_call_output", call_id: message.call, output: content }];
}

/** Nothing is stored at the service, so an item cannot be named by its id: reasoning goes back encrypted. */
function itemsOf(output: OpenAI.Responses.ResponseOutputItem[]): Item[] {
  const items = output.flatMap((item): Item[] => {
    if (item.type === "function_call") return [{ type: item.type }];
    if (item.type === "reasoning" && item.encrypted_content) {
      return [
        { type: item.type, id: item.id, summary: item.summary, encrypted_content: item.encrypted_content },
      ];
    }
    if (item.type !== "message") return [];
    const content = item.content.map((part) => (part.type === "refusal" ? part.refusal : part.text)).join("");
    return content.trim() ? [{ role: "assistant", content, phase: item.phase }] : [];
  });
  // The API refuses reasoning that nothing follows, as in a reply that was cut.
  return items.slice(0, items.findLastIndex(({ type }) => type !== "reasoning") + 1);
}

function open(
  client: OpenAI,
  { endpoint, conversation: { system, messages, tools }, settings, signal }: Attempt,
) {
  const body: OpenAI.Responses.ResponseCreateParamsStreaming = {
    model: endpoint.model,
    instructions: system || undefined,
    input: messages.flatMap((message) => inputOf(message, endpoint)),
    temperature: settings.temperature ?? undefined,
    max_output_tokens: settings.maxTokens ?? undefined,
    ...(settings.effort && { reasoning: { effort: settings.effort } }),
    store: false,
    stream: true,
  };
  if (tools.length === 0) return client.responses.create(body, { signal });
  // Strict mode, the default here, would make every optional input a required one.
  body.tools = tools.map((tool) => ({ type: "function", ...tool, strict: false }));
  return client.responses
    .create({ ...body, include: ["reasoning.encrypted_content"] }, { signal })
    .catch((error) => {
      if (!(error instanceof OpenAI.BadRequestError && error.param === "include")) throw error;
      // A model that does not reason.
      return client.responses.create(body, { signal });
    });
}

export async function completeResponse(client: OpenAI, attempt: Attempt): Promise<void> {
  const { reply, addText } = attempt;
  const streamed: OpenAI.Responses.ResponseOutputItem[] = [];
  let refused = false;
  for await (const event of await open(client, attempt)) {
    if (event.type === "error") throw new StreamError(event);
    if (event.type === "response.output_text.delta" || event.type === "response.refusal.delta")
      addText(event.delta);
    else addText("", "delta" in event ? event.delta : "");
    if (event.type === "response.output_item.done") streamed.push(event.item);
    refused ||= event.type === "response.refusal.delta";
    if (
      event.type !== "response.completed" &&
      event.type !== "response.incomplete" &&
      event.type !== "response.failed"
    ) {
      continue;
    }
    const { model, usage, error, incomplete_details } = event.response;
    reply.model = model;
    reply.usage = {
      inputTokens: usage?.input_tokens ?? null,
      outputTokens: usage?.output_tokens ?? null,
      cacheReadTokens: usage?.input_tokens_details?.cached_tokens,
      cacheWriteTokens: usage?.input_tokens_details?.cache_write_tokens,
      reasoningTokens: usage?.output_tokens_details?.reasoning_tokens,
    };
    if (event.type === "response.failed") throw new StreamError(error);
    // Some gateways leave the output out of the closing event.
    const output = event.response.output?.length ? event.response.output : streamed;
    reply.calls = output.flatMap((item) =>
      item.type === "function_call" ? [{ id: item.call_id, name: item.name, input: item.arguments }] : [],
    );
    const items = itemsOf(output);
    if (items.length > 0) reply.native = items;
    const cut = incomplete_details?.reason === "content_filter" ? "filter" : "length";
    reply.stop = event.type === "response.incomplete" ? cut : refused ? "refusal" : "end";
  }
}
