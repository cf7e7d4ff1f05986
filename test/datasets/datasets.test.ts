import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { unzipSync } from "fflate";
import { parquetReadObjects } from "hyparquet";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { z } from "zod";
import { fenced } from "../../bridge/agents/prompts/templates.ts";
import { BenchmarkStore, type Design, type Result } from "../../bridge/benchmarks/benchmark-store.ts";
import { openDataset } from "../../bridge/datasets/dataset.ts";
import { asJsonLines } from "../../bridge/datasets/json-lines.ts";
import { asParquet } from "../../bridge/datasets/parquet.ts";
import { DatasetRequest } from "../../bridge/protocol/datasets.ts";
import type { MessagePart } from "../../bridge/protocol/episodes.ts";
import type { StoredEvent } from "../../bridge/protocol/events.ts";
import { PairDraw } from "../../bridge/protocol/judge-bench.ts";
import { Rollouts } from "../../bridge/store/rollouts.ts";
import { drawPairs } from "../../bridge/studies/judging/drawing/draw.ts";
import { ModelJudges } from "../../bridge/studies/judging/model-judges.ts";
import { JudgingSets } from "../../bridge/studies/judging/sets.ts";
import { type Bridge, startEpisode } from "../episodes/client.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { type ModelServer, startModelServer } from "../support/model-server.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";
import { HALFWAY, REPLY, recordRollouts } from "./recorded.ts";

const settings = { resolution: 24, samples: 1, denoise: false };
let bridge: Bridge;
let models: ModelServer;
let task: string;
let recorded: Awaited<ReturnType<typeof recordRollouts>>;

beforeAll(async () => {
  models = await startModelServer(() => "The cube is nearer.\n\nAnswer: left");
  bridge = await startBridge({ env: models.env });
  task = await writeTinyTask(bridge.workbench, { name: "placement-cube" });
  recorded = await recordRollouts(bridge, task);
});
afterAll(() => Promise.all([bridge.close(), models.close()]));

const readParquet = (bytes: Uint8Array) =>
  parquetReadObjects({ file: new Uint8Array(bytes).buffer, utf8: false });
const base64 = (png: Uint8Array) => Buffer.from(png).toString("base64");
const picturesOf = (cell: { bytes: Uint8Array }[]) => cell.map(({ bytes }) => base64(bytes));
const roles = (messages: { role: string }[]) => messages.map(({ role }) => role).join(" ");
const said = (text: string) => ({ role: "assistant", content: [{ type: "text", text }] });
const told = (parts: MessagePart[] = []) => ({
  role: "user",
  content: parts.map((part) => (part.type === "text" ? part : { type: "image" })),
});
const shownIn = (parts: MessagePart[] = []) =>
  parts.flatMap((part) => (part.type === "image" ? part.png : []));

async function exported(request: z.input<typeof DatasetRequest>) {
  const dataset = await openDataset(bridge.workbench, DatasetRequest.parse(request));
  const rows = await readParquet(await buffer(dataset.bytes));
  return { ...dataset.ledger.counts, rows };
}

async function transcripts(sources: string[], more = {}) {
  return (await exported({ kind: "transcripts", sources, ...more })).rows;
}

test("a rollout's transcript is what its policy saw and said, with the reward that it got", async () => {
  const { byReplies, byTools, rewards } = recorded;
  const [replies, tools, ...rest] = await transcripts(["epoch", byTools.id]);
  expect([replies.reward, tools.reward, rest]).toEqual([rewards[0], 1, []]);
  expect(replies.messages).toEqual([
    told(byReplies.observation.message),
    said(fenced("mistake")),
    told(recorded.told[0].observation.message),
    said(REPLY),
  ]);
  expect(picturesOf(replies.images)).toEqual(shownIn(byReplies.observation.message));
  expect(replies).toMatchObject({
    task: "placement-cube",
    author: "my|policy",
    source: byReplies.id,
    tools: "[]",
  });

  expect(tools.messages[0]).toEqual(told(byTools.observation.message));
  expect([roles(tools.messages), tools.images.length]).toEqual(["user assistant tool user assistant", 6]);
  expect(tools.messages[1].tool_calls[0].function).toEqual({
    name: "try_script",
    arguments: { script: TINY_GOAL, note: "Half an emoji: \ufffd" },
  });
  expect(JSON.parse(tools.tools)).toEqual(
    byTools.tools.map((tool) => ({ type: "function", function: tool })),
  );

  const rewardsFrom = async (minReward: number) =>
    (await transcripts(["epoch"], { minReward })).map((row) => row.reward);
  expect([await rewardsFrom(-1), await rewardsFrom(1), rewards[2]]).toEqual([rewards, [1], -1]);
});

test("the transcripts of Gymbal's own agents are what their models were sent", async () => {
  const { runs } = bridge.workbench;
  const run = async (generator: string) =>
    (await runs.finished(await runs.start({ config: { task, settings, generator } }))).id;
  models.queue.push(
    { text: "Brighter.", calls: [{ name: "try_script", input: { script: HALFWAY } }] },
    { calls: [{ name: "submit", input: { candidate: "c1" } }] },
    REPLY,
  );
  const sources = [await run("agent:openai/first"), await run("one-shot:openai/second")];
  const [agent, once] = await transcripts(sources);
  const [lastTurn, onlyQuery] = models.requests.slice(-2);
  expect(roles(agent.messages)).toBe("system user assistant tool user assistant");
  expect(agent.messages[0].content[0].text).toBe(lastTurn.system);
  expect(picturesOf(agent.images)).toEqual(lastTurn.images.map(base64));
  expect([once.messages[1], picturesOf(once.images)]).toEqual([said(REPLY), onlyQuery.images.map(base64)]);
  expect([agent, once]).toMatchObject([
    { author: "openai/first", reward: recorded.rewards[0] },
    { author: "openai/second", reward: recorded.rewards[0] },
  ]);
});

test("a run's pairs name the closer candidate in each form, and show input views unless asked for more", async () => {
  const pairs = (more: object) => exported({ kind: "pairs", sources: [recorded.byTools.id], ...more });
  // Its only candidate is the goal.
  const [plain, ...none] = (await pairs({ form: "views" })).rows;
  const goal = recorded.byTools.observation.goal.map(({ png }) => png);
  expect([picturesOf(plain.goal), picturesOf(plain[plain.closer]), none]).toEqual([goal, goal, []]);
  expect(plain[`${plain.closer}_pl`]).toBe(0);
  expect((await pairs({ form: "views", include: ["evaluation-views"] })).rows[0].left).toHaveLength(3);

  const [first, swapped] = (await pairs({ form: "preference" })).rows;
  const answer = [said(`Answer: ${plain.closer}`)];
  expect([first.chosen, swapped.rejected, swapped.chosen]).toEqual([answer, answer, first.rejected]);
  expect(first.rejected).not.toEqual(answer);
});

test("a judge benchmark gives the prompts that its judges got, and their right verdicts", async () => {
  const { workbench } = bridge;
  const sets = new JudgingSets(workbench.store);
  const draw = PairDraw.parse({ runs: [recorded.byTools.id], pairs: 1 });
  const set = sets.createBench({ draw, asking: { prompts: {} } }, await drawPairs(workbench, draw));
  const judges = new ModelJudges(workbench, sets);
  judges.start(set, { verifiers: ["difference:openai/lefty"], concurrency: 1 });
  await judges.finished(set.id);

  const { rows } = await exported({ kind: "pairs", sources: [set.id], difference: true });
  const sent = models.requests.slice(-2).map(({ images }) => images.map(base64));
  expect(rows.map(({ images }) => picturesOf(images))).toEqual(sent);
  const left = rows.find(({ closer }) => closer === "left");
  expect(left?.completion).toEqual([said("Answer: left")]);
  expect(await transcripts([set.id])).toMatchObject([
    {
      ...{ author: "openai/lefty", reward: 1, images: left?.images },
      messages: [left?.prompt[0], said("The cube is nearer.\n\nAnswer: left")],
    },
  ]);
});

test("a solution is an episode's first message with the goal script, and never a benchmark's by default", async () => {
  const { rows, leftOut } = await exported({
    kind: "solutions",
    selection: `${task},heldout/lighting/1,lighting1`,
    settings,
  });
  const { observation } = await startEpisode(bridge, { tasks: task, maxSteps: 1, messages: true, record: 0 });
  expect(rows).toMatchObject([
    { prompt: [told(observation.message)], completion: [said(fenced(TINY_GOAL))] },
  ]);
  expect(picturesOf(rows[0].images)).toEqual(shownIn(observation.message));
  expect(Object.values(leftOut)).toEqual([1, 1]);
  await expect(exported({ kind: "solutions", selection: "train" })).rejects.toThrow("has no end");
});

test.each([
  ["heldout", { id: "heldout/placement/1", suite: "heldout" }, null],
  ["official", { id: "official/placement1", suite: "official" }, null],
  ["official", { id: "blenderbench/level1/camera1", suite: "blenderbench" }, null],
  ["official", { id: "/data/bench_data/placement1", suite: "folder" }, null],
  ["official", { id: "/data/BlenderBench/level2/camera4", suite: "folder" }, null],
  ["evaluation-views", {}, ["Camera3"]],
] as const)(
  "only --include %s takes a run of %o with the cameras %o",
  async (name, changes, inputCameras) => {
    const { runs } = bridge.workbench.store;
    const events = runs.events(recorded.byTools.id).map(({ event, ...rest }) => {
      const config = "config" in event && { config: { ...event.config, inputCameras } };
      return {
        ...rest,
        event: { ...event, ...config, ...("task" in event && { task: { ...event.task, ...changes } }) },
      };
    });
    const sources = [runs.insert(events as StoredEvent[])];
    for (const kind of ["transcripts", "pairs"] as const) {
      await expect(exported({ kind, sources })).rejects.toThrow(`--include ${name} takes them): 1`);
      expect((await exported({ kind, sources, include: [name] })).rows).not.toEqual([]);
    }
  },
);

test("a benchmark stands for the runs of its results", async () => {
  const benchmarks = new BenchmarkStore(bridge.workbench.store);
  const { start, selected, best } = bridge.workbench.store.runs.summary(recorded.byTools.id);
  benchmarks.designs.put("b1", { id: "b1" } as Design);
  for (const [trial, run] of [recorded.byTools.id, null, "deleted"].entries())
    benchmarks.results.put(`b1/${trial}`, { trial, run, start, selected, best } as Result);
  expect(await exported({ kind: "transcripts", sources: ["b1"] })).toMatchObject({
    rows: [{ source: recorded.byTools.id }],
    leftOut: { "runs that have been deleted": 1 },
  });
});

test("a name that means two sources, or none, is refused", async () => {
  const { database, runs } = bridge.workbench.store;
  const { id } = recorded.byReplies;
  new Rollouts(database).add(runs.insert(runs.events(recorded.byTools.id)), id);
  await expect(transcripts([id])).rejects.toThrow(`Give run:${id} or group:${id}.`);
  expect(await transcripts([`group:${id}`])).toMatchObject([{ reward: 1 }]);
  await expect(transcripts(["nothing"])).rejects.toThrow("There is no run, benchmark");
});

test("Parquet is written as the rows come, and reads back whole", async () => {
  let made = 0;
  async function* rows() {
    while (made < 250) yield { at: made, images: Array(made % 3).fill(Uint8Array.of(made++)) };
  }
  const [chunks, madeBy]: [Uint8Array[], number[]] = [[], []];
  for await (const chunk of asParquet({
    about: [],
    columns: { at: ["number", ""], images: ["images", ""] },
    rows: rows(),
  })) {
    chunks.push(chunk);
    madeBy.push(made);
  }
  expect(madeBy).toEqual([100, 200, 250, 250]);
  expect(
    (await readParquet(Buffer.concat(chunks))).map(({ at, images }) => [at, picturesOf(images)]),
  ).toEqual(Array.from({ length: 250 }, (_, at) => [at, Array(at % 3).fill(base64(Uint8Array.of(at)))]));
});

test("a picture in JSON Lines has no two slashes in a row, which `datasets` would merge", async () => {
  const png = Uint8Array.of(255, 255, 255, 0);
  const rows = Readable.from([{ images: [png] }]);
  const line = await buffer(asJsonLines({ about: [], columns: { images: ["images", ""] }, rows }));
  const [url] = JSON.parse(line.toString()).images;
  expect(url).not.toContain("//");
  expect(new Uint8Array(await (await fetch(url)).arrayBuffer())).toEqual(png);
});

test("the command writes a file with its card, or nothing", async () => {
  const folder = tempFolder();
  const write = (name: string, source = "epoch") =>
    gymbal(["dataset", "transcripts", source, "-o", join(folder, name), "--json"], {
      GYMBAL_HOME: bridge.workbench.home,
    });
  const { path, card, rows } = (await write("rows.jsonl")).json();
  const lines = readFileSync(path, "utf8").trim().split("\n");
  expect([rows, lines.length]).toEqual([2, 2]);
  expect(JSON.parse(lines[0]).images[0].replaceAll(" ", "")).toBe(
    `data:image/png;base64,${recorded.byReplies.observation.renders[0].png}`,
  );
  expect(readFileSync(card, "utf8")).toContain("| `my policy` | 2 |");
  expect(lines.join() + readFileSync(card, "utf8")).not.toContain(task);

  const refused = [
    await write("rows.jsonl"),
    await write("rows.csv"),
    await write("none.parquet", recorded.spoiled.id),
  ];
  expect(refused.map(({ status, stderr }) => [status, stderr])).toEqual(
    ["--force", ".parquet or .jsonl", "too low a reward"].map((text) => [2, expect.stringContaining(text)]),
  );
  expect(readdirSync(folder)).toEqual(["rows.jsonl", "rows.jsonl.md"]);
});

test("the app saves a zip of the file and its card, and says why there is none", async () => {
  const page = await openPage(bridge.link(`/runs/${recorded.spoiled.id}`));
  await page.getByRole("button", { name: "Export" }).click();
  await page.getByRole("menuitem", { name: "Data set to train on" }).click();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Save" }).click();
  await page.getByText("too low a reward").first().waitFor();
  await page.getByLabel("Least reward").fill("-1");
  const saved = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save" }).click();
  const files = unzipSync(readFileSync(await (await saved).path()));
  expect(await readParquet(files["transcripts.parquet"])).toMatchObject([{ reward: -1 }]);
  expect(Buffer.from(files["README.md"]).toString()).toContain("1 row in `transcripts.parquet`");
});
