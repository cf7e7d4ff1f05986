import { spawnSync } from "node:child_process";
import { utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RunConfig } from "../../bridge/protocol/run-config.ts";
import { thisProcess } from "../../bridge/store/owner.ts";
import { Store } from "../../bridge/store/store.ts";
import { trimCache } from "../../bridge/store/trim.ts";
import { builtinTasks } from "../../tasks/suite.ts";
import { tempFolder } from "../support/bridge.ts";

const [{ info }] = builtinTasks();
const created = { kind: "search", config: RunConfig.parse({ task: info.id }), task: info, tags: {} } as const;
const hint = (text: string) => ({ type: "run.intervened", intervention: { kind: "hint", text } }) as const;

test("a second connection follows a run's events in order, and cannot write to it", async () => {
  const home = tempFolder();
  const [writer, reader] = [new Store(home), new Store(home)];
  const log = writer.runs.create(created);
  log.append(hint("'); DROP TABLE events; --\u0000😀"));
  const seen: unknown[] = [];
  const stop = reader.runs.follow(log.id, 1, (message) => {
    if (message.type === "events") seen.push(...message.events.map(({ seq, event }) => [seq, event]));
  });
  log.append(hint("b"));
  await expect
    .poll(() => seen)
    .toEqual([
      [2, hint("'); DROP TABLE events; --\u0000😀")],
      [3, hint("b")],
    ]);
  stop();
  expect(() => reader.runs.claim(log.id)).toThrow(/in use by process/);
  expect(() => reader.runs.delete(log.id)).toThrow(/in use by process/);
  log.release();
  reader.runs.delete(log.id);
  expect(reader.database.all("SELECT * FROM events")).toEqual([]);
  expect(() => writer.runs.events(log.id)).toThrow(/There is no run/);
});

test("a run whose process died shows as interrupted", () => {
  const store = new Store(tempFolder());
  const { id } = store.runs.create(created);
  expect(store.runs.summary(id).status).toBe("running");
  const { pid } = spawnSync(process.execPath, ["--version"]);
  store.database.run("UPDATE runs SET owner = ?", JSON.stringify({ ...thisProcess(), pid }));
  expect(store.runs.list().runs).toMatchObject([{ id, status: "interrupted" }]);
});

test("when the disk is full, an append stores nothing and the next one goes on", () => {
  const store = new Store(tempFolder());
  const log = store.runs.create(created);
  store.database.all("PRAGMA max_page_count = 1");
  expect(() => log.append(hint("fits"), hint("x".repeat(100_000)))).toThrow(/full/);
  store.database.all("PRAGMA max_page_count = 100000");
  log.append(hint("later"));
  expect(store.runs.state(log.id).interventions).toEqual([{ kind: "hint", text: "later", seq: 2 }]);
});

test("a store from a newer release is refused, with the remedy", () => {
  const home = tempFolder();
  new Store(home).database.run("PRAGMA user_version = 99");
  expect(() => new Store(home)).toThrow(/A newer Gymbal wrote .*Update Gymbal/);
});

test("a blob's name cannot lead out of its folder", async () => {
  const { blobs } = new Store(tempFolder());
  expect(String(await blobs.read(await blobs.put(Buffer.from("a"), "png")))).toBe("a");
  await expect(blobs.read(join("..", "gymbal.db"))).rejects.toThrow(/not the name of a stored file/);
});

test("trimming removes the longest unused files first, and never one that a run needs or that is fresh", async () => {
  const store = new Store(tempFolder());
  const put = async (fill: number, hoursAgo: number) => {
    const ref = await store.blobs.put(Buffer.alloc(100, fill), "png");
    const time = new Date(Date.now() - hoursAgo * 3_600_000);
    utimesSync(store.blobs.path(ref), time, time);
    return ref;
  };
  const refs = [await put(1, 9), await put(2, 8), await put(3, 7), await put(4, 6), await put(5, 0)];
  const log = store.runs.create(created);
  log.append(hint(refs[0]));
  store.cache.put("used lately", { image: refs[1] });
  const present = () => refs.map((ref) => store.blobs.has(ref));

  expect(await trimCache(store, 300)).toEqual({ keptBytes: 100, cachedBytes: 300, freedBytes: 100 });
  expect(present()).toEqual([true, true, false, true, true]);
  log.release();
  store.runs.delete(log.id);
  await trimCache(store, 0);
  expect(present()).toEqual([false, true, false, false, true]);
});
