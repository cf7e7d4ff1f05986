/** The behaviour that `test/support/model-server/` imitates, on the real servers. */
import { afterAll, describe, expect, test } from "vitest";
import { checkModel } from "../../bridge/models/check.ts";
import { fills } from "../../bridge/models/look-up.ts";
import type { AskOptions } from "../../bridge/models/model.ts";
import { createModel } from "../../bridge/models/providers.ts";
import { MODEL, type RealServer, startLlamaServer, startOllama } from "./servers.ts";

const ENDLESS = ["--ignore-eos", "--parallel", "1"];
const [ollama, small, endless] = await Promise.all([
  startOllama(),
  startLlamaServer([...ENDLESS, "--ctx-size", "256"]),
  startLlamaServer(ENDLESS),
]);
afterAll(() => Promise.all([ollama, small, endless].map((server) => server.stop())));

const { signal } = new AbortController();
/** Each line is 19 tokens. */
const script = (lines: number) => "cube.location = (1.5, 0.25, 3)\n".repeat(lines);

function ask(
  { model, env }: Pick<RealServer, "model" | "env">,
  text: string,
  options: Partial<AskOptions> = {},
) {
  return createModel(model, env).ask([{ type: "text", text }], { signal, ...options });
}

describe("Ollama", () => {
  test("refuses a prompt that is over the model's largest context", async () => {
    await expect(ask(ollama, script(500))).rejects.toThrow(/largest context.*8,192 tokens/);
  });

  test("counts its tokens so that a full context can be told", async () => {
    const messages = [{ role: "user", content: `${script(106)}Write a very long story.` }];
    const options = { num_ctx: 2048, temperature: 0 };
    const body = JSON.stringify({ model: MODEL, messages, options, shift: false, stream: false });
    const reply = await (await fetch(`${ollama.origin}/api/chat`, { method: "POST", body })).json();
    const usage = { inputTokens: reply.prompt_eval_count, outputTokens: reply.eval_count };
    expect([reply.done_reason, fills(usage, 2048), fills(usage, 2056)]).toEqual(["length", true, false]);
  });

  test("is told from other servers with OpenAI's format", async () => {
    const server = { model: `vllm/${MODEL}`, env: { VLLM_BASE_URL: `${ollama.origin}/v1` } };
    await expect(ask(server, "Hello.", { settings: { maxTokens: 1 } })).rejects.toThrow(/is Ollama/);
  });

  test("passes the doctor, but for tools", async () => {
    const [key, , tools] = await checkModel(ollama.model, ollama.env, signal);
    expect([key.status, tools.status]).toEqual(["ok", "failed"]);
  });
});

describe("llama-server", () => {
  test("has a full context told from the output limit", async () => {
    expect(await ask(small, script(12))).toMatchObject({ stop: "length", cutBy: "context" });
    const limited = await ask(small, script(12), { settings: { maxTokens: 2 } });
    expect([limited.stop, limited.cutBy]).toEqual(["length", undefined]);
    await expect(ask(small, script(20))).rejects.toThrow(/^The model server refused.*--ctx-size/);
  });

  test("fails the doctor under a name that it does not have", async () => {
    const [key] = await checkModel("vllm/qwen3-vl", small.env, signal);
    expect(key).toMatchObject({ status: "failed", detail: expect.stringContaining("let smolvlm answer") });
  });

  test("has an endless reply cut, by the clock or as a loop", async () => {
    expect(await ask(endless, "Hello.", { maxSeconds: 1 })).toMatchObject({ cutBy: "time" });
    const verse = "The photographer adjusted everything carefully, considering the surrounding environment. ";
    const reply = await ask(endless, `Continue: ${verse.repeat(6)}`, { settings: { temperature: 0 } });
    expect(reply).toMatchObject({ stop: "length", cutBy: "loop" });
  });
});
