/** The format of Ollama's `/api/chat`. */
import { moveToolPictures } from "./conversation.ts";
import { type Attempt, base64, StreamError } from "./endpoint.ts";
import { ModelError } from "./errors.ts";
import { request, rootOf } from "./look-up.ts";
import type { Conversation, Message } from "./model.ts";

/** Ollama ends a reply that repeats one token about 30 times, and sends no closing line. */
const LOOPING_REPEATS = 20;

interface Line {
  model?: string;
  message?: {
    content?: string;
    thinking?: string;
    tool_calls?: { id?: string; function: { name: string; arguments?: object } }[];
  };
  done?: boolean;
  done_reason?: string;
  prompt_eval_count?: number;
  eval_count?: number;
  error?: unknown;
}

function messagesOf({ system, messages }: Conversation): object[] {
  const calls = messages.flatMap((message) => (message.role === "assistant" && message.calls) || []);
  const convert = (message: Message): object[] => {
    if (message.role === "assistant") {
      const tool_calls = message.calls?.map(({ id, name, input }) => ({
        id,
        function: { name, arguments: JSON.parse(input) },
      }));
      const { thinking } = (message.native ?? {}) as { thinking?: string };
      return [{ role: "assistant", content: message.text, thinking, tool_calls }];
    }
    if (message.role === "user") {
      // A message's pictures all go before its text, so only a message for each part keeps their order.
      return message.content.map((part) =>
        part.type === "text"
          ? { role: "user", content: part.text }
          : { role: "user", content: "", images: [base64(part.png)] },
      );
    }
    const texts = message.content.flatMap((part) => (part.type === "text" ? part.text : []));
    const content = [...(message.isError ? ["The call failed."] : []), ...texts].join("\n");
    const tool_name = calls.find(({ id }) => id === message.call)?.name;
    return [{ role: "tool", content, tool_name, tool_call_id: message.call }];
  };
  return [
    ...(system ? [{ role: "system", content: system }] : []),
    ...moveToolPictures(messages).flatMap(convert),
  ];
}

async function* linesOf(body: NonNullable<Response["body"]>): AsyncIterable<string> {
  let unfinished = "";
  for await (const text of body.pipeThrough(new TextDecoderStream())) {
    const lines = (unfinished + text).split("\n");
    unfinished = lines.pop() ?? "";
    yield* lines.filter(Boolean);
  }
}

async function open(attempt: Attempt, context: number): Promise<AsyncIterable<string>> {
  const { endpoint, conversation, settings } = attempt;
  const { tools } = conversation;
  const response = await request(attempt, `${rootOf(attempt)}/api/chat`, {
    model: endpoint.model,
    messages: messagesOf(conversation),
    ...(tools.length > 0 && { tools: tools.map((tool) => ({ type: "function", function: tool })) }),
    ...(settings.effort && { think: settings.effort !== "none" && settings.effort }),
    options: {
      num_ctx: context,
      num_predict: settings.maxTokens ?? undefined,
      temperature: settings.temperature ?? undefined,
    },
    // `truncate` would drop parts of a long prompt, and `shift` would drop them as the reply grows.
    truncate: false,
    shift: false,
  });
  if (response.ok && response.body) return linesOf(response.body);
  const said = await response.text();
  if (response.status === 404 && !/model/i.test(said)) {
    throw new ModelError(
      "model",
      `The server at ${endpoint.urlVariable} lacks Ollama's own API. Check the address. ` +
        `For a server with OpenAI's format alone, set VLLM_BASE_URL and use vllm/${endpoint.model}.`,
    );
  }
  throw new StreamError(said.startsWith('{"error":') ? JSON.parse(said) : said, response);
}

/** One try, with a context of this many tokens. */
export async function chat(attempt: Attempt, context: number): Promise<void> {
  const { reply, addText } = attempt;
  let [lastPiece, repeats, thought] = ["", 0, ""];
  for await (const json of await open(attempt, context)) {
    const line: Line = JSON.parse(json);
    if (line.error) throw new StreamError(line.error);
    const { content = "", thinking = "", tool_calls = [] } = line.message ?? {};
    const calls = tool_calls.map(({ id = "", function: { name, arguments: input = {} } }) => ({
      id,
      name,
      input: JSON.stringify(input),
    }));
    addText(content, [thinking, ...calls.map(({ input }) => input)].join(""));
    reply.calls.push(...calls);
    thought += thinking;
    const piece = (content + thinking).trim();
    [lastPiece, repeats] = [piece, piece === lastPiece ? repeats + 1 : 0];
    if (!line.done) continue;
    reply.model = line.model;
    reply.usage = { inputTokens: line.prompt_eval_count ?? null, outputTokens: line.eval_count ?? 0 };
    reply.stop = line.done_reason === "length" ? "length" : "end";
    if (thought) reply.native = { thinking: thought };
  }
  if (!reply.stop && repeats >= LOOPING_REPEATS) [reply.stop, reply.cutBy] = ["length", "loop"];
}
