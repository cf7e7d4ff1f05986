import { spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Store } from "../../bridge/store/store.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { tempFolder } from "../support/bridge.ts";
import { storeRun } from "../support/stored-runs.ts";

const MB = 1024 ** 2;
const hasTmpfs =
  spawnSync("bwrap", ["--dev-bind", "/", "/", "--size", "4096", "--tmpfs", "/tmp", "true"]).status === 0;

describe.runIf(hasTmpfs)("on a disk with no byte left", () => {
  /** Two runs with a picture of 1 MB each, and `cachedBytes` that no run needs. */
  async function makeHome(cachedBytes: number) {
    const home = tempFolder();
    const store = new Store(home);
    const runs: string[] = [];
    for (const task of ["lighting1", "lighting2"]) {
      const views = [{ camera: "Camera1", image: await store.blobs.put(randomBytes(MB), "png") }];
      const score = { metrics: { pl: 0, nclip: null, cd: null }, views: [] };
      const more = [{ type: "run.rescored" as const, node: "start", views, start: score, selected: score }];
      runs.push(storeRun(store, { task, losses: [0.1], more }));
    }
    if (cachedBytes) await store.blobs.put(randomBytes(cachedBytes), "png");
    // As after the last process has ended: nothing but the database file.
    store.database.all("PRAGMA wal_checkpoint(TRUNCATE)");
    store.database.close();
    return { home, runs };
  }

  /** Copies the home to a small file system, fills that, and gives each line that the commands print. */
  function onFullDisk(home: string, commands: string[]) {
    const disk = tempFolder();
    const script = [
      'node=$1 bin=$2; gymbal() { "$node" "$bin" --json "$@" 2>/dev/null | tr -d "\\n"; echo; }',
      'cp -r "$3/gymbal.db" "$3/blobs" "$GYMBAL_HOME"; cat /dev/zero > "$GYMBAL_HOME/filler"',
      ...commands,
    ].join("\n");
    const mounts = ["--dev-bind", "/", "/", "--size", String(8 * MB), "--tmpfs", disk];
    const shell = ["sh", "-c", script, "sh", process.execPath, packagePath("bin", "gymbal.js"), home];
    const env = { ...process.env, GYMBAL_HOME: disk };
    const { stdout } = spawnSync("bwrap", [...mounts, ...shell], { env, encoding: "utf8" });
    return stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  }

  test("a command says that it is full, and `cache --clear` makes room", async () => {
    const { home } = await makeHome(MB);
    const [refused, cleared, listed] = onFullDisk(home, [
      "gymbal runs list",
      "gymbal cache --clear",
      "gymbal runs list",
    ]);
    expect(refused.error.message).toMatch(/^The disk is full .*`gymbal cache --clear`/);
    expect(cleared).toMatchObject({ freedBytes: MB, keptBytes: 2 * MB });
    expect(listed).toHaveLength(2);
  });

  test("`runs delete` frees the run's files and no other's, and nothing if an id is wrong", async () => {
    const { home, runs } = await makeHome(0);
    const [refused, before, deleted, after] = onFullDisk(home, [
      `gymbal runs delete ${runs[0]} nothing`,
      "gymbal cache",
      `gymbal runs delete ${runs[0]}`,
      "gymbal cache",
    ]);
    expect(refused.error.message).toMatch(/There is no run nothing/);
    expect(before).toMatchObject({ keptBytes: 2 * MB });
    expect(deleted).toEqual({ deleted: [runs[0]] });
    expect(after).toMatchObject({ keptBytes: MB, cachedBytes: 0, freedBytes: 0 });
  });
});
