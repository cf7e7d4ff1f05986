import sharp from "sharp";
import { afterAll, beforeEach, expect, test } from "vitest";
import type { Check } from "../../bridge/protocol/api.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { type Answer, type ModelRequest, startModelServer, UNKNOWN_MODEL } from "../support/model-server.ts";

/** Names the strongest channel of the picture, through the tool if there is one. */
async function seeingModel({ images: [image], tools: [name] }: ModelRequest): Promise<Answer> {
  const pixel = image ? [...(await sharp(image).raw().toBuffer()).subarray(0, 3)] : [0, 1, 0];
  const colour = ["red", "green", "blue"][pixel.indexOf(Math.max(...pixel))];
  return name ? { calls: [{ name, input: { colour } }] } : colour;
}

const server = await startModelServer(seeingModel);
const bridge = await startBridge({
  env: { ...server.env, GEMINI_API_KEY: "a-wrong-key", OPENROUTER_API_KEY: "" },
});
afterAll(() => Promise.all([server.close(), bridge.close()]));
beforeEach(() => {
  server.requests.length = 0;
});

test.each<[string, Answer[], string, number, RegExp]>([
  ["anthropic/claude-haiku-4-5", [], "ok ok ok", 1, /cost \$0\.0015/],
  ["openai-responses/gpt-5.6-terra", [], "ok ok ok", 1, /gpt-5.6-terra answered/],
  ["openai/gpt-5.6-terra", [], "ok ok ok", 2, /called a tool/],
  [
    "ollama/plain",
    [{ status: 400, message: "plain does not support tools" }],
    "ok ok failed",
    2,
    /no tool calls/,
  ],
  [
    "vllm/text",
    [{ status: 400, message: "text is not a multimodal model" }],
    "ok failed ok",
    2,
    /no pictures/,
  ],
  ["vllm/terse", [{ status: 400 }, { status: 400 }], "ok failed ok", 3, /status 400/],
  ["ollama/blind", ["It is blue."], "ok failed missing", 1, /called a green picture blue/],
  ["ollama/slow", [{ stop: "length" }], "ok missing missing", 1, /output limit/],
  [
    "vllm/qwen",
    [{ text: "Green.", model: "smolvlm.gguf" }],
    "failed missing missing",
    1,
    /smolvlm.gguf answered in place/,
  ],
  ["azure/mine", [{ text: "Green.", model: "gpt-4o-2024-08-06" }], "ok ok missing", 1, /gpt-4o/],
  [
    "vllm/absent",
    [{ status: 400, message: "It does not support tools" }, { status: 404 }],
    "failed missing missing",
    2,
    /does not know the model/,
  ],
  ["google/m", [], "failed missing missing", 1, /Set GEMINI_API_KEY/],
  ["openrouter/a/b", [], "failed missing missing", 0, /needs a key/],
  [`openai/${UNKNOWN_MODEL}`, [], "failed missing missing", 1, /does not know the model/],
  ["openai/down", [{ status: 503 }], "failed missing missing", 1, /failing/],
])("%s, answering %j, is %s", async (model, answers, statuses, queries, detail) => {
  server.queue.push(...answers);
  const checks = (await (await bridge.request("/doctor/model", { model })).json()) as Check[];
  expect(checks.map(({ status }) => status).join(" ")).toBe(statuses);
  expect(JSON.stringify(checks)).toMatch(detail);
  expect(JSON.stringify(checks)).not.toContain("a-wrong-key");
  expect(server.requests).toHaveLength(queries);
});

test("the command prints JSON, and its status says what happened", async () => {
  const env = { ...server.env, GYMBAL_HOME: tempFolder() };
  const [well, ill, wrong] = await Promise.all(
    ["anthropic/m", `anthropic/${UNKNOWN_MODEL}`, "no-provider"].map((model) =>
      gymbal(["doctor", "--model", model, "--json"], env),
    ),
  );
  expect([well.status, ill.status, wrong.status]).toEqual([0, 1, 2]);
  expect(well.json().map(({ name }: Check) => name)).toEqual(["Key", "Pictures", "Tool calls"]);
});
