/** With templates that have a place for tools, the servers take the tool agent's queries. */
import { afterAll, describe, expect, test } from "vitest";
import { TOOLS } from "../../bridge/agents/tools/list.ts";
import { specOf } from "../../bridge/agents/tools/native-calls.ts";
import type { Conversation, Message } from "../../bridge/models/model.ts";
import { createModel } from "../../bridge/models/providers.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { MODEL, startLlamaServer, startOllama } from "./servers.ts";

const OLLAMA_TEMPLATE = `<|im_start|>{{ if .Tools }}System: {{ .Tools }}<end_of_utterance>
{{ end }}{{ range .Messages }}{{ .Role }}: {{ .Content }}{{ range .ToolCalls }}<tool_call>{"name": "{{ .Function.Name }}", "arguments": {{ .Function.Arguments }}}</tool_call>{{ end }}<end_of_utterance>
{{ end }}Assistant:`;

const [ollama, llama] = await Promise.all([
  startOllama(),
  startLlamaServer([
    "--parallel",
    "1",
    "--chat-template-file",
    packagePath("test", "real-models", "tools.jinja"),
  ]),
]);
afterAll(() => Promise.all([ollama.stop(), llama.stop()]));
const created = { model: `${MODEL}-tools`, from: MODEL, template: OLLAMA_TEMPLATE, stream: false };
await fetch(`${ollama.origin}/api/create`, { method: "POST", body: JSON.stringify(created) });

describe.each([`ollama/${created.model}`, llama.model])("%s", (name) => {
  const model = createModel(name, { ...ollama.env, ...llama.env, GYMBAL_STALL_SECONDS: "1200" });
  const opening: Message = { role: "user", content: [{ type: "text", text: "Match the goal." }] };
  const tokensRead = async (tools: Conversation["tools"], ...later: Message[]) => {
    const options = { signal: new AbortController().signal, settings: { maxTokens: 1 } };
    return (await model.ask({ system: "", messages: [opening, ...later], tools }, options)).inputTokens ?? 0;
  };

  test("reads every tool, a call and its result", async () => {
    const tools = TOOLS.map(specOf);
    const withTools = await tokensRead(tools);
    expect(withTools).toBeGreaterThan(tools.flatMap(({ description }) => description.split(" ")).length);
    // Each digit is a token.
    const digits = "1234567890".repeat(10);
    const calls = [{ id: "a", name: "try_script", input: JSON.stringify({ script: digits }) }];
    const withCall = await tokensRead(
      tools,
      { role: "assistant", text: "", calls },
      { role: "tool", call: "a", content: [{ type: "text", text: digits }], isError: false },
    );
    expect(withCall).toBeGreaterThan(withTools + 2 * digits.length);
  });
});
