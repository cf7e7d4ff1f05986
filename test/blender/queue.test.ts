import type { ChildProcess } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import type { Workbench } from "../../bridge/workbench.ts";
import { pixelDifference, writeArtistTask } from "../scenes/artist-scene.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal, startGymbal } from "../support/cli.ts";
import { askAfter, blendAfter } from "../support/jobs.ts";
import { freePort, hasRedis, startMachine, startRedis } from "../support/redis.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

describe.skipIf(!hasRedis)("a queue with two machines", () => {
  const children: ChildProcess[] = [];
  const local = openWorkbench();
  let remote: Workbench;
  let queue: string;
  let machines: ChildProcess[];

  async function addMachine(env = {}) {
    const { child } = await startMachine(queue, env);
    children.push(child);
    return child;
  }

  beforeAll(async () => {
    const port = await freePort();
    queue = `redis://127.0.0.1:${port}`;
    children.push(await startRedis(port));
    machines = await Promise.all([addMachine(), addMachine()]);
    remote = openWorkbench({ env: { GYMBAL_QUEUE: queue, GYMBAL_BLENDER: "/this/machine/has/none" } });
  });

  afterAll(async () => {
    await Promise.all([local.close(), remote?.close()]);
    for (const child of children.reverse()) child.kill();
  });

  test("a scene and its texture travel by hash, and give the pixels of a local render", async () => {
    const folder = await writeTinyTask(local);
    const [scene, texture] = [join(folder, "blender_file.blend"), join(tempFolder(), "green.png")];
    await sharp({ create: { width: 2, height: 2, channels: 3, background: "green" } }).toFile(texture);
    const script = `image = bpy.data.images.new("Green", 1, 1)
image.source, image.filepath = "FILE", ${JSON.stringify(texture)}
tree = bpy.data.materials["Paint"].node_tree
node = tree.nodes.new("ShaderNodeTexImage")
node.image = image
tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])`;
    writeFileSync(scene, await blendAfter(local, script, scene));

    const startOf = async (workbench: Workbench) =>
      (await workbench.scoring.scorer(await workbench.tasks.load(folder), { settings: TINY })).renderStart();
    const [there, here] = await Promise.all([startOf(remote), startOf(local)]);
    expect(there.views).toEqual(here.views);
    const [red, green] = (await sharp(remote.store.blobs.path(there.views[0].image)).stats()).channels;
    expect(green.mean).toBeGreaterThan(red.mean);
    expect(remote.pool.status().workers[0].machine?.environment).toEqual(local.pool.status().environment);
  });

  test("bakes, libraries, and the modules and files beside a script travel too", async () => {
    const folder = await writeArtistTask();
    const scene = await remote.scoring.scene(await remote.tasks.load(folder));
    const script = 'import helper\nassert os.path.isfile(bpy.path.abspath("//own.png"))';
    const { images, error } = await scene.run({
      kind: "render",
      script,
      settings: TINY,
      cameras: ["Camera1"],
    });
    expect(error).toBeNull();
    expect(await pixelDifference(images[0].png, join(folder, "own.png"))).toBeLessThanOrEqual(2);
  });

  test.skipIf(!process.env.GYMBAL_TEST_DESKTOP_BLENDER)(
    "a machine with another Blender is listed, and gets no job",
    async () => {
      const other = await addMachine({ GYMBAL_BLENDER: process.env.GYMBAL_TEST_DESKTOP_BLENDER });
      const kinds = () =>
        new Set(remote.pool.status().workers.map(({ machine }) => machine?.environment.blender));
      await expect.poll(() => kinds().size).toBe(2);
      const code = "result = '%d.%d.%d' % bpy.app.version";
      const answers = await Promise.all(
        Array.from({ length: 12 }, () => askAfter(remote.pool, { scene: null }, code)),
      );
      expect(new Set(answers.map(({ value }) => value))).toEqual(
        new Set([remote.pool.status().environment?.blender]),
      );
      other.kill();
    },
  );

  test("with one machine killed in the middle of a job, a benchmark's table is that of a local one", async () => {
    const args = ["bench", "blendshape1", "--tree", "1x2", "--resolution", "24", "--samples", "1", "--json"];
    const tableOf = ({ json }: { json(): { boards: unknown } }) => json().boards;
    const bench = startGymbal([...args, "--queue", queue], {
      GYMBAL_HOME: tempFolder(),
      GYMBAL_BLENDER: "/none",
    });
    const jobs = () => remote.pool.status().workers.reduce((sum, worker) => sum + worker.jobs, 0);
    const before = jobs();
    await expect.poll(jobs).toBeGreaterThan(before + 10);
    expect(bench.child.exitCode).toBeNull();
    machines[0].kill("SIGKILL");
    const [there, here] = await Promise.all([bench.ended, gymbal(args, { GYMBAL_HOME: local.home })]);
    expect([there.status, tableOf(there)]).toEqual([0, tableOf(here)]);
  });
});

test("a queue that is not there is named, without its password", async () => {
  const queue = `redis://:secret@127.0.0.1:${await freePort()}`;
  const { status, stderr } = await gymbal(["worker", "--queue", queue], { GYMBAL_HOME: tempFolder() });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot reach Redis at 127\.0\.0\.1:\d+/)]);
  expect(stderr).not.toContain("secret");
});
