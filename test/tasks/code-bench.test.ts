import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { wholeSurface } from "../../bridge/metrics/shapes.ts";
import { samplePoints } from "../../bridge/metrics/surface.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import { downloadOfficial, importTasks } from "../../bridge/tasks/import.ts";
import { reference } from "../metrics/reference.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
const { tasks, scoring, store } = workbench;
afterAll(() => workbench.close());

/** As 3DCodeBench's scripts do, it first clears the scene. */
const monkey = (size: number, x: number) => `import bpy
bpy.ops.object.select_all(action="SELECT")
bpy.ops.object.delete()
bpy.ops.mesh.primitive_monkey_add(size=${size}, location=(${x}, 0, 3))
`;
const FILES: Record<string, string> = {
  "3DCodeBench/MonkeyHead_seed0/MonkeyHead_seed0.py": monkey(2, 5),
  "3DCodeBench/MonkeyHead_seed0/prompt_description.txt": "A monkey's head.\n",
  "3DCodeBench/Lost_seed0/prompt_description.txt": "It has no script.",
};

test("its folders are imported, and scored by its protocol", async () => {
  const source = tempFolder();
  for (const [name, text] of Object.entries(FILES)) {
    await mkdir(dirname(join(source, name)), { recursive: true });
    await writeFile(join(source, name), text);
  }
  expect(await importTasks(tasks.library, source)).toMatchObject({
    imported: ["3dcodebench/monkeyhead"],
    skipped: [{ path: "3DCodeBench/Lost_seed0", reason: expect.stringContaining("Lost_seed0.py") }],
  });
  const scorer = await scoring.scorer(await tasks.load("3dcodebench/monkeyhead"), { settings: TINY });
  expect(scorer.info).toMatchObject({
    title: "Monkey Head",
    description: "A monkey's head.",
    family: "modeling",
  });

  const goal = await store.blobs.read(`${scorer.goal.geometry}`);
  const { cameras, lights } = decodeGeometry(goal);
  const extent = 2.734375;
  const side = (1.8 * extent) / Math.SQRT2;
  expect(
    cameras.filter(({ name }) => /^Camera\d$/.test(name)).map(({ matrix }) => matrix.slice(12, 15)),
  ).toEqual(
    [
      [1, 1],
      [-1, 1],
      [-1, -1],
      [1, -1],
    ].map(([x, y]) => [x * side, y * side, 0.6 * extent].map((at) => expect.closeTo(at, 4))),
  );
  expect(lights.map(({ type, energy }) => `${type} ${energy}`).sort()).toEqual([
    "AREA 1200",
    "AREA 400",
    "AREA 600",
  ]);

  const elsewhere = (await scorer.evaluate(monkey(0.5, -9))).score;
  expect(elsewhere.metrics).toMatchObject({
    cd: null,
    fscore: 1,
    iou: expect.closeTo(1, 2),
    ucd: expect.closeTo(0, 3),
  });
  expect((await scorer.evaluate(scorer.scene.task.startScript)).score.metrics).toMatchObject({
    iou: 0,
    ucd: 4,
  });

  const { rendering, score } = await scorer.evaluate("import bpy\nbpy.ops.mesh.primitive_torus_add()");
  const clouds = [await store.blobs.read(`${rendering.geometry}`), goal].map(async (blob, index) => {
    const points = samplePoints(wholeSurface(blob), 8192);
    await writeFile(join(source, `${index}.f64`), points);
    return join(source, `${index}.f64`);
  });
  expect(score.metrics.ucd).toBeGreaterThan(0.01);
  expect(score.metrics.ucd).toBeCloseTo(await reference("unit_chamfer", ...(await Promise.all(clouds))), 10);
});

test("it is downloaded from the hub's listing, and a second try fetches only what is missing", async () => {
  const asked: string[] = [];
  const server = createServer(({ url = "" }, response) => {
    asked.push(url);
    const listing = ["MonkeyHead_seed0", "README.md"].map((name) => ({ path: `3DCodeBench/${name}` }));
    const body =
      url === "/api/datasets/YipengGao/3DCode/tree/main/3DCodeBench"
        ? JSON.stringify(listing)
        : FILES[url.replace("/datasets/YipengGao/3DCode/resolve/main/", "")];
    response.writeHead(asked.length === 3 ? 503 : body ? 200 : 404).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
    vi.unstubAllEnvs();
  });
  vi.stubEnv("HF_ENDPOINT", `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  vi.stubEnv("HF_HUB_OFFLINE", "");
  const download = () => downloadOfficial(tasks.library, workbench.home, { set: "3dcodebench" });
  await expect(download()).rejects.toThrow(/answered 503/);
  expect((await download()).imported).toEqual(["3dcodebench/monkeyhead"]);
  expect(asked.filter((url) => url.endsWith(".py"))).toHaveLength(1);
  expect(existsSync(join(workbench.home, "downloads", "3DCodeBench"))).toBe(false);
  expect((await tasks.load("3dcodebench/monkeyhead")).goalScript).toBe(monkey(2, 5));
});
