import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import type { PromptInput } from "../../bridge/models/model.ts";
import { priceOf } from "../../bridge/models/prices.ts";
import { createModel, listProviders } from "../../bridge/models/providers.ts";
import { InputError, SetupError } from "../../bridge/support/errors.ts";
import { API_KEY, RATE_LIMIT, startModelServer, UNKNOWN_MODEL, USAGE } from "../support/model-server.ts";

const TEXT = "A reply that is long enough to come in several pieces: größer, 大きい.";
const PROMPT: PromptInput[] = [
  { type: "text", text: "Look:" },
  { type: "image", png: Uint8Array.of(1, 2, 3) },
];
const server = await startModelServer(() => TEXT);
afterAll(() => server.close());
afterEach(() => vi.unstubAllEnvs());
beforeEach(() => {
  server.requests.length = 0;
  server.queue.length = 0;
});

function ask(name: string, env = {}, options = {}) {
  const signal = new AbortController().signal;
  return createModel(name, { ...server.env, ...env }).ask(PROMPT, { signal, ...options });
}

describe.each([
  ["openai", "gpt-4o", "OPENAI_API_KEY"],
  ["anthropic", "claude-haiku-4-5", "ANTHROPIC_API_KEY"],
  ["google", "gemini-2.5-flash", "GEMINI_API_KEY"],
])("%s", (provider, model, keyVariable) => {
  const name = `${provider}/${model}`;

  test("streams a reply, with its usage and cost", async () => {
    const seen: string[] = [];
    const reply = await ask(name, {}, { onText: (text: string) => seen.push(text) });
    expect(reply).toMatchObject({
      text: TEXT,
      inputTokens: USAGE.input,
      outputTokens: USAGE.output,
      retries: 0,
    });
    expect(reply.cost).toBeGreaterThan(0);
    expect(seen).toEqual([TEXT.slice(0, 24), TEXT.slice(0, 48), TEXT]);
    expect(server.requests).toMatchObject([{ model, text: "Look:", images: [Buffer.of(1, 2, 3)] }]);
    expect(server.requests[0]?.body).not.toHaveProperty("temperature");
  });

  test("retries 429s, server errors and broken streams", async () => {
    server.queue.push(
      { text: "x".repeat(50), fault: "cut" },
      { text: "y".repeat(50), fault: "drop" },
      RATE_LIMIT,
      { status: 529, headers: { "retry-after-ms": "1" } },
    );
    expect(await ask(name)).toMatchObject({ text: TEXT, retries: 4 });
  });

  test("stops at once for a bad key, and does not quote it", async () => {
    const error = await ask(name, { [keyVariable]: "wrong-secret" }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SetupError);
    expect(error.message).toContain(keyVariable);
    expect(error.stack).not.toContain("wrong-secret");
    expect(server.requests).toHaveLength(1);
  });

  test("stops at once for an unknown model", async () => {
    await expect(ask(`${provider}/${UNKNOWN_MODEL}`)).rejects.toThrow(/does not know the model/);
    expect(server.requests).toHaveLength(1);
  });

  test("is cancelled in the middle of a stream", async () => {
    const cancel = new AbortController();
    server.queue.push({ text: TEXT, fault: "stall" });
    const onText = () => cancel.abort(new Error("Cancelled."));
    await expect(ask(name, {}, { signal: cancel.signal, onText })).rejects.toThrow("Cancelled.");
    expect(server.requests).toHaveLength(1);
  });
});

test.each(["openai/m", "anthropic/m"])("%s asks again after a stalled stream", async (name) => {
  server.queue.push({ text: "Never finished", fault: "stall" });
  const reply = await ask(name, { GYMBAL_STALL_SECONDS: "0.5" });
  expect(reply.text).toBe(TEXT);
  expect(reply.retries).toBeGreaterThan(0);
});

test("waits at least as long as Retry-After says", async () => {
  server.queue.push({ status: 429, headers: { "retry-after": "1" } });
  await ask("openai/m");
  const [first, second] = server.requests.map((request) => request.at);
  expect(Number(second) - Number(first)).toBeGreaterThanOrEqual(990);
});

test("is cancelled while it waits to retry", async () => {
  const cancel = new AbortController();
  server.queue.push({ status: 429, headers: { "retry-after": "590" } });
  const asked = ask("openai/m", {}, { signal: cancel.signal });
  await expect.poll(() => server.requests).toHaveLength(1);
  cancel.abort(new Error("Cancelled."));
  await expect(asked).rejects.toThrow("Cancelled.");
});

test.each([
  ["openai/m", { status: 429, code: "insufficient_quota" }, /no credit left/],
  ["anthropic/m", { status: 400, message: "Your credit balance is too low." }, /no credit left/],
  ["google/m", { status: 400, body: [{ error: { message: "API key not valid." } }] }, /GEMINI_API_KEY/],
  ["vllm/m", { status: 400, body: { message: "At most 1 image." } }, /At most 1 image/],
  ["openai/m", { status: 429, headers: { "retry-after": new Date(2999, 0).toUTCString() } }, /a wait of/],
])("%s does not retry %j", async (name, answer, message) => {
  server.queue.push(answer);
  await expect(ask(name)).rejects.toThrow(message);
  expect(server.requests).toHaveLength(1);
});

test("gives up on a service that keeps refusing", async () => {
  server.queue.push(...Array(20).fill(RATE_LIMIT));
  await expect(ask("openai/m")).rejects.toThrow(/keeps failing.*Slow down/);
  expect(server.requests).toHaveLength(9);
});

test("names the address of a service that is down", async () => {
  const gone = await startModelServer();
  await gone.close();
  await expect(ask("ollama/m", gone.env)).rejects.toThrow(`Cannot reach Ollama at ${gone.url}`);
});

test("takes the lower output limit that an older Claude names", async () => {
  server.queue.push({ status: 400, message: "max_tokens: 32000 > 4096, which is the maximum allowed" });
  expect((await ask("anthropic/old")).text).toBe(TEXT);
  expect(server.requests.map(({ body }) => body.max_tokens)).toEqual([32_000, 4096]);
});

test("sends nothing of the OpenAI account to another provider", async () => {
  vi.stubEnv("OPENAI_API_KEY", "secret-key");
  vi.stubEnv("OPENAI_ORG_ID", "secret-org");
  vi.stubEnv("OPENAI_CUSTOM_HEADERS", "x-gateway: secret-header");
  await ask("ollama/llava:7b", { OPENAI_API_KEY: "secret-key" });
  await ask("openrouter/qwen/vl", { OPENAI_API_KEY: "secret-key" });
  expect(JSON.stringify(server.requests)).not.toContain("secret");
  expect(server.requests.map(({ model, headers }) => [model, headers.authorization])).toEqual([
    ["llava:7b", undefined],
    ["qwen/vl", `Bearer ${API_KEY}`],
  ]);
});

test("refuses a bad name, key or address before any query", () => {
  for (const name of ["gpt-4o", "openai/", "/x", "acme/x", "openai/a b"]) {
    expect(() => createModel(name, server.env)).toThrow(InputError);
  }
  expect(() => createModel("google/x", { OPENAI_API_KEY: "k" })).toThrow(/Set GEMINI_API_KEY/);
  expect(() => createModel("openai/x", { OPENAI_API_KEY: "a\nb" })).toThrow(SetupError);
  expect(() => createModel("vllm/x", { VLLM_BASE_URL: "localhost:8000" })).toThrow(/VLLM_BASE_URL/);
});

test("lists which providers are ready, and suggests models with a known price", () => {
  const providers = listProviders({ ANTHROPIC_API_KEY: "secret", OPENAI_API_KEY: " " });
  expect(providers.filter(({ ready }) => ready).map(({ id }) => id)).toEqual(["anthropic", "ollama", "vllm"]);
  expect(JSON.stringify(providers)).not.toContain("secret");
  expect(providers.flatMap(({ models }) => models).filter((name) => !priceOf(name))).toEqual([]);
});

test("prices come from the user's file, then the list, or are unknown", async () => {
  const env = { GYMBAL_HOME: mkdtempSync(join(tmpdir(), "gymbal-prices-")) };
  expect(priceOf("openai/gpt-4o", env)).toEqual({ input: 2.5, output: 10 });
  expect(priceOf("fit", env)).toBeNull();
  expect((await ask("openai/mine", env)).cost).toBeNull();
  writeFileSync(join(env.GYMBAL_HOME, "prices.json"), '{"openai/mine": {"input": 2, "output": 30}}');
  expect((await ask("openai/mine", env)).cost).toBeCloseTo(0.005, 10);
  writeFileSync(join(env.GYMBAL_HOME, "prices.json"), '{"openai/mine": 2}');
  expect(() => priceOf("openai/mine", env)).toThrow(/prices\.json must look like/);
});
