import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";
import { CoolDown } from "../../bridge/models/cool-down.ts";
import { ContextFullError } from "../../bridge/models/errors.ts";
import type { AskOptions, Prompt } from "../../bridge/models/model.ts";
import { billingOf, priceOf } from "../../bridge/models/prices.ts";
import { createModel } from "../../bridge/models/providers.ts";
import { readServiceError } from "../../bridge/models/service-error.ts";
import { tempFolder } from "../support/bridge.ts";
import { type Answer, RATE_LIMIT, startModelServer } from "../support/model-server.ts";

const server = await startModelServer(() => "Done.");
afterAll(() => server.close());
beforeEach(() => {
  server.requests.length = 0;
  server.queue.length = 0;
});

const PROMPT: Prompt = [{ type: "image", png: Uint8Array.of(1) }];
const signal = new AbortController().signal;

function ask(name: string, options: Partial<AskOptions> = {}, env = {}, prompt = PROMPT) {
  return createModel(name, { ...server.env, ...env }).ask(prompt, { signal, ...options });
}

const refusal = (status: number, message: string, code?: string): Answer => ({ status, message, code });
const quota = (...details: object[]) => [
  { error: { code: 429, message: "You exceeded your current quota.", details } },
];

test.each<[string, Answer, string, RegExp]>([
  [
    "anthropic/m",
    refusal(400, "You have reached your specified workspace API usage limits."),
    "credit",
    /spend limit/,
  ],
  ["anthropic/m", refusal(400, "prompt is too long: 210000 tokens > 200000 maximum"), "context", /too long/],
  [
    "anthropic/m",
    refusal(413, "Request exceeds the maximum size", "request_too_large"),
    "context",
    /too long/,
  ],
  ["anthropic/m", refusal(400, "image exceeds 5 MB maximum"), "context", /too large/],
  [
    "anthropic/m",
    { error: { code: "invalid_request_error", message: "Output blocked by content filtering policy" } },
    "filter",
    /filter/,
  ],
  [
    "openai/m",
    refusal(429, "Request too large for m on tokens per min (TPM): Limit 30000, Requested 31538."),
    "context",
    /no wait helps/,
  ],
  [
    "openai/m",
    refusal(400, "Invalid content type. image_url is only supported by certain models."),
    "pictures",
    /no pictures/,
  ],
  ["openai/m", refusal(400, "Not today."), "query", /refused a query/],
  [
    "openai-responses/m",
    { error: { code: "context_length_exceeded", message: "Adjust your input." } },
    "context",
    /too long/,
  ],
  [
    "openai-responses/m",
    refusal(400, "The requested model 'm' is not supported with the Responses API."),
    "model",
    /Use openai\/m/,
  ],
  ["azure/m", refusal(400, "The response was filtered.", "content_filter"), "filter", /content filter/],
  ["azure/m", refusal(404, "It does not exist.", "DeploymentNotFound"), "model", /AZURE_OPENAI_ENDPOINT/],
  [
    "google/m",
    refusal(400, "The input token count (9) exceeds the maximum number of tokens allowed (8)."),
    "context",
    /too long/,
  ],
  [
    "google/m",
    {
      status: 429,
      body: quota({ violations: [{ quotaId: "GenerateRequestsPerDayPerProject" }] }, { retryDelay: "9s" }),
    },
    "credit",
    /daily quota/,
  ],
  ["google/m", { status: 429, body: quota({ retryDelay: "3600s" }) }, "unavailable", /60 minutes/],
  [
    "openrouter/a/b",
    refusal(403, 'a/b requires moderation on OpenAI. Your input was flagged for "violence".'),
    "filter",
    /moderation/,
  ],
  ["openrouter/a/b", refusal(403, "Key limit exceeded (total limit)."), "credit", /spend limit/],
  ["openrouter/a/b", refusal(404, "No endpoints found that support image input"), "pictures", /no pictures/],
  ["openrouter/a/b", refusal(404, "No endpoints found that support tool use."), "tools", /no tool calls/],
  [
    "openrouter/a/b",
    { text: "Half", error: { code: 402, message: "Insufficient credits" } },
    "credit",
    /no credit/,
  ],
  [
    "openrouter/a/b",
    {
      status: 200,
      body: {
        error: { code: 400, message: "Provider returned error", metadata: { raw: "prompt is too long" } },
      },
    },
    "context",
    /prompt is too long/,
  ],
  [
    "ollama/m",
    { status: 400, body: { error: "m does not support tools" } },
    "tools",
    /\(m does not support tools\)/,
  ],
  [
    "vllm/m",
    refusal(500, "image input is not supported - hint: provide the mmproj"),
    "pictures",
    /its --mmproj/,
  ],
  [
    "vllm/m",
    refusal(400, "At most 1 image(s) may be provided in one request."),
    "context",
    /too many.*--limit-mm/,
  ],
  [
    "vllm/m",
    refusal(400, '"auto" tool choice requires --enable-auto-tool-choice and --tool-call-parser to be set'),
    "tools",
    /^The server of vllm.m was started without tool calls. Restart vLLM with/,
  ],
  [
    "vllm/m",
    refusal(400, "request (5708 tokens) exceeds the available context size (256 tokens)"),
    "context",
    /^The model server refused.*--ctx-size/,
  ],
  [
    "ollama/m",
    refusal(500, "model requires more system memory (9 GiB) than is available (8 GiB)"),
    "context",
    /lacks the memory/,
  ],
  ["ollama/m", { status: 404, body: "404 page not found" }, "model", /use vllm.m/],
])("%s reads %j as a fault of its %s, and does not retry", async (name, answer, kind, message) => {
  server.queue.push(answer);
  const error = await ask(name).catch((thrown) => thrown);
  expect(error).toMatchObject({ kind, message: expect.stringMatching(message) });
  expect(error.onlyThisQuery).toBe(["context", "filter", "query"].includes(kind));
  expect(error instanceof ContextFullError).toBe(kind === "context");
  expect(server.requests).toHaveLength(1);
});

test.each<[string, AskOptions["settings"], Answer | null, string]>([
  ["openai/gpt-5.6-terra", { temperature: 0, effort: "low" }, null, "the temperature 0."],
  ["openai-responses/gpt-4.1", { effort: "high", maxTokens: 9 }, null, "the reasoning effort high."],
  ["anthropic/claude-opus-5-5", { temperature: 0.2 }, null, "the temperature 0.2."],
  ["anthropic/m", { maxTokens: 9000 }, refusal(400, "max_tokens: 9000 > 4096"), "the output limit 9000."],
  [
    "openrouter/a/b",
    { effort: "low" },
    refusal(404, "No endpoints found that can handle the requested parameters."),
    "the reasoning effort low.",
  ],
])("%s names the setting that it refuses", async (name, settings, answer, named) => {
  if (answer) server.queue.push(answer);
  await expect(ask(name, { settings })).rejects.toThrow(`${name} does not take ${named}`);
  expect(server.requests).toHaveLength(1);
});

test("pings and comments keep a long think alive", async () => {
  const names = ["anthropic/m", "openrouter/a/b", "openai-responses/m"];
  server.queue.push(...names.map(() => ({ text: "Thought.", thinkMs: 1600 })));
  const replies = await Promise.all(names.map((name) => ask(name, {}, { GYMBAL_STALL_SECONDS: "1" })));
  expect(replies).toMatchObject(names.map(() => ({ text: "Thought.", retries: 0 })));
});

describe("the cool-down", () => {
  test("reads how long a service asks for, wherever it says so", () => {
    const waitIn = (error: object) => readServiceError({ status: 429, error }, null).waitMs;
    expect(waitIn(quota({ retryDelay: "17s" })[0].error)).toBe(17_000);
    expect(waitIn({ message: "Please retry in 57.5s.", details: [{ retryDelay: "57s" }] })).toBe(57_500);
    expect(waitIn({ message: "Please try again in 20ms." })).toBe(20);
    expect(waitIn({ message: "Slow down." })).toBeNull();
  });

  test("holds every model of a service, and no other service", async () => {
    const cancel = new AbortController();
    const hold = vi.spyOn(CoolDown.prototype, "hold");
    server.queue.push({ status: 429, body: quota({ retryDelay: "500s" }) });
    const held = [ask("google/a", { signal: cancel.signal })];
    await expect.poll(() => hold.mock.calls).toEqual([[500_000, expect.any(String)]]);
    hold.mockRestore();
    held.push(ask("google/b", { signal: cancel.signal }));
    for (const _ of [1, 2]) await ask("openai/c");
    cancel.abort();
    await Promise.allSettled(held);
    expect(server.requests.map(({ model }) => model)).toEqual(["a", "c", "c"]);
  });

  test("lets the oldest query go alone, and then twice as many each time", async () => {
    const underWay: (() => void)[] = [];
    const waves: number[] = [];
    const order: number[] = [];
    await CoolDown.share("service", async (coolDown) => {
      coolDown.hold(1);
      const tries = Array.from({ length: 15 }, (_, nth) =>
        coolDown.admit(14 - nth, new AbortController().signal, () => {
          order.push(14 - nth);
          return new Promise<void>((end) => underWay.push(end));
        }),
      );
      while (order.length < 15 || underWay.length > 0) {
        await vi.waitUntil(() => underWay.length > 0, { interval: 1 });
        waves.push(underWay.length);
        for (const end of underWay.splice(0)) end();
        await new Promise(setImmediate);
      }
      await Promise.all(tries);
    });
    expect(waves).toEqual([1, 2, 4, 8]);
    expect(order).toEqual(order.toSorted((a, b) => a - b));
  });

  test("brings sixteen queries through a rate limit", async () => {
    server.queue.push(...Array(8).fill(RATE_LIMIT));
    const replies = await Promise.all(Array.from({ length: 16 }, (_, nth) => ask(`openai/m${nth}`)));
    expect(replies.map(({ text }) => text)).toEqual(Array(16).fill("Done."));
    expect(server.requests).toHaveLength(24);
  });
});

describe("cost", () => {
  const GYMBAL_HOME = tempFolder();
  const prices = {
    "anthropic/mine": { input: 10, output: 100, cacheRead: 1, cacheWrite: 20 },
    "openai/mine": { input: 10, output: 100 },
  };
  writeFileSync(join(GYMBAL_HOME, "prices.json"), Buffer.from(`\ufeff${JSON.stringify(prices)}`, "utf16le"));
  const cached = { usage: { cacheRead: 600, cacheWrite: 300 } };

  test.each<[string, Answer, number]>([
    ["anthropic/mine", cached, 100 * 10 + 600 * 1 + 300 * 20 + 100 * 100],
    ["openai-responses/mine", cached, 1000 * 10 + 100 * 100],
    ["anthropic/claude-haiku-4-5", cached, 100 * 1 + 600 * 0.1 + 300 * 1.25 + 100 * 5],
    ["azure/any-name", { model: "gpt-4o-2024-08-06" }, 1000 * 2.5 + 100 * 10],
    ["openrouter/qwen/qwen3-vl-8b-instruct", { usage: { cost: 0.123 } }, 123_000],
    ["vllm/m", { usage: { cost: 5 } }, 0],
  ])("of %s for %j", async (name, answer, millionths) => {
    server.queue.push(answer);
    expect((await ask(name, {}, { GYMBAL_HOME })).cost).toBeCloseTo(millionths / 1e6, 10);
  });

  test("is nothing only on this machine", () => {
    const isFree = (host: string) =>
      priceOf("vllm/m", { GYMBAL_HOME, VLLM_BASE_URL: `http://${host}/v1` })?.output === 0;
    const local = ["localhost:8000", "127.0.0.1", "[::1]:1"];
    const hosted = [
      ...["192.168.1.9", "10.0.0.7:4000", "100.64.0.1", "[fd00::1]", "gpu01:8000", "gateway.internal"],
      "api.example.com",
      "localhost.example.com",
      "10.example.com",
      "203.0.113.7",
      "[2001:db8::1]",
    ];
    expect([...local, ...hosted].filter(isFree)).toEqual(local);
    expect(priceOf("ollama/qwen3-vl:235b-cloud", { GYMBAL_HOME })).toBeNull();
    const usage = { inputTokens: 1, outputTokens: 1 };
    expect(
      billingOf("vllm/gpt-4o", { GYMBAL_HOME, VLLM_BASE_URL: "https://api.example.com" })({ usage }),
    ).toBeNull();
  });

  test("counts tries that broke off, whether or not a reply follows", async () => {
    const overloaded: Answer = {
      text: "Half",
      error: { code: "overloaded_error", message: "Try again in 1ms." },
    };
    const paid = { inputTokens: 1000, outputTokens: 1, cost: 0.0101 };
    server.queue.push(overloaded);
    const reply = await ask("anthropic/mine", {}, { GYMBAL_HOME });
    expect(reply).toMatchObject({ text: "Done.", inputTokens: 1000, retries: 1, failedTries: paid });
    expect(reply.cost).toBeCloseTo(0.02 + paid.cost, 10);

    const [onPaid, onStart, cancel] = [vi.fn(), vi.fn(), new AbortController()];
    server.queue.push(overloaded, { status: 402 }, { text: "Half", fault: "stall" });
    await expect(ask("anthropic/mine", { onPaid, onStart }, { GYMBAL_HOME })).rejects.toThrow(/no credit/);
    const cancelled = { onPaid, signal: cancel.signal, onText: () => cancel.abort(new Error("Cancelled.")) };
    await expect(ask("anthropic/mine", cancelled, { GYMBAL_HOME })).rejects.toThrow("Cancelled.");
    expect(onPaid.mock.calls).toEqual([[paid], [paid]]);
    expect(onStart).toHaveBeenCalledOnce();
  });
});
