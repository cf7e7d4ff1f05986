import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test, vi } from "vitest";
import { identify } from "../../bridge/benchmarks/leaderboard/entries.ts";
import { answeringModels } from "../../bridge/protocol/model-settings.ts";
import { RunConfig, type RunConfigInput } from "../../bridge/protocol/run-config.ts";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { plausibleAnswer, startModelServer, USAGE } from "../support/model-server.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const server = await startModelServer();
const home = tempFolder();
const env = { ...server.env, GYMBAL_HOME: home };
const bridge = await startBridge({
  home,
  env,
  generators: {
    mine: () => ({
      async propose({ ask }) {
        const prompt = [{ type: "text" as const, text: "Write the script." }];
        return { script: (await ask({ key: "all", role: "agent", model: "openai/cent", prompt })).text };
      },
    }),
  },
});
const { runs, store } = bridge.workbench;
const task = await writeTinyTask(bridge.workbench, { cameras: ["Camera1"] });
/** Each query of the server's costs a cent. */
await writeFile(
  join(home, "prices.json"),
  JSON.stringify({ "openai/cent": { input: 10_000 / USAGE.input, output: 0 } }),
);
const stderr = vi.spyOn(console, "error").mockImplementation(() => {});

afterAll(() => Promise.all([bridge.close(), server.close()]));
beforeEach(() => {
  server.requests.length = 0;
  server.respond = () => undefined;
});

function start(config: Partial<RunConfigInput>): Promise<string> {
  return runs.start({
    config: { task, generator: "openai/cent", depth: 1, breadth: 1, settings: TINY, ...config },
  });
}

async function run(config: Partial<RunConfigInput>) {
  return store.runs.state((await runs.finished(await start(config))).id);
}

test.each([
  ["brainstormer", "anthropic/any", "length", "cut-reply", 2],
  ["editor", "openai/cent", "length", "cut-reply", 3],
  ["editor", "openai/cent", "filter", "filtered-reply", 3],
  ["brainstormer", "anthropic/any", "refusal", "refused-reply", 1],
  ["editor", "mine", "length", "cut-reply", 2],
] as const)(
  "a readable reply to the %s of %s that stops for %s is not used",
  async (role, generator, stop, kind, asked) => {
    server.respond = (request) =>
      request.role === role ? { text: plausibleAnswer(request), stop } : undefined;
    const { nodes, status } = await run({ generator });
    expect([status, nodes.get("1.1"), server.requests.length]).toMatchObject([
      "finished",
      { script: null, error: { kind } },
      asked,
    ]);
    expect(stderr.mock.calls.join()).toContain(nodes.get("1.1")?.error?.message.split(". ")[0]);
  },
);

test("a cut verdict is not read, and a resume asks for neither reply again", async () => {
  let id = "";
  const verdicts = () => server.requests.filter(({ role }) => role === "verifier");
  server.respond = async ({ role }) => {
    if (role !== "verifier") return undefined;
    if (verdicts().length === 2) await runs.control(id, { action: "cancel" });
    return { text: verdicts().length === 1 ? "" : "Answer: left", stop: "length", usage: { output: 8 } };
  };
  id = await start({ verifier: "openai/cent" });
  expect((await runs.finished(id)).status).toBe("cancelled");
  await runs.control(id, { action: "resume" });
  await runs.finished(id);
  expect(verdicts().map(({ settings }) => settings.effort ?? null)).toEqual([null, "low", "low"]);
  expect([...store.runs.state(id).matches.values()]).toMatchObject([
    { verdict: { guessed: true, reason: expect.stringContaining("cut at the output limit") } },
  ]);
});

test("the cap ends a run with what it has selected, and holds across a resume", async () => {
  let id = "";
  server.respond = async () =>
    void (server.requests.length === 4 && (await runs.control(id, { action: "cancel" })));
  id = await start({ depth: 9, maxCost: 0.075 });
  await runs.finished(id);
  await runs.control(id, { action: "resume" });
  const { status, message, usage, selected } = await runs.finished(id);
  expect([status, message, selected.pl]).toEqual([
    "finished",
    expect.stringContaining("cap of $0.075"),
    expect.any(Number),
  ]);
  expect(usage.cost).toBeGreaterThan(0.055);
  expect(usage.cost).toBeLessThanOrEqual(0.075);

  server.respond = () => undefined;
  expect(await run({ breadth: 3, maxCost: 0.045 })).toMatchObject({
    status: "finished",
    message: expect.stringContaining("cap of"),
  });
  await expect(start({ generator: "openai/unheard-of", maxCost: 1 })).rejects.toThrow("No price is known");
});

test("siblings send a cache mark, and a lone query none", async () => {
  await run({ generator: "anthropic/any", breadth: 3 });
  await run({ generator: "anthropic/any" });
  const brainstorms = server.requests.filter(({ role }) => role === "brainstormer");
  expect(brainstorms.map(({ cacheMarks }) => cacheMarks)).toEqual([1, 1, 1, 0]);
});

test("the command line sets each role, and reports the model that answered", async () => {
  server.respond = (request) => ({ text: plausibleAnswer(request), model: "cent-2026" });
  const system =
    "--generator openai/cent --verifier openai/cent --tree 1x1 --resolution 32 --samples 2 --json";
  const flags =
    "--temperature verifier=0 --temperature 0.7 --effort editor=low,verifier=high --max-tokens editor=900";
  const { runId, models } = (await gymbal(["run", task, ...`${system} ${flags}`.split(" ")], env)).json();
  expect(server.requests.map(({ settings }) => settings)).toMatchObject([
    { temperature: 0.7 },
    { temperature: 0.7, effort: "low", maxTokens: 900 },
    { temperature: 0, effort: "high" },
  ]);
  const state = store.runs.state(runId);
  expect([models, answeringModels(state)]).toEqual(Array(2).fill({ "openai/cent": ["cent-2026"] }));
  expect(identify(state).system).toContain("verifier temperature 0");
  const wrong = await gymbal(["run", task, "--temperature", "0,7"], env);
  expect([wrong.status, wrong.stderr]).toEqual([2, expect.stringContaining("from 0 to 2")]);
});

test("a run in which no candidate ran says why, and fails", async () => {
  server.respond = () => "```python\nimport bpy\nbpy.nonsense()\n```";
  const flags = "--generator one-shot:openai/cent --resolution 32 --samples 2 --json".split(" ");
  const { status, stderr, json } = await gymbal(["run", task, ...flags], env);
  expect([status, json()]).toMatchObject([1, { candidates: 1, ran: 0 }]);
  expect(stderr).toMatch(/No candidate ran.*\n {2}1 candidate: Line 2: .*nonsense/);
});

test("the time limit ends a reply that goes on, and a raised limit asks again", async () => {
  server.respond = () => ({ text: "Let me think", fault: "stall" });
  const state = await run({ generator: "agent:openai/cent", minutes: 0.001 });
  expect(state).toMatchObject({ status: "finished", limit: "minutes" });
  expect([...state.queries.values()]).toMatchObject([{ reply: { cutBy: "time" } }]);

  server.respond = () => ({ calls: [{ name: "submit", input: { candidate: "start" } }] });
  const [{ id }] = store.runs.list().runs;
  await runs.control(id, { action: "raise", limits: { minutes: 10 } });
  expect(await runs.finished(id)).toMatchObject({ status: "finished", message: null });
});

test("a tree search asks for no more candidates once its time is up", async () => {
  const state = await run({ minutes: 1e-6 });
  expect([state.status, state.limit, server.requests]).toEqual(["finished", "minutes", []]);
});

test("an estimate needs no key and no Blender", async () => {
  const bare = { GYMBAL_HOME: home, OPENAI_API_KEY: "", GYMBAL_BLENDER: join(home, "absent") };
  const { json } = await gymbal(["run", task, "--generator", "openai/cent", "--estimate", "--json"], bare);
  expect(json()).toMatchObject({ queries: { generation: 36, verification: 0 }, unpriced: [] });
  expect(json().cost).toBeGreaterThan(0.1);
});

test("the set-up page offers the paper's system, its settings, an estimate and a cap", async () => {
  const like = store.runs.list().runs.at(-1)?.id;
  const page = await openPage(bridge.link(`/tasks/run?task=${encodeURIComponent(task)}&like=${like}`));
  await page.getByRole("switch", { name: "The paper's system" }).check();
  await page.getByLabel("Generator", { exact: true }).selectOption("openai");
  await page.getByLabel("Generator model").fill("cent");
  await page.getByText("Model settings").click();
  await page.getByRole("group", { name: "Verifier" }).getByLabel("Temperature").fill("0");
  await page.getByLabel("Spending cap").fill("0.5");
  await page
    .getByRole("status", { name: "Estimate" })
    .getByText(/3 generation and 1 verification .*\$0\.0/)
    .waitFor();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await page.waitForURL(/\/runs\//);
  const { config } = await runs.finished(store.runs.list().runs[0]?.id ?? "");
  expect(RunConfig.parse(config)).toMatchObject({
    verifier: "openai/cent",
    maxCost: 0.5,
    modelSettings: { verifier: { temperature: 0 } },
  });
});

test("the settings page tries a model with one query", async () => {
  const page = await openPage(bridge.link("/settings"));
  await page.getByLabel("Model to try").fill("openai/cent");
  await page.getByRole("button", { name: "Ask it" }).click();
  await page
    .getByRole("list", { name: "What the model can do" })
    .getByText("Tool calls", { exact: true })
    .waitFor();
  expect(server.requests).toHaveLength(1);
});
