import { spawnSync } from "node:child_process";
import { truncateSync, utimesSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RunConfig } from "../../bridge/protocol/run-config.ts";
import { thisProcess } from "../../bridge/store/owner.ts";
import { Store } from "../../bridge/store/store.ts";
import { trimCache } from "../../bridge/store/trim.ts";
import { Random } from "../../bridge/support/random.ts";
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

/** A header of the given length, and a mesh of 3 MB that compresses badly, with `before` ahead of it. */
function geometry(header: number, before: number[] = []) {
  const random = new Random(1);
  const mesh = Float32Array.from({ length: 750_000 }, () => random.uniform());
  const parts = [Uint32Array.of(header), new Uint8Array(header), Float32Array.from(before), mesh];
  return Buffer.concat(parts.map((part) => new Uint8Array(part.buffer)));
}

test("candidates share the parts of a large mesh, and trimming keeps those that a run needs", async () => {
  const store = new Store(tempFolder());
  const [kept, other] = [geometry(8), geometry(12, [1, 2, 3, 4, 5])];
  const ref = await store.blobs.put(kept, "geo");
  const otherRef = await store.blobs.put(other, "geo");
  store.runs.create(created).append(hint(ref));
  const { keptBytes, freedBytes } = await trimCache(store, 0, Date.now() + 3_600_000);
  expect(keptBytes).toBeLessThan(kept.length);
  expect(freedBytes).toBeLessThan(keptBytes / 4);
  expect([store.blobs.has(ref), store.blobs.has(otherRef)]).toEqual([true, false]);

  truncateSync(store.blobs.path(store.blobs.partsOf(ref)[2][0]), 100);
  expect(store.blobs.has(ref)).toBe(false);
  await expect(store.blobs.read(ref)).rejects.toThrow("is damaged");
  await store.blobs.put(kept, "geo");
  expect([(await store.blobs.read(ref)).equals(kept), store.blobs.size(ref)]).toEqual([true, kept.length]);
});

test("any bytes that are stored as geometry come back, whole or in any range", async () => {
  const { blobs } = new Store(tempFolder());
  const place = fc.nat(400_000);
  const whole = geometry(0);
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(fc.nat(99), fc.nat()),
      place,
      place,
      place,
      async (header, extra, from, length) => {
        const bytes = Buffer.from(whole.subarray(0, 270_000 + extra));
        bytes.writeUInt32LE(header);
        const ref = await blobs.put(bytes, "geo");
        expect((await blobs.read(ref)).equals(bytes)).toBe(true);
        expect(
          bytes.subarray(from, from + length).equals(blobs.open(ref).subarray(from, from + length)),
        ).toBe(true);
      },
    ),
    { seed: 1, numRuns: 20 },
  );
});
