import type { Reply, ToolCall } from "../protocol/query.ts";
import { hashOf } from "../support/hash.ts";
import type { Completion } from "./endpoint.ts";
import type { Conversation, Message, Prompt, PromptInput } from "./model.ts";

/** Anthropic refuses more. */
const MOST_CACHE_MARKS = 4;

type Turn = Pick<Reply, "text" | "calls" | "native">;

/** A copy of the prompt in a form that every service takes, with the cache marks that are to be sent. */
export function prepare(prompt: Prompt, modelName: string): Conversation {
  if (Array.isArray(prompt)) {
    return limitCacheMarks({ system: "", messages: [{ role: "user", content: tidy(prompt) }], tools: [] });
  }
  const messages = prompt.messages.map((message): Message => {
    if (message.role !== "assistant") return { ...message, content: tidy(message.content) };
    const calls = (message.calls ?? []).map((call) => ({ ...call, input: asJsonObject(call.input) }));
    const text = message.text.trim() ? wellFormed(message.text) : calls.length > 0 ? "" : "(no reply)";
    return { role: "assistant", text, calls, native: unwrapNative(message, modelName) };
  });
  // This query writes its whole prompt to the cache, and reads the entry that the previous query wrote.
  const lastReply = messages.findLastIndex(({ role }) => role === "assistant");
  for (const message of [messages[lastReply - 1], messages.at(-1)]) {
    const end = message?.role === "assistant" ? undefined : message?.content.at(-1);
    if (end) end.cache = true;
  }
  // Gemini refuses a schema that names its dialect.
  const tools = prompt.tools.map(({ parameters: { $schema, ...parameters }, ...tool }) => ({
    ...tool,
    parameters,
  }));
  return limitCacheMarks({ system: wellFormed(prompt.system).trim(), messages, tools });
}

/** Half of a surrogate pair, as is left where a text was shortened, makes the request invalid JSON. */
function wellFormed(text: string): string {
  return Buffer.from(text).toString();
}

/** Services refuse blank text and empty messages. */
function tidy(content: PromptInput[]): PromptInput[] {
  const parts: PromptInput[] = [];
  for (const part of content) {
    const previous = parts.at(-1);
    if (part.type === "image") parts.push({ ...part });
    else if (part.text.trim()) parts.push({ ...part, text: wellFormed(part.text) });
    else if (part.cache && previous) previous.cache = true;
  }
  return parts.length > 0 ? parts : [{ type: "text", text: "(empty)" }];
}

/** Keeps the first, which most prompts share, and the last ones, which save most. */
function limitCacheMarks(conversation: Conversation): Conversation {
  const parts = conversation.messages.flatMap((message) =>
    message.role === "assistant" ? [] : message.content,
  );
  for (const part of parts.filter(({ cache }) => cache).slice(1, 1 - MOST_CACHE_MARKS)) part.cache = false;
  return conversation;
}

export function isJsonObject(text: string): boolean {
  try {
    return JSON.parse(text)?.constructor === Object;
  } catch {
    return false;
  }
}

/** Services parse the calls in a history, and refuse all of it for one that a model got wrong. */
function asJsonObject(input: string): string {
  return isJsonObject(input) ? input : JSON.stringify({ invalid_json: wellFormed(input) });
}

/** For services that take only text in tool results: the pictures follow them in a user message. */
export function moveToolPictures(messages: Message[], from = (_: { isError: boolean }) => true): Message[] {
  let moved: PromptInput[] = [];
  return messages.flatMap((message, index): Message[] => {
    if (message.role !== "tool") return [message];
    const content = message.content.map((part): PromptInput => {
      if (part.type === "text" || !from(message)) return part;
      const label = `Picture ${moved.length / 2 + 1} of the tool results`;
      moved.push({ type: "text", text: `${label}:` }, part);
      return { type: "text", text: `[${label}: see the next user message.]` };
    });
    const result = { ...message, content };
    if (moved.length === 0 || messages[index + 1]?.role === "tool") return [result];
    const pictures: Message = { role: "user", content: moved };
    moved = [];
    return [result, pictures];
  });
}

/** The calls of a reply, each with an id that is unique in the conversation, and what goes back with them. */
export function turnOf(reply: Completion, conversation: Conversation, modelName: string): Turn {
  const earlier = conversation.messages.flatMap(
    (message) => (message.role === "assistant" && message.calls) || [],
  );
  const taken = new Set(earlier.map(({ id }) => id));
  const calls = reply.calls.map((call): ToolCall => {
    let { id } = call;
    // Nine letters and digits is the one form that Mistral's models take.
    while (!id || taken.has(id)) id = hashOf(id, taken.size).slice(0, 9);
    taken.add(id);
    return { id, name: call.name, input: call.input.trim() || "{}" };
  });
  const turn = { text: reply.text, ...(calls.length > 0 && { calls }) };
  if (reply.native === undefined) return turn;
  return {
    ...turn,
    native: JSON.parse(JSON.stringify({ of: fingerprint(turn, modelName), data: reply.native })),
  };
}

/** A signature holds only for the model that made it, and for the reply as that model wrote it. */
function unwrapNative(turn: Turn, modelName: string): Reply["native"] {
  const { of, data } = (turn.native ?? {}) as { of?: string; data?: Reply["native"] };
  return of === fingerprint(turn, modelName) ? data : undefined;
}

function fingerprint({ text, calls = [] }: Turn, modelName: string): string {
  return hashOf(modelName, text, ...calls.flatMap(({ id, name, input }) => [id, name, input])).slice(0, 16);
}
