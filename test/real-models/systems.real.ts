/** SmolVLM can neither edit a script nor call a tool, so these check what reaches it and comes back, not its answers. */
import { afterAll, describe, expect, test } from "vitest";
import { AGENTS } from "../../bridge/agents/list.ts";
import type { RunConfigInput } from "../../bridge/protocol/run-config.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { writeTinyTask } from "../support/tiny-task.ts";
import { startLlamaServer, startOllama } from "./servers.ts";

const TOKENS_A_PICTURE = 16;
const SHORT = { maxTokens: 48, temperature: 0 };

const [ollama, llama] = await Promise.all([startOllama(), startLlamaServer(["--parallel", "1"])]);
// On a busy machine, reading a long prompt takes minutes.
const env = { ...ollama.env, ...llama.env, GYMBAL_STALL_SECONDS: "1200" };
const workbench = openWorkbench({ env });
const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
afterAll(() => Promise.all([workbench.close(), ollama.stop(), llama.stop()]));

async function run(config: Partial<RunConfigInput>): Promise<RunState> {
  const modelSettings = { brainstormer: SHORT, editor: SHORT, verifier: SHORT, agent: SHORT };
  const id = await workbench.runs.start({
    config: { task, settings: TINY, depth: 1, breadth: 1, maxQueries: 2, modelSettings, ...config },
  });
  await workbench.runs.finished(id);
  return workbench.store.runs.state(id);
}

/** Compares what the server says that it read with a count by the model's own tokenizer. */
async function expectWholePrompts({ status, queries }: RunState): Promise<void> {
  expect([status, queries.size > 0]).toEqual(["finished", true]);
  for (const { prompt, reply } of queries.values()) {
    const content = prompt.flatMap((part) => (part.type === "text" ? part.text.trim() : [])).join(" ");
    const response = await fetch(`${llama.origin}/tokenize`, {
      method: "POST",
      body: JSON.stringify({ content }),
    });
    const pictures = prompt.filter(({ type }) => type === "image").length;
    const least = (await response.json()).tokens.length + TOKENS_A_PICTURE * pictures;
    expect(reply).toMatchObject({ cost: 0, retries: 0, model: "smolvlm" });
    expect(reply?.inputTokens).toBeGreaterThanOrEqual(least);
    expect(reply?.outputTokens).toBeLessThanOrEqual(SHORT.maxTokens);
  }
}

const withModel = AGENTS.generators.filter(({ argument, options }) => argument && !options.includes("tools"));

describe.each([
  ["Ollama", ollama.model, /takes no tool calls/],
  ["llama-server", llama.model, /no place for tools/],
])("on %s", (_, model, noTools) => {
  test.each(withModel.map(({ name }) => name))("the system '%sMODEL' is read whole", async (prefix) => {
    await expectWholePrompts(await run({ generator: prefix + model }));
  });

  test("the verifier is read whole, and its match is decided", async () => {
    const state = await run({ generator: "fit", verifier: model, maxQueries: null });
    await expectWholePrompts(state);
    expect([...state.matches.values()]).toMatchObject([{ verdict: { winner: expect.any(String) } }]);
  });

  test("the tool agent stops, and does not run without its tools", async () => {
    await expect(run({ generator: `agent:${model}` })).rejects.toThrow(noTools);
  });
});

test("a built-in task's long script reaches Ollama", async () => {
  const state = await run({ task: "geometry1", generator: `one-shot:${ollama.model}`, maxQueries: 1 });
  await expectWholePrompts(state);
});

test("the command says why no candidate ran", async () => {
  const flags = `--generator one-shot:${ollama.model} --max-tokens 1 --resolution 32 --samples 2`.split(" ");
  const { status, stderr } = await gymbal(["run", task, ...flags], { ...env, GYMBAL_HOME: tempFolder() });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/No candidate ran.*\n.*output limit/)]);
});
