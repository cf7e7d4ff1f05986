import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { afterAll, expect, test } from "vitest";
import { NO_METRICS } from "../../bridge/protocol/evaluation.ts";
import { StoredEvent } from "../../bridge/protocol/events.ts";
import { summarize } from "../../bridge/protocol/run-summary.ts";
import { importRun } from "../../bridge/runs/exports/import-run.ts";
import { blobsOf } from "../../bridge/runs/exports/run-format.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";

/** Each zip is a home as a release wrote it. It never changes: every later release must open it. */
function unpack(zip: string): string {
  const home = tempFolder();
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(new URL(zip, import.meta.url))))) {
    if (name.endsWith("/")) continue;
    mkdirSync(dirname(join(home, name)), { recursive: true });
    writeFileSync(join(home, name), bytes);
  }
  return home;
}

const home = unpack("version-1.zip");
const bridge = await startBridge({ home });
const { store, runs, tasks } = bridge.workbench;
const [interrupted, finished] = store.runs.list().runs;
const get = async (path: string) => (await bridge.request(path)).json();
afterAll(() => bridge.close());

test("a finished run replays to its stored summary, with every picture and mesh", () => {
  const events = store.runs.events(finished.id).map((event) => StoredEvent.parse(event));
  expect(finished).toMatchObject({
    status: "finished",
    candidates: 4,
    usage: { generation: 8, verification: 4 },
  });
  expect(summarize(finished.id, store.runs.state(finished.id))).toMatchObject(finished);
  const refs = JSON.stringify(events).match(/[0-9a-f]{64}\.(png|geo)/g) ?? [];
  expect(refs.length).toBeGreaterThan(20);
  expect(refs.filter((ref) => !store.blobs.has(ref))).toEqual([]);
});

test("its task, benchmark, study and judging set are there", async () => {
  expect((await tasks.load("user/cube")).goalScript).toContain("sun.energy = 2.50");
  expect(await get("/benchmarks")).toMatchObject([{ status: "finished" }]);
  expect(JSON.stringify(await get("/leaderboard"))).toContain("vllm/stand-in");
  expect(await get("/studies")).toMatchObject([{ study: { name: "Pilot" }, participants: 1 }]);
  expect(await get("/judging")).toMatchObject([{ name: "Pairs", pairs: 4 }]);
});

test("an interrupted run keeps its hint, and can be taken up again", async () => {
  expect(store.runs.state(interrupted.id)).toMatchObject({
    status: "interrupted",
    interventions: [{ text: "Brighter." }],
  });
  await runs.control(interrupted.id, { action: "resume" });
  // On another Blender than the fixture's, going on is rightly refused.
  const ending = await runs.finished(interrupted.id).then(({ status }) => status, String);
  expect(ending).toMatch(/^finished$|Their scores do not compare/);
});

test("the store, task and run file that bb109e7 wrote open, with the later metrics as null", async () => {
  const released = await startBridge({ home: unpack("bb109e7.zip") });
  const { store, tasks, home } = released.workbench;
  const selected = { ...NO_METRICS, pl: 0.05397956581870222, cd: 0.45449627079548766 };
  const [stored] = store.runs.list().runs;
  const imported = store.runs.summary(await importRun(store, join(home, "run.gymbal")));
  expect([stored.selected, imported.selected]).toEqual([selected, selected]);
  expect((await tasks.load("user/cube")).info).toMatchObject({ family: "placement", goal: "script" });
  const table = await (await released.request("/leaderboard/export?format=csv")).text();
  expect(table).toContain("0.0539795");
  expect(table).not.toContain("NaN");
  await released.close();
});

test("the store, benchmark, task and run file that 6e4cf64 wrote open, and its run scores a new script", async () => {
  const released = await startBridge({ home: unpack("6e4cf64.zip") });
  const { store, tasks, home } = released.workbench;
  const ask = async (path: string, body?: unknown) => (await released.request(path, body)).json();
  const [stored] = store.runs.list().runs;
  const imported = await importRun(store, join(home, "run.gymbal"));
  for (const id of [stored.id, imported]) {
    const events = store.runs.events(id).map((event) => StoredEvent.parse(event));
    expect(blobsOf(events).filter((ref) => store.blobs.has(ref))).toHaveLength(9);
    expect(summarize(id, store.runs.state(id))).toMatchObject({
      status: "finished",
      candidates: 2,
      start: { pl: 0.083839596356577, ssim: 0.44952364553784735 },
      selected: { pl: 0, cd: 0.00579840790459637 },
    });
  }
  const { info, goalScript } = await tasks.load("user/cube");
  expect(info).toMatchObject({ family: "placement", goal: "script", aspect: 16 / 9 });
  expect(await ask("/benchmarks")).toMatchObject([{ status: "finished" }]);
  expect(await (await released.request("/leaderboard/export?format=csv")).text()).toContain("0.0838395");
  const tried = await ask(`/runs/${stored.id}/try`, { script: `${goalScript}pass\n` });
  expect(tried).toMatchObject({ score: { metrics: { pl: 0 } } });
  await released.close();
});
