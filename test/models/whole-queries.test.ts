/** A prompt arrives whole or not at all, and a reply ends. */
import fc from "fast-check";
import sharp from "sharp";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";
import { askForWholeReply } from "../../bridge/agents/ask.ts";
import { ContextFullError } from "../../bridge/models/errors.ts";
import type { AskOptions, Conversation, Prompt, PromptInput } from "../../bridge/models/model.ts";
import { isSameModel } from "../../bridge/models/model-names.ts";
import { createModel } from "../../bridge/models/providers.ts";
import { ReplyBounds } from "../../bridge/models/reply-bounds.ts";
import { sha256 } from "../../bridge/support/hash.ts";
import { defaultLocal } from "../support/model-server/local-servers.ts";
import type { Wire } from "../support/model-server/request.ts";
import { type Answer, startModelServer } from "../support/model-server.ts";

const server = await startModelServer(() => "Done.");
vi.spyOn(console, "error").mockImplementation(() => {});
afterAll(() => server.close());
beforeEach(() => {
  server.requests.length = server.queue.length = 0;
  server.local = defaultLocal();
});

const text = (text: string): PromptInput => ({ type: "text", text });
const HELLO = [text("Hello.")];
const TOOL = { name: "look", description: "Looks.", parameters: { type: "object" } };
const opening: Conversation = { system: "", messages: [{ role: "user", content: HELLO }], tools: [TOOL] };

function ask(name: string, prompt: Prompt = HELLO, options: Partial<AskOptions> = {}, env = {}) {
  const { signal } = new AbortController();
  return createModel(name, { ...server.env, ...env }).ask(prompt, { signal, ...options });
}

function askWhole(model: string) {
  return askForWholeReply(
    { key: "q", role: "agent", model, prompt: HELLO },
    undefined,
    async (asked, settings) => ({
      query: asked.key,
      reply: await ask(model, asked.prompt, { settings }),
    }),
  );
}

describe("Ollama", () => {
  const contexts = () => server.requests.map(({ body }) => (body as Wire).options.num_ctx);
  /** A token for each character, which is three times what Gymbal reckons. */
  const dense = (tokens: number) => [text("1".repeat(tokens)), ...HELLO];

  test("is asked for a context that holds the prompt, and told to cut nothing", async () => {
    expect((await ask("ollama/m", dense(20_000))).text).toBe("Done.");
    expect(contexts()).toEqual([16_384, 32_768]);
    expect(server.requests[1]?.body).toMatchObject({ truncate: false, shift: false });
  });

  test("keeps a larger context that the model is loaded with", async () => {
    server.local.loaded = [
      { name: "other:7b", context_length: 65_536 },
      { name: "m:latest", context_length: 20_000 },
    ];
    await ask("ollama/m");
    expect(contexts()).toEqual([20_000]);
  });

  test("stops at the model's largest context", async () => {
    server.local.largestContext = 12_000;
    const error = await ask("ollama/m", dense(12_000)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ContextFullError);
    expect(error.message).toContain("12,000 tokens");
    expect(contexts()).toEqual([8192, 12_000]);
  });

  test("gives more room to a reply that fills the context, while there is more", async () => {
    server.local.largestContext = 16_384;
    const filling = (context: number): Answer => ({
      text: "Half",
      stop: "length",
      usage: { output: context - 1000 },
    });
    server.queue.push(filling(8192), "Whole.", filling(8192), filling(16_384), filling(2000));
    expect(await ask("ollama/m")).toMatchObject({ text: "Whole.", stop: "end", retries: 0 });
    expect(await ask("ollama/m")).toMatchObject({ stop: "length", cutBy: "context" });
    expect(await ask("ollama/m")).not.toHaveProperty("cutBy");
    expect(contexts()).toEqual([8192, 16_384, 8192, 16_384, 8192]);
  });

  test("is not asked where it would drop pictures, or ignore what it is told", async () => {
    server.local.capabilities = ["completion"];
    await expect(ask("ollama/m", [{ type: "image", png: Uint8Array.of(1) }])).rejects.toMatchObject({
      kind: "pictures",
    });
    server.local.ollamaVersion = "0.9.6";
    await expect(ask("ollama/m")).rejects.toThrow(/0\.9\.6 cuts long prompts.*0\.12\.6/);
    expect(server.requests).toEqual([]);
  });

  test("is not used through another provider", async () => {
    const env = { VLLM_BASE_URL: server.env.OLLAMA_BASE_URL };
    await expect(ask("vllm/m", HELLO, {}, env)).rejects.toThrow(/is Ollama.*use ollama\/m/);
  });

  test("that hangs up on a repeated token has met a loop, which no retry mends", async () => {
    server.queue.push({ text: "0".repeat(24 * 31), fault: "cut" });
    expect(await ask("ollama/m")).toMatchObject({ stop: "length", cutBy: "loop", retries: 0 });
  });
});

describe("llama-server", () => {
  test("is sent no tools that its template would drop", async () => {
    server.local.hasToolTemplate = false;
    await expect(ask("vllm/m", opening)).rejects.toMatchObject({
      kind: "tools",
      message: expect.stringContaining("--chat-template-file"),
    });
    expect(server.requests).toEqual([]);
    expect((await ask("vllm/m")).text).toBe("Done.");
  });

  test("may not answer under a name that it does not have", async () => {
    server.local.listed = ["smolvlm.gguf", "alias"];
    server.queue.push(...Array(3).fill({ text: "Done.", model: "smolvlm.gguf" }));
    await expect(ask("vllm/qwen")).rejects.toThrow(/has no qwen.*use vllm\/smolvlm\.gguf/);
    for (const name of ["vllm/smolvlm", "vllm/alias"]) expect((await ask(name)).text).toBe("Done.");
  });

  test("with a full context is not said to be at the output limit", async () => {
    Object.assign(server.local, { listed: ["m"], largestContext: 1100 });
    server.queue.push(...Array(3).fill({ text: "Half", stop: "length" }));
    await expect(askWhole("vllm/m")).rejects.toThrow(/context is full/);
    const later = [...opening.messages, { role: "assistant" as const, text: "Hm." }, ...opening.messages];
    await expect(ask("vllm/m", { ...opening, messages: later })).rejects.toBeInstanceOf(ContextFullError);
  });

  test("that refuses the second query for its length is quoted", async () => {
    server.queue.push(
      { text: "Half", stop: "length" },
      { status: 400, message: "exceeds the available context size" },
    );
    await expect(askWhole("vllm/m")).rejects.toThrow(/--ctx-size.*exceeds the available context size/);
  });
});

test.each<[string, string, boolean]>([
  ["gpt-4o", "gpt-4o-2024-08-06", true],
  ["gpt-4", "gpt-4-0613", true],
  ["claude-haiku-4-5", "claude-haiku-4-5-20251001", true],
  ["anthropic/claude-sonnet-4.5", "anthropic/claude-4.5-sonnet-20250929", true],
  ["gemini-2.0-flash", "models/gemini-2.0-flash-001", true],
  ["qwen/qwen3-vl:free", "qwen/qwen3-vl", true],
  ["SmolVLM-256M", "C:\\models\\SmolVLM-256M-Q4_K_M.gguf", true],
  ["SmolVLM-256M", "ggml-org/SmolVLM-256M-GGUF:Q8_0", true],
  ["gpt-4o", "gpt-4o-mini-2024-07-18", false],
  ["gpt-5.4", "gpt-4.5", false],
  ["claude-sonnet-5", "claude-sonnet-5-5", false],
  ["qwen3-vl:32b", "qwen3-vl:2b", false],
])("%s answered by %s is the same model: %s", (asked, answered, isSame) => {
  expect(isSameModel(asked, answered)).toBe(isSame);
});

describe("a reply that would never end", () => {
  const LOOP = { endless: () => "The cube is a little too far to the left. ".repeat(20) };
  const noise = (round: number, length: number) =>
    Array.from({ length: length / 64 }, (_, nth) => sha256(Buffer.from(`${round} ${nth}`))).join("");

  test.each(["ollama/m", "vllm/m", "openai/gpt-4o", "anthropic/claude-haiku-4-5"])(
    "is cut as a loop by %s",
    async (name) => {
      server.queue.push(LOOP);
      const reply = await ask(name);
      expect(reply).toMatchObject({ stop: "length", cutBy: "loop", outputTokens: null, retries: 0 });
      // It is billed, though no count came: over 1,300 tokens at $5 a million or more.
      if (/gpt|claude/.test(name)) expect(reply.cost).toBeGreaterThan(0.0065);
    },
  );

  test("is asked for once more, and then named for what it is", async () => {
    server.queue.push(LOOP, LOOP);
    await expect(askWhole("vllm/m")).rejects.toThrow(/kept repeating itself/);
  });

  test("is cut at the default limit where it does not repeat", async () => {
    server.queue.push({ endless: (round) => noise(round, 16_384) });
    expect(await ask("vllm/m")).toMatchObject({ stop: "length", cutBy: "limit" });
    expect(server.requests[0]?.settings.maxTokens).toBeUndefined();
  });

  test.each(["ollama/m", "openai-responses/m"])("is cut at its time by %s", async (name) => {
    server.queue.push({ text: "Well", fault: "stall" });
    expect(await ask(name, HELLO, { maxSeconds: 0.2 })).toMatchObject({ stop: "length", cutBy: "time" });
  });

  test("is found for any passage, unless it copies the prompt", () => {
    const causeIn = (reply: string, prompt: string) => {
      const bounds = new ReplyBounds(
        { ...opening, messages: [{ role: "user", content: [text(prompt)] }] },
        1,
      );
      return (reply.match(/.{1,70}/gs) ?? []).map((piece) => bounds.add(piece)).find(Boolean);
    };
    fc.assert(
      fc.property(fc.string({ minLength: 1, maxLength: 2000, size: "max" }), (passage) => {
        const looping = noise(0, 640) + passage.repeat(Math.max(7, Math.ceil(5000 / passage.length)));
        expect(causeIn(looping, "")).toBe("loop");
        expect(causeIn(looping, looping)).toBeUndefined();
      }),
      { numRuns: 30 },
    );
    const rows = Array.from({ length: 500 }, (_, nth) => `lights[${nth}].data.energy = 10.0\n`);
    expect(causeIn(rows.join(""), "")).toBeUndefined();
  });
});

describe("hosted services", () => {
  const photo = async (width: number, height: number): Promise<PromptInput> => {
    const noise = { type: "gaussian", mean: 128, sigma: 30 } as const;
    const create = { width, height, channels: 3, background: "grey", noise } as const;
    return { type: "image", png: await sharp({ create }).png({ compressionLevel: 0 }).toBuffer() };
  };

  test("get pictures of a size that they take, and a render as it is", async () => {
    const [wide, heavy, render] = await Promise.all([photo(4000, 300), photo(1300, 1000), photo(1024, 1024)]);
    await ask("anthropic/m", [wide, heavy, render]);
    await ask("google/m", Array(5).fill(render));
    const [first, second] = server.requests;
    expect(await Promise.all(first.images.map((image) => sharp(image).metadata()))).toMatchObject([
      { format: "jpeg", width: 2000, height: 150 },
      { format: "jpeg", width: 1300, height: 1000 },
      { format: "png" },
    ]);
    expect(first.images[2].equals((render as Wire).png)).toBe(true);
    expect(JSON.stringify(second.body).length).toBeLessThan(20e6);
    expect(JSON.stringify(second.body).match(/data:image\/jpeg/g)).toHaveLength(5);
  });

  test("Gemini's malformed call is asked for again and paid for, and is never an answer", async () => {
    const malformed = { finishReason: "function_call_filter: MALFORMED_FUNCTION_CALL" };
    server.queue.push(malformed, "Done.", malformed);
    const reply = await ask("google/m", opening);
    expect(reply).toMatchObject({ text: "Done.", retries: 1, failedTries: { inputTokens: 1000 } });
    await expect(ask("google/m", opening, { maxRetries: 0 })).rejects.toMatchObject({
      onlyThisQuery: true,
      message: expect.stringContaining("MALFORMED_FUNCTION_CALL"),
    });
  });

  test("each Claude is told not to think in the way that it takes", async () => {
    const none = { settings: { effort: "none" } } as const;
    for (const name of ["claude-sonnet-5-5", "claude-haiku-5-5"]) await ask(`anthropic/${name}`, HELLO, none);
    server.queue.push({ status: 400, message: 'Use "thinking.type.between_tools" for the lowest setting.' });
    await ask("anthropic/later", HELLO, none);
    const sent = server.requests.map(({ body }) => (body as Wire).thinking.type);
    expect(sent).toEqual(["between_tools", "disabled", "disabled", "between_tools"]);
  });
});
