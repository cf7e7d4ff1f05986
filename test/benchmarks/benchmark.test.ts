import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { BenchmarkStore } from "../../bridge/benchmarks/benchmark-store.ts";
import { designFor } from "../../bridge/benchmarks/design.ts";
import { figureOf } from "../../bridge/benchmarks/experiments/figure.ts";
import { collectEntries } from "../../bridge/benchmarks/leaderboard/entries.ts";
import { buildBoards } from "../../bridge/benchmarks/leaderboard/leaderboard.ts";
import { BenchmarkRunner } from "../../bridge/benchmarks/runner.ts";
import type { Limits, PlanInput } from "../../bridge/protocol/benchmark.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal, startGymbal } from "../support/cli.ts";
import { startModelServer, USAGE } from "../support/model-server.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const server = await startModelServer();
const home = tempFolder();
const env = { ...server.env, GEMINI_API_KEY: "a-wrong-key", GYMBAL_HOME: home };
const workbench = openWorkbench({ home, env });
const records = new BenchmarkStore(workbench.store);
const tasks: string[] = [];
for (const name of ["placement1", "placement2", "lighting1"])
  tasks.push(await writeTinyTask(workbench, { name, cameras: ["Camera1"] }));
const selection = tasks.join();
/** Each query of the server's costs a cent. */
await writeFile(
  join(home, "prices.json"),
  JSON.stringify({ "openai/cent": { input: 10_000 / USAGE.input, output: 0 } }),
);
const CENT = { generator: "openai/cent", verifier: "openai/cent", depth: 1, breadth: 2 };

afterAll(() => Promise.all([workbench.close(), server.close()]));
beforeEach(() => {
  server.requests.length = 0;
  server.respond = () => undefined;
});

async function run(plan: Partial<PlanInput>, limits?: Limits) {
  const design = await designFor(workbench, { selection, systems: [CENT], settings: TINY, ...plan });
  await new BenchmarkRunner(workbench, design, limits).ended;
  return records.get(design.id);
}

async function resume(id: string, limits?: Limits) {
  await new BenchmarkRunner(workbench, records.design(id), limits).ended;
  return records.get(id);
}

test("killed half-way and given again, it prints the unbroken table and repeats no stored query", async () => {
  const search = [
    "--generator_type",
    "gpt-4o",
    "--verifier_type",
    "claude-3.7-sonnet-latest",
    "--tree_dims",
    "2x1",
  ];
  const command = [
    "bench",
    selection,
    ...search,
    "--resolution",
    "16",
    "--samples",
    "1",
    "--parallel",
    "1",
    "--json",
  ];
  const unbroken = (await gymbal(command, env)).json();
  expect(unbroken).toMatchObject({ status: "finished", done: 3, queries: 18 });
  expect(new Set(server.requests.map(({ format, model }) => `${format} ${model}`))).toEqual(
    new Set(["openai gpt-4o", "anthropic claude-3-7-sonnet-latest"]),
  );

  server.requests.length = 0;
  const killed = startGymbal([...command, "--fresh"], env);
  // The 11th query is in the second iteration of the second task.
  server.respond = async () => {
    if (server.requests.length !== 11) return undefined;
    killed.child.kill("SIGKILL");
    await killed.ended;
    return "Too late.";
  };
  await killed.ended;
  expect(records.list()[0]).toMatchObject({ status: "interrupted", done: 1, queries: 10 });
  const table = join(home, "table.md");
  const resumed = (await gymbal([...command, "--export", table], env)).json();
  expect(resumed.id).not.toBe(unbroken.id);
  expect({ ...resumed, id: "" }).toEqual({ ...unbroken, id: "" });
  // All 18, and the one that had no answer yet.
  expect(server.requests).toHaveLength(19);
  expect(await readFile(table, "utf8")).toContain("| Untouched start |");
});

test("the cap holds with queries in flight, and a higher one goes on without asking twice", async () => {
  const capped = await run({}, { maxCost: 0.095 });
  expect(capped).toMatchObject({
    status: "cancelled",
    message: expect.stringContaining("cap of $0.095"),
  });
  // Which query comes last, and so how much room it needs, depends on the timing.
  expect([8, 9]).toContain(server.requests.length);
  expect(capped.queries).toBe(server.requests.length);
  const { status, spent, id } = await resume(capped.id, { maxCost: 1 });
  expect([status, server.requests.length, spent]).toEqual(["finished", 18, expect.closeTo(0.18)]);

  const before = buildBoards(collectEntries(workbench.store));
  const debugged = records.resultsOf(id)[0]?.run ?? "";
  await workbench.runs.control(debugged, { action: "edit", node: "start", script: "" });
  expect(workbench.store.runs.summary(debugged).assisted).toBe(true);
  expect(buildBoards(collectEntries(workbench.store))).toEqual(before);
  records.delete(id);
  expect(() => workbench.store.runs.summary(debugged)).toThrow("There is no run");
});

test("what cannot work is refused before anything is stored", async () => {
  const { length } = records.list();
  await expect(run({ systems: [{ generator: "openai/unheard-of" }] }, { maxCost: 1 })).rejects.toThrow(
    "No price is known for openai/unheard-of",
  );
  await expect(run({ systems: [{ verifier: "simulated/20" }] })).rejects.toThrow("from 0 to 1");
  await expect(run({ systems: [{ command: "KEY=secret node system.js" }] })).rejects.toThrow(
    "may hold a secret",
  );
  expect(records.list()).toHaveLength(length);
});

test("a bad key stops everything, and a refused query or a broken task only its own run", async () => {
  const stopped = await run({ systems: [{ ...CENT, generator: "google/any", breadth: 1 }] }, { parallel: 1 });
  expect(stopped).toMatchObject({
    status: "failed",
    done: 0,
    message: expect.stringContaining("GEMINI_API_KEY"),
  });
  expect(server.requests).toHaveLength(1);

  const broken = await writeTinyTask(workbench, { name: "placement3", cameras: ["Camera1"] });
  await writeFile(join(broken, "start.py"), "raise ValueError('broken')");
  server.queue.push({ status: 400, message: "The prompt is too long." });
  const { id, ...progress } = await run(
    { selection: `${broken},${selection}`, systems: [{ ...CENT, breadth: 1 }] },
    { parallel: 1 },
  );
  expect(progress).toMatchObject({ status: "finished", done: 4, failed: 2 });
  const [, refused] = records.resultsOf(id);
  expect(refused).toMatchObject({ failure: expect.stringContaining("too long"), selected: refused?.start });
  expect(await resume(id)).toMatchObject({ status: "finished", done: 4, failed: 1 });
});

test("an outside program is a row like any other", async () => {
  const program = join(home, "system.mjs");
  const requests = [
    { action: "try", script: await readFile(join(tasks[0] ?? "", "goal.py"), "utf8") },
    { action: "select", id: "c1" },
  ];
  await writeFile(
    program,
    requests.map((request) => `console.log(${JSON.stringify(JSON.stringify(request))});`).join("\n"),
  );
  const { id } = await run({
    systems: [{ command: `"${process.execPath}" "${program}"`, generator: "cheat" }],
  });
  expect(buildBoards(records.resultsOf(id))[0]?.rows[1]).toMatchObject({
    system: "cheat (external)",
    tasks: 3,
    cells: { placement: { selected: { pl: { mean: 0 } } } },
  });
});

test("verifier scaling keeps to the cap, and pays once for what its values of k share", async () => {
  const experiment = { kind: "scaling" as const, verifiers: ["openai/cent"], ks: [1, 2, 4] };
  const plan = {
    selection: tasks[0],
    systems: [{ generator: "vllm/free", depth: 1, breadth: 4 }],
    experiment,
  };
  const judged = () => server.requests.filter(({ role }) => role === "verifier").length;
  const capped = await run(plan, { maxCost: 0.055 });
  // A comparison is reckoned at nearly two cents, for its two pictures.
  expect([capped.status, judged()]).toEqual(["cancelled", 4]);
  expect((await resume(capped.id, { maxCost: null })).status).toBe("finished");
  const [one = 0, two = 0, four = 0] =
    figureOf(workbench.store, capped.id).curves[0]?.points.map(({ queries }) => queries) ?? [];
  expect(one).toBe(3);
  // Four knock-outs and their final, and the final of k = 2.
  expect(judged()).toBe(four + two - 6);
});

test("an experiment's command writes its figure", async () => {
  const flags = [
    "--generator",
    "vllm/free",
    "--verifier",
    "simulated/0.2",
    "--ks",
    "1,3",
    "--budgets",
    "8",
    "--resolution",
    "16",
    "--samples",
    "1",
  ];
  const { status, json } = await gymbal(
    ["experiment", "allocation", tasks[0] ?? "", ...flags, "--out", home, "--json"],
    env,
  );
  const [svg, csv] = await Promise.all(json().files.map((path: string) => readFile(path, "utf8")));
  // The server's generator asks two queries a candidate, so two candidates take 4, and then 2 comparisons.
  expect([status, svg]).toEqual([0, expect.stringContaining("k = 1, simulated verification share 0.33")]);
  expect(csv).toMatch(/^series,k,budget,queries,.*share 0\.33",1,8,6,/s);
});
