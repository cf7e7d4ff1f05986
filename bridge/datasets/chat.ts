import { parseInput } from "../agents/tools/native-calls.ts";
import type { Message, PromptInput, ToolSpec } from "../models/model.ts";

/** Messages as TRL takes them. Each `{type: "image"}` stands for the next of `images`. */
export interface Chat {
  messages: object[];
  images: Uint8Array[];
}

export const textPart = (text: string): PromptInput => ({ type: "text", text });

/** Throws an `InputError` for a tool call whose input is no JSON object. */
export function chatOf(conversation: Message[], system = ""): Chat {
  const chat: Chat = { messages: [], images: [] };
  const add = (role: string, parts: PromptInput[], more = {}): void => {
    const content = parts.map((part) => {
      if (part.type === "text") return { type: "text", text: wellFormed(part.text) };
      chat.images.push(part.png);
      return { type: "image" };
    });
    chat.messages.push({ role, content, ...more });
  };
  if (system) add("system", [textPart(system)]);
  const tools = new Map<string, string>();
  let told: PromptInput[] = [];
  const tell = (): void => {
    if (told.length > 0) add("user", told);
    told = [];
  };
  for (const message of conversation) {
    if (message.role === "user") told.push(...message.content);
    else if (message.role === "tool") {
      // TRL gives no picture of `images` to a tool's message, so they follow the results as the user's.
      const picture = message.content.findIndex(({ type }) => type === "image");
      const end = picture === -1 ? message.content.length : Math.max(1, picture - 1);
      const call = { name: tools.get(message.call), tool_call_id: message.call };
      add("tool", message.content.slice(0, end), call);
      told.push(...message.content.slice(end));
    } else {
      tell();
      const calls = (message.calls ?? []).map(({ id, name, input }) => {
        tools.set(id, name);
        return { id, type: "function", function: { name, arguments: wellFormed(parseInput(input)) } };
      });
      add("assistant", [textPart(message.text)], calls.length > 0 ? { tool_calls: calls } : {});
    }
  }
  tell();
  return chat;
}

export const asked = (content: PromptInput[]): Chat => chatOf([{ role: "user", content }]);
export const answered = (text: string): object[] => chatOf([{ role: "assistant", text }]).messages;

export function toolsJson(tools: ToolSpec[]): string {
  return JSON.stringify(tools.map((spec) => ({ type: "function", function: spec })));
}

/** A text that was cut inside an emoji ends in half a character, which no JSON reader of `datasets` takes. */
function wellFormed<Value>(value: Value): Value {
  const mend = (_: string, each: unknown) =>
    typeof each === "string" ? each.replace(/\p{Surrogate}/gu, "\ufffd") : each;
  return JSON.parse(JSON.stringify(value, mend));
}
