import fc from "fast-check";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { ContextFullError } from "../../bridge/models/errors.ts";
import type { AskOptions, Conversation, Message, Prompt, PromptInput } from "../../bridge/models/model.ts";
import { createModel } from "../../bridge/models/providers.ts";
import type { Reply } from "../../bridge/protocol/query.ts";
import { THINKING } from "../support/model-server/streams.ts";
import { type Answer, API_KEY, type ModelRequest, startModelServer } from "../support/model-server.ts";

const server = await startModelServer(() => "Done.");
afterAll(() => server.close());
beforeEach(() => {
  server.requests.length = 0;
  server.queue.length = 0;
});

const MODELS = [
  "openai/gpt-5.4-mini",
  "openai-responses/gpt-5.6-terra",
  "azure/mine",
  "azure-responses/mine",
  "anthropic/claude-haiku-4-5",
  "google/gemini-3.8-flash",
  "openrouter/anthropic/claude-sonnet-5.5",
  "ollama/qwen3-vl",
  "vllm/qwen3-vl",
  "vllm/gateway",
];
const SIGNING = /responses|anthropic|google/;
const LOOK = {
  name: "look",
  description: "Renders a view.",
  parameters: { $schema: "https://json-schema.org/draft/2020-12/schema", type: "object", properties: {} },
};
const SCRIPT = { script: 'light.energy = 40\nlight.name = "größer, 大きい"' };
const TWO_CALLS: Answer = {
  text: "Let me see.",
  calls: [{ name: "try_script", input: SCRIPT }, { name: "look" }],
};

const text = (text: string, cache?: boolean): PromptInput => ({ type: "text", text, cache });
const picture = (byte: number): PromptInput => ({ type: "image", png: Uint8Array.of(byte) });
const last = () => server.requests.at(-1) as ModelRequest;
const begin = (): Conversation => ({
  system: "Match the goal.",
  messages: [{ role: "user", content: [text("The goal:"), picture(0)] }],
  tools: [LOOK],
});

function ask(name: string, prompt: Prompt, options: Partial<AskOptions> = {}, env = {}) {
  return createModel(name, { ...server.env, ...env }).ask(prompt, {
    signal: new AbortController().signal,
    ...options,
  });
}

/** Adds a reply, as it is after being stored, and a result with a picture for each of its calls. */
function record({ messages }: Conversation, reply: Reply): void {
  const { text: said, calls = [], native } = JSON.parse(JSON.stringify(reply)) as Reply;
  const results = calls.map(
    ({ id }, nth): Message => ({
      role: "tool",
      call: id,
      content: [text(""), picture(nth + 1)],
      isError: nth === 1,
    }),
  );
  messages.push({ role: "assistant", text: said, calls, native }, ...results);
}

async function afterTwoCalls(name: string): Promise<Conversation> {
  const conversation = begin();
  server.queue.push(TWO_CALLS);
  record(conversation, await ask(name, conversation));
  return conversation;
}

describe.each(MODELS)("%s", (name) => {
  // Its own API passes on only calls that it has parsed, and knows no refusal, filter or cache.
  const isOllama = name.startsWith("ollama/");

  test("takes parallel calls, and gets back their results, pictures and reasoning", async () => {
    const conversation = await afterTwoCalls(name);
    const calls = [
      { id: "call_1_0", name: "try_script", input: JSON.stringify(SCRIPT) },
      { id: "call_1_1", name: "look", input: "{}" },
    ];
    expect(conversation.messages[1]).toMatchObject({ text: "Let me see.", calls });
    const before = structuredClone(conversation);
    expect(await ask(name, conversation)).toMatchObject({ text: "Done.", stop: "end" });
    expect(conversation).toEqual(before);
    expect(server.requests).toHaveLength(2);
    expect(last()).toMatchObject({
      system: "Match the goal.",
      tools: ["look"],
      images: [0, 1, 2].map((n) => Buffer.of(n)),
    });
    const sentBack = last().messages[1];
    expect(sentBack).toMatchObject({ text: "Let me see.", calls });
    expect(/^\w{8}\./.test(sentBack.signature ?? "")).toBe(SIGNING.test(name));
    if (/anthropic|vllm|ollama/.test(name)) expect(sentBack.reasoning).toBe(THINKING);
  });

  test.skipIf(isOllama)(
    "gives an id to calls with none or a repeated one, and survives input that is not JSON",
    async () => {
      const conversation = begin();
      const calls = ["", "", "a", "a"].map((id, nth) => ({
        name: "look",
        id,
        input: nth < 3 ? { nth } : '{"nth": ',
      }));
      server.queue.push({ calls }, { calls });
      for (const _ of [1, 2]) record(conversation, await ask(name, conversation));
      await ask(name, conversation);
      expect(new Set(last().messages.flatMap((message) => message.calls.map(({ id }) => id))).size).toBe(8);
      expect(conversation.messages[1]).toHaveProperty("calls.3.input", '{"nth":');
      expect(server.requests).toHaveLength(3);
    },
  );

  test("sends an edited call as edited, and nothing signed by another model", async () => {
    const conversation = await afterTwoCalls(name);
    for (const other of ["anthropic/other", "google/other", "openai-responses/other"])
      await ask(other, conversation);
    const reply = conversation.messages[1] as Reply;
    Object.assign(reply.calls?.[0] ?? {}, { input: '{"script":"edited"}' });
    await ask(name, conversation);
    expect(last().messages[1].calls[0].input).toBe('{"script":"edited"}');
    expect(server.requests).toHaveLength(5);
  });

  test.skipIf(isOllama)("says why a reply stopped, who wrote it and what was cached", async () => {
    for (const stop of ["length", "refusal", "filter"] as const) {
      server.queue.push({
        text: "Before:",
        stop,
        model: "dated-2026",
        usage: { cacheRead: 600, cacheWrite: 300 },
      });
      expect(await ask(name, [text("Edit.")])).toMatchObject({
        text: "Before:",
        stop: stop === "filter" && name.startsWith("anthropic") ? "refusal" : stop,
        model: "dated-2026",
        inputTokens: 1000,
        cacheReadTokens: 600,
        cacheWriteTokens: 300,
      });
    }
  });

  test("sends the settings that are chosen, and no others", async () => {
    const settings = { temperature: 1, effort: "low", maxTokens: 100 } as const;
    server.queue.push({ text: "" });
    // All 100 tokens went into thinking.
    expect(await ask(name, [text("Edit.")], { settings })).toMatchObject({ text: "", stop: "length" });
    expect(last().settings).toEqual(settings);
    await ask(name, [text("Edit.")], { settings: { temperature: null, effort: null, maxTokens: null } });
    expect(last().settings).toEqual(name.startsWith("anthropic") ? { maxTokens: 32_000 } : {});
  });
});

test("any well-ordered conversation is taken at the first try, with all its pictures", async () => {
  const words = fc.oneof(fc.constantFrom("", " \n", "half \ud83d", "[1]", "null"), fc.string());
  const part = fc.oneof(
    fc.tuple(words, fc.boolean()).map((both) => text(...both)),
    fc.constant(picture(7)),
  );
  const content = fc.array(part, { maxLength: 4 });
  const turn = fc.record({
    said: words,
    results: fc.array(fc.tuple(words, content, fc.boolean()), { maxLength: 3 }),
    content,
  });
  const property = fc.asyncProperty(
    fc.constantFrom(...MODELS),
    fc.array(turn, { maxLength: 4 }),
    async (name, turns) => {
      const conversation = begin();
      for (const [at, { said, results, content }] of turns.entries()) {
        const calls = results.map(([input], nth) => ({
          id: `functions.look:${at}${nth}`,
          name: "look",
          input,
        }));
        conversation.messages.push({ role: "assistant", text: said, calls });
        for (const [nth, [, content, isError]] of results.entries()) {
          conversation.messages.push({ role: "tool", call: calls[nth].id, content, isError });
        }
        if (results.length === 0 || content.length > 2) conversation.messages.push({ role: "user", content });
      }
      server.requests.length = 0;
      await ask(name, conversation);
      const pictures = JSON.stringify(conversation).match(/"png":/g)?.length;
      expect(server.requests.map(({ images }) => images.length)).toEqual([pictures]);
    },
  );
  await fc.assert(property, { numRuns: 90 });
});

test("marks the cache where a part says so and at the end of a history, four times at most", async () => {
  const marked = () =>
    JSON.stringify(last().body).match(/\w+(?=","(cache_control|prompt_cache_breakpoint))/g);
  const parts = ["a", "b", "c", "d", "e"].map((letter) => text(letter, true));
  for (const name of MODELS) {
    await ask(name, [...parts, text("rest")]);
    expect(marked()).toEqual(/anthropic|gpt-5.6/.test(name) ? ["a", "c", "d", "e"] : null);
    expect(createModel(name, server.env).usesCacheMarks).toBe(marked() !== null);
  }
  await ask("anthropic/m", [text("Asked once.")]);
  expect(last().cacheMarks).toBe(0);
  await ask("anthropic/m", await afterTwoCalls("anthropic/m"));
  const { messages } = last().body as { messages: { content: object[] }[] };
  expect(messages.map(({ content }) => "cache_control" in (content.at(-1) ?? {}))).toEqual([
    true,
    false,
    true,
  ]);
});

test.each(["openai", "azure"])(
  "%s moves to the Responses API where Chat Completions says to",
  async (provider) => {
    const name = `${provider}/gpt-5.6-terra`;
    const [model, conversation] = [createModel(name, server.env), begin()];
    const options = { signal: new AbortController().signal };
    await model.ask([text("Edit.")], options);
    server.queue.push(TWO_CALLS);
    record(conversation, await model.ask(conversation, options));
    await model.ask(conversation, options);
    // As after a resume, when the refusal is not remembered.
    await ask(name, conversation);
    expect(last().messages[1].signature).toBeDefined();
    expect(server.requests.map(({ format }) => format).join(" ")).toBe(
      "openai openai responses responses openai responses",
    );

    const onlyResponses = { status: 404, message: "This model is only supported in v1/responses." };
    server.queue.push(onlyResponses, "Done.", onlyResponses, { status: 404, message: "No such route." });
    expect((await ask(`${provider}/pro`, [text("Edit.")])).text).toBe("Done.");
    await expect(ask(`${provider}/pro`, [text("Edit.")])).rejects.toThrow(onlyResponses.message);
  },
);

test("goes on with Claude after old pictures were dropped, which voids its thinking", async () => {
  const conversation = await afterTwoCalls("anthropic/m");
  conversation.messages[0] = { role: "user", content: [text("The goal was shown here.")] };
  expect(await ask("anthropic/m", conversation)).toMatchObject({ text: "Done.", retries: 0 });
  expect(last().body.thinking).toMatchObject({ block_binding: { prefix_mismatch_behavior: "drop_block" } });
});

test("leaves out reasoning that the service no longer takes", async () => {
  const conversation = await afterTwoCalls("openai-responses/m");
  server.queue.push({ status: 400, code: "invalid_encrypted_content", message: "It could not be verified." });
  await ask("openai-responses/m", conversation);
  expect(server.requests.slice(1).map(({ messages }) => Boolean(messages[1].signature))).toEqual([
    true,
    false,
  ]);
});

test("puts a reply between results and their pictures for Mistral", async () => {
  await ask("vllm/mistral-small", await afterTwoCalls("vllm/mistral-small"));
  expect(last().messages.map(({ role }) => role)).toEqual([
    "user",
    "assistant",
    "tool",
    "tool",
    "assistant",
    "user",
  ]);
});

test("throws ContextFullError for too many pictures", async () => {
  await expect(ask("anthropic/m", Array(101).fill(picture(1)))).rejects.toThrow(ContextFullError);
});

test("adds the paper's noise picture for a model that refuses text alone, and remembers to", async () => {
  const model = createModel("vllm/phi", server.env);
  const options = { signal: new AbortController().signal };
  server.queue.push({ status: 400, message: "The request must contain at least one image." });
  for (const _ of [1, 2])
    expect(await model.ask([text("Edit.")], options)).toMatchObject({ noisePicture: true });
  expect(await model.ask([picture(1)], options)).not.toHaveProperty("noisePicture");
  expect(server.requests.map(({ images }) => images.length)).toEqual([0, 1, 1, 1]);
  expect(server.requests[1].images[0].toString("latin1", 1, 4)).toBe("PNG");
});

test("reaches Azure by the v1 API, or by deployment under OPENAI_API_VERSION", async () => {
  const dated = { OPENAI_API_VERSION: "2025-04-01-preview" };
  await ask("azure/mine", [text("Hi.")]);
  await ask("azure/mine", [text("Hi.")], {}, dated);
  await ask(
    "azure-responses/mine",
    [text("Hi.")],
    {},
    { AZURE_OPENAI_ENDPOINT: `${server.url}/azure/openai/v1/` },
  );
  await ask("azure-responses/mine", [text("Hi.")], {}, dated);
  expect(server.requests.map(({ url }) => url)).toEqual([
    "/azure/openai/v1/chat/completions",
    "/azure/openai/deployments/mine/chat/completions?api-version=2025-04-01-preview",
    "/azure/openai/v1/responses",
    "/azure/openai/responses?api-version=2025-04-01-preview",
  ]);
  expect([last().headers["api-key"], last().headers.authorization]).toEqual([API_KEY, undefined]);
  expect(() => createModel("azure/mine", { AZURE_OPENAI_API_KEY: "k" })).toThrow(/AZURE_OPENAI_ENDPOINT/);
});
