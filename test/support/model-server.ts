import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { StopReason } from "../../bridge/protocol/query.ts";
import { Random } from "../../bridge/support/random.ts";
import { defaultLocal, factsAt, isOverContext } from "./model-server/local-servers.ts";
import { faultIn } from "./model-server/refusals.ts";
import { type ModelRequest, readRequest } from "./model-server/request.ts";
import { completionOf, errorEventOf, eventsOf, pingOf, type Said } from "./model-server/streams.ts";

export type { ModelRequest };

interface Streamed {
  text?: string;
  /** An `input` that is a string is sent as it is. The reply also gets signed reasoning, as the service would add. */
  calls?: { name: string; input?: unknown; id?: string }[];
  /** Anthropic has no `filter`, and sends `refusal` for it. */
  stop?: StopReason;
  finishReason?: string;
  /** Follows the text for ever, with the number of each round. */
  endless?: (round: number) => string;
  usage?: Partial<Said["usage"]>;
  /** The id that answers, where it is not the one asked for. */
  model?: string;
  delayMs?: number;
  /** Nothing but pings comes for this long first. */
  thinkMs?: number;
  /** `cut` ends the stream early, `drop` breaks the connection, `stall` goes silent, `garble` sends bad JSON. */
  fault?: "cut" | "drop" | "stall" | "garble";
  /** Ends the stream, whose status was 200. */
  error?: { code: string | number; message: string };
}

export type Answer =
  | string
  | Streamed
  | { status: number; message?: string; code?: string; headers?: Record<string, string>; body?: unknown };

/** Returning nothing leaves the request to `plausibleAnswer`. It may wait as long as it likes. */
export type Responder = (request: ModelRequest) => Answer | undefined | Promise<Answer | undefined>;

const PING_MS = 50;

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

function saidBy(answer: Streamed, request: ModelRequest): Said {
  const calls = (answer.calls ?? []).map(({ name, input = {}, id }, index) => ({
    id: id ?? `call_${request.messages.length}_${index}`,
    name,
    input: typeof input === "string" ? input : JSON.stringify(input),
  }));
  const { text = "", stop = "end", finishReason, model = request.model } = answer;
  return { text, calls, stop, finishReason, model, usage: { ...USAGE, ...answer.usage } };
}

async function send(response: ServerResponse, request: ModelRequest, given: Answer): Promise<void> {
  const answer: Exclude<Answer, string> = typeof given === "string" ? { text: given } : given;
  if ("status" in answer) {
    const { status, message = "Something went wrong.", code = "error", headers } = answer;
    const error = { type: code, message };
    const bodies: Record<string, object> = {
      anthropic: { type: "error", error },
      ollama: { error: message },
    };
    const body = bodies[request.format] ?? { error: { ...error, code } };
    response.writeHead(status, { "content-type": "application/json", ...headers });
    response.end(JSON.stringify(answer.body ?? (request.service === "google" ? [body] : body)));
    return;
  }
  if (request.format === "openai" && !request.body.stream) {
    response.writeHead(200, { "content-type": "application/json" });
    response.end(JSON.stringify(completionOf(saidBy(answer, request))));
    return;
  }
  const isOllama = request.format === "ollama";
  const write = (event: string) =>
    new Promise((sent) => response.write(event + (isOllama ? "\n" : "\n\n"), sent));
  const events = eventsOf(request, saidBy(answer, request));
  response.writeHead(200, { "content-type": isOllama ? "application/x-ndjson" : "text/event-stream" });
  for (let waited = 0; waited < (answer.thinkMs ?? 0); waited += PING_MS) {
    await write(pingOf(request));
    await sleep(PING_MS);
  }
  const closing = isOllama ? -1 : -3;
  for (const event of answer.fault || answer.error || answer.endless ? events.slice(0, closing) : events) {
    if (answer.delayMs) await sleep(answer.delayMs / events.length);
    await write(event);
  }
  for (let round = 0; answer.endless && !response.destroyed; round++) {
    const more = eventsOf(request, saidBy({ text: answer.endless(round) }, request));
    await write(more.slice(request.format === "anthropic" ? 2 : 0, closing).join(isOllama ? "\n" : "\n\n"));
    await sleep(answer.delayMs ?? 0);
  }
  if (answer.error) await write(errorEventOf(request, answer.error));
  if (answer.fault === "garble") await write('event: message_delta\ndata: {"choi');
  if (answer.fault === "drop") response.destroy();
  else if (answer.fault !== "stall") response.end();
}

function refusalOf(request: ModelRequest): Answer | undefined {
  const { headers, model } = request;
  const key = headers["x-api-key"] ?? headers["api-key"] ?? headers.authorization?.replace("Bearer ", "");
  // Like a real service, it quotes the key that it refuses.
  if (key && key !== API_KEY) return { status: 401, message: `Incorrect API key provided: ${key}` };
  if (model === UNKNOWN_MODEL) return { status: 404, code: "model_not_found", message: `model: ${model}` };
  const message = faultIn(request);
  return message ? { status: 400, code: "invalid_request_error", message } : undefined;
}

/**
 * A local model service that speaks Chat Completions, Responses, Anthropic's Messages and Ollama's API. It streams as each
 * provider does, and refuses the requests that the provider would.
 *
 *     const server = await startModelServer((request) => (request.role === "verifier" ? "Left." : undefined));
 *     server.queue.push(RATE_LIMIT, MALFORMED, { calls: [{ name: "look", input: { camera: "Camera1" } }] });
 *     createModel("openai/gpt-5.6-terra", server.env);
 */
export async function startModelServer(respond: Responder = () => undefined) {
  const http = createServer(async (incoming, response) => {
    const facts = factsAt(incoming.url ?? "", server.local);
    if (facts) return void response.end(JSON.stringify(facts));
    const body = await json(incoming).catch(() => null);
    if (!body) return void response.writeHead(400).end();
    const read = readRequest(incoming, body);
    const repeat = server.requests.filter(
      ({ model, text }) => model === read.model && text === read.text,
    ).length;
    const request = { ...read, repeat };
    server.requests.push(request);
    if (isOverContext(request, server.local))
      return send(response, request, { status: 400, message: "the input length exceeds the context length" });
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
      GEMINI_BASE_URL: `${url}/google/v1`,
      GEMINI_API_KEY: API_KEY,
      OPENROUTER_BASE_URL: `${url}/openrouter/v1`,
      OPENROUTER_API_KEY: API_KEY,
      OLLAMA_BASE_URL: `${url}/ollama/v1`,
      VLLM_BASE_URL: `${url}/vllm/v1`,
      AZURE_OPENAI_ENDPOINT: `${url}/azure/`,
      AZURE_OPENAI_API_KEY: API_KEY,
    },
    requests: [] as ModelRequest[],
    /** Answers for the next requests, ahead of `respond`. */
    queue: [] as Answer[],
    /** How Ollama and llama-server describe themselves. */
    local: defaultLocal(),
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
