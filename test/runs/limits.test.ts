import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { diagnose } from "../../bridge/analysis/diagnosis.ts";
import { designFor } from "../../bridge/benchmarks/design.ts";
import { BenchmarkRunner } from "../../bridge/benchmarks/runner.ts";
import { ProgressLine } from "../../bridge/cli/progress-line.ts";
import { watchRun } from "../../bridge/cli/watch-run.ts";
import { workUnderWay } from "../../bridge/protocol/activity.ts";
import type { Control, Steering } from "../../bridge/protocol/control.ts";
import { RunEvent } from "../../bridge/protocol/events.ts";
import type { RunConfigInput } from "../../bridge/protocol/run-config.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { type Answer, MALFORMED, startModelServer, USAGE } from "../support/model-server.ts";
import { TINY_GOAL, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const server = await startModelServer();
const home = tempFolder();
const workbench = openWorkbench({ home, env: { ...server.env, GYMBAL_HOME: home } });
const { runs, store } = workbench;
const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
/** Each query of the server's costs a cent. */
await writeFile(
  join(home, "prices.json"),
  JSON.stringify({ "openai/cent": { input: 10_000 / USAGE.input, output: 0 } }),
);
afterAll(() => Promise.all([workbench.close(), server.close()]));
beforeEach(() => {
  server.requests.length = server.queue.length = 0;
  server.respond = () => undefined;
});

const AGENT = "agent:openai/cent";
const attempt = (script: string) => ({ name: "try_script", input: { script } });
const submit = (candidate: string) => ({ name: "submit", input: { candidate } });
const lastWords = () => server.requests.at(-1).messages.at(-1).text;

async function start(config: Partial<RunConfigInput>, paused = false) {
  const base = { task, generator: "openai/cent", depth: 1, breadth: 2, settings: TINY };
  const id = await runs.start({ config: { ...base, ...config }, paused });
  const state = () => store.runs.state(id);
  const control = (request: Control) => runs.control(id, request);
  return {
    ...{ id, state, control },
    finished: () => runs.finished(id),
    /** Checks that nothing is recorded or asked, and returns the error. */
    async refused(request: Control) {
      const before = [state().seq, server.requests.length];
      const error = await control(request).then(
        () => expect.fail(`${request.action} was accepted`),
        (thrown) => thrown,
      );
      expect([state().seq, server.requests.length]).toEqual(before);
      return error;
    },
  };
}

test.each<[string, Partial<RunConfigInput>]>([
  ["maxSteps", { maxSteps: 2 }],
  ["maxQueries", { maxQueries: 1 }],
  ["minutes", { minutes: 1e-6 }],
  ["maxCost", { maxCost: 0.5 }],
])("an agent that submitted with its %s spent is not steered until that is raised", async (limit, config) => {
  server.queue.push({ calls: [attempt(tinyScript(0.7, 2)), submit("c1")], usage: { input: 30_000 } });
  const run = await start({ generator: AGENT, ...config });
  expect(await run.finished()).toMatchObject({ status: "finished", message: null });
  const hint: Steering = { action: "hint", text: "Brighter." };
  for (const request of [
    hint,
    { action: "branch", node: "c1" },
    { action: "branch-turn", turn: "t1" },
  ] as const)
    expect((await run.refused(request)).offer.limits).toEqual({ [limit]: 2 * config[limit] });
  expect((await run.refused({ action: "raise", limits: config, steering: hint })).message).toMatch(/higher/);
  expect(store.runs.summary(run.id).assisted).toBe(false);

  server.queue.push({ calls: [attempt(TINY_GOAL), submit("c2")] });
  await run.control({ action: "raise", limits: { [limit]: 9 }, steering: hint });
  expect(await run.finished()).toMatchObject({ assisted: true, selected: { pl: 0 }, config: { [limit]: 9 } });
  expect(lastWords()).toMatch(/raised to 9.*Brighter/s);
  for (const { event } of store.runs.events(run.id)) expect(RunEvent.parse(event)).toEqual(event);
});

test("a branch has the steps that were left at its turn, and a raise runs the calls that were cut off", async () => {
  server.queue.push(
    { calls: [attempt(tinyScript(0.7, 2))] },
    { calls: [attempt("x = 1"), attempt(TINY_GOAL)] },
  );
  const run = await start({ generator: AGENT, maxSteps: 2 });
  await run.finished();
  expect(run.state()).toMatchObject({ limit: "maxSteps", selected: "c1" });
  server.queue.push({ calls: [submit("c3")] });
  await run.control({ action: "raise", limits: { maxSteps: 4 } });
  expect((await run.finished()).selected.pl).toBe(0);
  server.queue.push({ calls: [submit("start")] });
  await run.control({ action: "branch-turn", turn: "t1", hint: "Undo it." });
  await run.finished();
  expect([run.state().selected, lastWords()]).toEqual(["start", expect.stringContaining("Undo it.")]);
});

test.each([{ maxQueries: 3 }, { maxCost: 0.035 }])(
  "candidates that %o held back say so, and are made once it is raised",
  async (config) => {
    const run = await start({ breadth: 3, ...config });
    await run.finished();
    const [limit] = Object.keys(config);
    expect(run.state().limit).toBe(limit);
    const titles = diagnose(run.state()).map(({ title }) => title);
    expect([titles.includes("Held back"), titles.includes("Generator failed")]).toEqual([true, false]);
    for (const request of [
      { action: "branch", node: "start" },
      { action: "hint", text: "Less." },
    ] as const)
      expect(Object.keys((await run.refused(request)).offer.limits)).toEqual([limit]);

    await run.control({ action: "raise", limits: { [limit]: 20 } });
    expect(await run.finished()).toMatchObject({ message: null, candidates: 3, ran: 3 });
    expect([run.state().iterations.get(1).entrants.length, server.requests.length]).toEqual([4, 6]);
  },
);

test("a hint that nobody would read is refused, and a branch carries one", async () => {
  const run = await start({ breadth: 1 });
  await run.finished();
  expect((await run.refused({ action: "hint", text: "Less." })).message).toMatch(/No proposal is left/);
  expect((await run.refused({ action: "raise", limits: { maxCost: 1 } })).message).toMatch(/no spending cap/);
  await run.control({ action: "branch", node: "1.1", hint: "Less." });
  await run.finished();
  expect(server.requests[2].text).toContain("- Less.");

  const fit = await start({ generator: "fit" }, true);
  await expect(fit.control({ action: "hint", text: "Less." })).rejects.toThrow(/Only a model reads/);
  await fit.control({ action: "cancel" });
});

test("words to an interrupted agent go with its very next query, also after a second stop", async () => {
  server.queue.push({ calls: [attempt(TINY_GOAL)] });
  server.respond = () => ({ fault: "stall" });
  const run = await start({ generator: AGENT });
  for (const [index, text] of ["First.", "Second."].entries()) {
    await expect.poll(() => server.requests).toHaveLength(2 + index);
    await run.control({ action: "cancel" });
    await run.control({ action: "hint", text });
    if (index === 1) server.queue.push({ calls: [submit("c1")] });
    await run.control({ action: "resume" });
  }
  await run.finished();
  expect([server.requests.length, lastWords()]).toEqual([4, expect.stringMatching(/First\..*Second\./s)]);
});

test("a step buys each candidate one round of queries, however many attempts it needs", async () => {
  server.respond = () => MALFORMED;
  const run = await start({ breadth: 4 }, true);
  const held = () =>
    expect.poll(() => [run.state().next, workUnderWay(run.state()), run.state().usage.generation]);
  await expect.poll(() => run.state().next).toBe("brainstorm");
  for (const asked of [4, 8]) {
    await run.control({ action: "step", by: "stage" });
    await held().toEqual(["query", null, asked]);
    expect(server.requests).toHaveLength(asked);
  }
  await run.control({ action: "cancel" });
});

test("a pause keeps back the queries that have not been sent", async () => {
  let reply = (_: Answer): void => {};
  server.respond = () =>
    new Promise((resolve) => {
      reply = resolve;
    });
  const run = await start({ breadth: 3, concurrency: 1 });
  await expect.poll(() => server.requests).toHaveLength(1);
  await run.control({ action: "pause" });
  expect(workUnderWay(run.state())).toBe("1 reply");
  reply(MALFORMED);
  await expect.poll(() => [run.state().next, workUnderWay(run.state())]).toEqual(["query", null]);
  expect(server.requests).toHaveLength(1);
  await run.control({ action: "cancel" });
});

test("a rate limit is on record and in the terminal, and so are a reply's tokens and a call's figures", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const lines = () => printed.mock.calls.join("\n");
  const progress = new ProgressLine();
  // A log gets only one such line in ten seconds.
  progress.showFrequent = progress.show;
  server.queue.push(
    { status: 429, message: "Slow down.", headers: { "retry-after": "1" } },
    { calls: [attempt(TINY_GOAL), submit("c1")], delayMs: 1000 },
  );
  const run = await start({ generator: AGENT });
  onTestFinished(watchRun(workbench, run.id, progress));
  await run.finished();
  const waits = store.runs
    .events(run.id)
    .flatMap(({ event }) => (event.type === "query.waiting" ? [event.wait] : []));
  expect(waits).toMatchObject([{ try: 2, tries: 9 }, null]);
  expect(lines()).toMatch(/Try 2 of 9 in 1 s: OpenAI limits the rate \(.*Slow down/);
  expect(lines()).toMatch(/Waiting for 1 reply: about \d+ tokens so far/);
  expect(lines()).toMatch(/try_script made c1: [\d.]+ s, 1 render, about \d+ tokens back, \$0\.005/);
});

test("Stop ends a benchmark whose model hangs", async () => {
  server.respond = () => ({ fault: "stall" });
  const design = await designFor(workbench, {
    selection: task,
    systems: [{ generator: AGENT }],
    settings: TINY,
  });
  const runner = new BenchmarkRunner(workbench, design);
  await expect.poll(() => server.requests).toHaveLength(1);
  runner.stop({ status: "cancelled", message: "It was stopped." });
  await runner.ended;
  expect([store.runs.list().runs[0].status, server.requests.length]).toEqual(["cancelled", 1]);
});
