import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { Role } from "../../bridge/protocol/query.ts";
import { Random } from "../../bridge/support/random.ts";

export interface ModelRequest {
  format: "openai" | "anthropic";
  model: string;
  /** Told from the built-in prompts' wording. */
  role: Role;
  text: string;
  images: Buffer[];
  /** How many earlier requests had the same model and text. */
  repeat: number;
  headers: IncomingHttpHeaders;
  body: Record<string, unknown>;
  at: number;
}

export type Answer =
  | string
  /** `cut` ends the stream early, `drop` breaks the connection, `stall` goes silent, `garble` sends bad JSON. */
  | { text: string; delayMs?: number; fault?: "cut" | "drop" | "stall" | "garble" }
  | { status: number; message?: string; code?: string; headers?: Record<string, string>; body?: unknown };

/** Returning nothing leaves the request to `plausibleAnswer`. It may wait as long as it likes. */
export type Responder = (request: ModelRequest) => Answer | undefined | Promise<Answer | undefined>;

export const API_KEY = "sk-test-0123456789abcdef";
/** A model that the server does not know. It answers for any other name. */
export const UNKNOWN_MODEL = "no-such-model";
export const RATE_LIMIT: Answer = { status: 429, message: "Slow down.", headers: { "retry-after": "0" } };
export const MALFORMED: Answer = "I am sorry, but I cannot tell from these pictures.";
export const USAGE = { input: 1000, output: 100 };

const DECIMAL = /(?<![\w."'])\d+\.\d+(?![\w."'])/;
const INTEGER = /(?<![\w."'[])\d+(?![\w."'])/;

/** Changes one number of the script, writes that change as a pair, or names a side: by the role. */
export function plausibleAnswer({ role, text, images, repeat }: ModelRequest): string {
  if (role === "verifier") {
    const side = new Random(text, ...images.map((image) => image.toString("base64"))).pick(["left", "right"]);
    return `Both differ from the goal, the ${side} one less.\n\nAnswer: ${side}`;
  }
  if (role === "editor") {
    const [, before = "", after = ""] = /Change `(.*)` to `(.*)`/.exec(text) ?? [];
    return `Before:\n\`\`\`python\n${before}\n\`\`\`\nAfter:\n\`\`\`python\n${after}\n\`\`\``;
  }
  const random = new Random(text, repeat);
  const script = /```python\n([\s\S]*?)\n```/.exec(text)?.[1] ?? "";
  const lines = script.split("\n").filter((line) => line.trim() && !line.trim().startsWith("#"));
  const literal = lines.some((line) => DECIMAL.test(line)) ? DECIMAL : INTEGER;
  const numeric = lines.filter((line) => literal.test(line));
  const before = (numeric.length > 0 ? random.pick(numeric) : (lines[0] ?? "")).trim();
  const after = before.replace(literal, (value) =>
    literal === DECIMAL
      ? (Number(value) * random.uniform(0.5, 1.5) + random.uniform(0.05, 0.3)).toFixed(3)
      : String(Number(value) + random.integer(1, 9)),
  );
  return `Difference: one value looks off.\n\nChanges:\n* Change \`${before}\` to \`${after}\``;
}

interface Part {
  text?: string;
  image_url?: { url: string };
  source?: { data: string };
}

function promptOf(body: Record<string, unknown>): Pick<ModelRequest, "role" | "text" | "images"> {
  const parts = (body.messages as { content: string | Part[] }[]).flatMap(({ content }): Part[] =>
    typeof content === "string" ? [{ text: content }] : content,
  );
  const text = parts.flatMap((part) => part.text ?? []).join("\n");
  const images = parts
    .flatMap((part) => part.source?.data ?? part.image_url?.url.split(",")[1] ?? [])
    .map((data) => Buffer.from(data, "base64"));
  const role = images.length === 0 ? "editor" : text.includes("Answer: left") ? "verifier" : "brainstormer";
  return { role, text, images };
}

function openAiEvents(model: string, pieces: string[]): string[] {
  const chunk = (rest: object) =>
    `data: ${JSON.stringify({ id: "chatcmpl-1", object: "chat.completion.chunk", created: 1, model, ...rest })}`;
  const delta = (delta: object, finish_reason: string | null = null) =>
    chunk({ choices: [{ index: 0, delta, finish_reason }] });
  const total_tokens = USAGE.input + USAGE.output;
  return [
    delta({ role: "assistant", content: "" }),
    ...pieces.map((content) => delta({ content })),
    delta({}, "stop"),
    chunk({
      choices: [],
      usage: { prompt_tokens: USAGE.input, completion_tokens: USAGE.output, total_tokens },
    }),
    "data: [DONE]",
  ];
}

function anthropicEvents(model: string, pieces: string[]): string[] {
  const event = (type: string, rest = {}) => `event: ${type}\ndata: ${JSON.stringify({ type, ...rest })}`;
  const usage = { input_tokens: USAGE.input, output_tokens: 1 };
  return [
    event("message_start", {
      message: {
        id: "msg_1",
        type: "message",
        role: "assistant",
        model,
        content: [],
        stop_reason: null,
        usage,
      },
    }),
    event("content_block_start", { index: 0, content_block: { type: "text", text: "" } }),
    ...pieces.map((text) => event("content_block_delta", { index: 0, delta: { type: "text_delta", text } })),
    event("content_block_stop", { index: 0 }),
    event("message_delta", { delta: { stop_reason: "end_turn" }, usage: { output_tokens: USAGE.output } }),
    event("message_stop"),
  ];
}

async function send(response: ServerResponse, { format, model }: ModelRequest, given: Answer): Promise<void> {
  const answer = typeof given === "string" ? { text: given } : given;
  if ("status" in answer) {
    const { status, message = "Something went wrong.", code = "error", headers } = answer;
    const error = { type: code, message };
    const body = format === "openai" ? { error: { ...error, code } } : { type: "error", error };
    response.writeHead(status, { "content-type": "application/json", ...headers });
    response.end(JSON.stringify(answer.body ?? body));
    return;
  }
  const pieces = answer.text.match(/[\s\S]{1,24}/gu) ?? [];
  const events = (format === "openai" ? openAiEvents : anthropicEvents)(model, pieces);
  response.writeHead(200, { "content-type": "text/event-stream" });
  for (const event of answer.fault ? events.slice(0, -3) : events) {
    if (answer.delayMs) await sleep(answer.delayMs / events.length);
    await new Promise((sent) => response.write(`${event}\n\n`, sent));
  }
  if (answer.fault === "garble") response.write('event: message_delta\ndata: {"choi\n\n');
  if (answer.fault === "drop") response.destroy();
  else if (answer.fault !== "stall") response.end();
}

function refusalOf({ headers, model }: ModelRequest): Answer | undefined {
  const key = headers["x-api-key"] ?? headers.authorization?.replace("Bearer ", "");
  // Like a real service, it quotes the key that it refuses.
  if (key && key !== API_KEY) return { status: 401, message: `Incorrect API key provided: ${key}` };
  if (model === UNKNOWN_MODEL) return { status: 404, code: "model_not_found", message: `model: ${model}` };
  return undefined;
}

/**
 * A local model service that speaks OpenAI's and Anthropic's streaming formats.
 *
 *     const server = await startModelServer((request) => (request.role === "verifier" ? "Left." : undefined));
 *     server.queue.push(RATE_LIMIT, MALFORMED);
 *     createModel("openai/gpt-4o", server.env);
 */
export async function startModelServer(respond: Responder = () => undefined) {
  const http = createServer(async (incoming, response) => {
    const body = (await json(incoming).catch(() => null)) as Record<string, unknown> | null;
    if (!body) return void response.writeHead(400).end();
    const prompt = promptOf(body);
    const model = String(body.model);
    const request: ModelRequest = {
      ...prompt,
      format: incoming.url?.includes("/messages") ? "anthropic" : "openai",
      model,
      repeat: server.requests.filter((other) => other.model === model && other.text === prompt.text).length,
      headers: incoming.headers,
      body,
      at: Date.now(),
    };
    server.requests.push(request);
    const answer = refusalOf(request) ?? server.queue.shift() ?? (await server.respond(request));
    await send(response, request, answer ?? plausibleAnswer(request));
  });
  await once(http.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
  const server = {
    url,
    /** Points every provider at this server. */
    env: {
      OPENAI_BASE_URL: `${url}/v1`,
      OPENAI_API_KEY: API_KEY,
      ANTHROPIC_BASE_URL: url,
      ANTHROPIC_API_KEY: API_KEY,
      GEMINI_BASE_URL: `${url}/v1`,
      GEMINI_API_KEY: API_KEY,
      OPENROUTER_BASE_URL: `${url}/v1`,
      OPENROUTER_API_KEY: API_KEY,
      OLLAMA_BASE_URL: `${url}/v1`,
      VLLM_BASE_URL: `${url}/v1`,
    },
    requests: [] as ModelRequest[],
    /** Answers for the next requests, ahead of `respond`. */
    queue: [] as Answer[],
    respond,
    async close(): Promise<void> {
      http.close();
      http.closeAllConnections();
      await once(http, "close");
    },
  };
  return server;
}

export type ModelServer = Awaited<ReturnType<typeof startModelServer>>;
