import { existsSync, mkdirSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { afterAll, expect, it, vi } from "vitest";
import { exportTask } from "../../bridge/authoring/export-task.ts";
import { TaskSampler } from "../../bridge/authoring/sampler.ts";
import { offerScene } from "../../bridge/desktop/scene-offer.ts";
import { EDITING_FAMILIES, Split } from "../../bridge/protocol/endless.ts";
import { trimCache } from "../../bridge/store/trim.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { endlessTask } from "../../tasks/endless/task.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";

const workbench = openWorkbench();
const { tasks, scoring, pool, store } = workbench;
afterAll(() => workbench.close());

const CAMERA_TASK = "heldout/camera/1";
const open = async (id: string) => scoring.scene(await tasks.load(id));

it("builds a hard scene of each family and split, and runs its goal", async () => {
  const runs = Split.options.flatMap((split) =>
    EDITING_FAMILIES.map(async (family) => {
      const { info, scene, goalScript } = endlessTask({ split, family, number: 3n });
      const script = `${"source" in scene && scene.source}\nbuild()\n${goalScript}`;
      const job = { scene: null, script, pythonPath: [packagePath("tasks")], kind: "poses" };
      expect((await pool.run(job)).error, info.id).toBeNull();
    }),
  );
  await Promise.all(runs);
});

it("moves a camera task's evaluation-only view with Camera1, and with nothing else", async () => {
  const scene = await open(CAMERA_TASK);
  const { startScript, goalScript, warnings } = scene.task;
  const render = (script: string) => scene.render(script, { settings: TINY, cameras: ["Camera3"] });
  const [start, goal, meddling] = await Promise.all([
    render(startScript),
    render(`${goalScript}`),
    render(`${startScript}\nbpy.ops.object.camera_add()\nbpy.context.object.name = "Camera3"`),
  ]);
  expect(warnings).toEqual([]);
  expect(goal.restored).toEqual([]);
  expect(goal.views).not.toEqual(start.views);
  expect(meddling).toMatchObject({ views: start.views, error: null });
});

it("trims a built scene with the cache, and builds it again where it is gone or cut short", async () => {
  const scene = await open(CAMERA_TASK);
  const path = scene.setup.scene ?? "";
  const job = { kind: "render", script: scene.task.startScript, settings: TINY, cameras: ["Camera1"] };
  const before = await scene.run(job);
  await trimCache(store, 0);
  expect(existsSync(path)).toBe(true);
  await trimCache(store, 0, Date.now() + 3_600_000);
  expect(existsSync(path)).toBe(false);
  expect(await scene.run(job)).toMatchObject({ error: null, images: before.images });
  truncateSync(path, 1000);
  expect(await scene.run(job)).toMatchObject({ error: null, images: before.images });
});

it("hands the desktop add-on sources that build the scene, and none of the code that draws goals", async () => {
  const { offer, read } = await offerScene(await open(CAMERA_TASK));
  const folder = tempFolder();
  for (const [name, bytes] of Object.entries(unzipSync(await read()))) {
    expect(name).toMatch(/\.py$/);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  const { value } = await pool.run({
    ...{ scene: null, kind: "survey", pythonPath: [folder] },
    script: `from ${"module" in offer && offer.module} import build\nbuild()`,
  });
  expect(value.cameras.sort()).toEqual(["Camera1", "Camera2", "Camera3"]);
});

it("skips a task that fails the check, and keeps its verdicts", async () => {
  const broken = join(tempFolder(), "unchanged");
  await exportTask(workbench, CAMERA_TASK, broken);
  const exported = await tasks.load(broken);
  expect(exported).toMatchObject({ cameraEditable: true, info: { family: "camera" } });
  writeFileSync(join(broken, "goal.py"), exported.startScript);

  const sampler = await TaskSampler.open(workbench, `${broken},${CAMERA_TASK}`, 5);
  const drawn = async (numbers: number[]) =>
    (await Promise.all(numbers.map((number) => sampler.draw(number)))).map(({ info }) => info.id);
  expect(await drawn([0, 1])).toEqual([CAMERA_TASK, CAMERA_TASK]);
  const jobs = vi.spyOn(pool, "run");
  expect(await drawn([2, 3])).toEqual([CAMERA_TASK, CAMERA_TASK]);
  await expect((await TaskSampler.open(workbench, broken)).draw(0)).rejects.toThrow("render alike");
  await expect(sampler.draw(-1)).rejects.toThrow("whole number from 0");
  expect(jobs).not.toHaveBeenCalled();
});
