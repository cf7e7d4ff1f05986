import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { afterAll, beforeAll, expect, test } from "vitest";
import { exportRun } from "../../bridge/runs/exports/export-run.ts";
import { importUpload } from "../../bridge/runs/exports/import-run.ts";
import { blobsOf } from "../../bridge/runs/exports/run-format.ts";
import { trimCache } from "../../bridge/store/trim.ts";
import { sha256 } from "../../bridge/support/hash.ts";
import { startEpisode } from "../episodes/client.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const bridge = await startBridge();
const { workbench } = bridge;
const { store, scoring, tasks } = workbench;
const { blobs } = store;
let task: string;
let run: string;

beforeAll(async () => {
  task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
  const config = { task, generator: "fit", depth: 1, breadth: 1, settings: TINY };
  run = await workbench.runs.start({ config });
  await workbench.runs.finished(run);
});
afterAll(() => bridge.close());

/** Keeps the size, so that only the content can show the damage. */
function flipByte(path: string) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}

const bytesOf = async (response: Response) => new Uint8Array(await response.arrayBuffer());

test("a damaged blob counts as absent and is never read, until its content is written again", async () => {
  const data = Buffer.from("a picture that no run records");
  const ref = await blobs.put(data, "png");
  for (const damage of [flipByte, (path: string) => truncateSync(path, 3)]) {
    expect(blobs.has(ref)).toBe(true);
    damage(blobs.path(ref));
    const response = await bridge.request(`/blobs/${ref}`);
    expect([response.status, await response.text()]).toEqual([503, expect.stringContaining("is damaged")]);
    expect(blobs.has(ref)).toBe(false);
    await blobs.put(data, "png");
    expect(await blobs.read(ref)).toEqual(data);
  }
});

test("a score is the same after every cached picture and mesh was cut short", async () => {
  const score = async () =>
    (await (await scoring.scorer(await tasks.load(task), { settings: TINY })).evaluate(TINY_START)).score;
  const before = await score();
  for (const ref of blobsOf(store.runs.events(run))) truncateSync(blobs.path(ref), 40);
  expect(await score()).toEqual(before);
});

test("the blob route and a run's export render damaged and deleted files again", async () => {
  const refs = blobsOf(store.runs.events(run));
  expect(new Set(refs.map((ref) => ref.slice(-3)))).toEqual(new Set(["png", "geo"]));
  for (const ref of refs) flipByte(blobs.path(ref));
  const last = refs.at(-1) ?? "";
  expect(sha256(await bytesOf(await bridge.request(`/blobs/${last}`)))).toBe(last.slice(0, 64));
  rmSync(blobs.path(last));
  const zip = unzipSync(await bytesOf(await bridge.request(`/runs/${run}/export`)));
  expect(refs.map((ref) => sha256(zip[`blobs/${ref}`]))).toEqual(refs.map((ref) => ref.slice(0, 64)));
});

test("an imported run's scripts are not run to mend it, and its export is refused", async () => {
  const imported = await importUpload(store, exportRun(store, run).bytes);
  const start = store.runs.state(imported).nodes.get("start")?.rendering?.views[0].image ?? "";
  flipByte(blobs.path(start));
  const response = await bridge.request(`/runs/${imported}/export`);
  expect([response.status, await response.text()]).toEqual([
    503,
    expect.stringContaining(`${start} is damaged`),
  ]);
});

test("a training step keeps its built scene from the trim, and builds it again once it is gone", async () => {
  const episode = await startEpisode(bridge, { tasks: "train/lighting/1" });
  const [name] = readdirSync(store.scenesFolder);
  const path = join(store.scenesFolder, name);
  const step = (number: number) => episode.step(`${episode.observation.script}\nstep = ${number}\n`);
  const trimAfter = async (meanwhile: () => Promise<unknown>) => {
    utimesSync(path, 1, 1);
    store.database.run("UPDATE cache SET used_at = 1");
    await meanwhile();
    await trimCache(store, 0);
    return existsSync(path);
  };
  expect(await trimAfter(() => step(1))).toBe(true);
  expect(await trimAfter(async () => {})).toBe(false);
  expect(await step(2)).toMatchObject({ reward: 0, observation: { error: null } });
  await episode.end();
});
