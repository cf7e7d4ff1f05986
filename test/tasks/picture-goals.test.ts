import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createTask } from "../../bridge/authoring/create.ts";
import { exportTask } from "../../bridge/authoring/export-task.ts";
import { NewTask } from "../../bridge/protocol/add-task.ts";
import { DOES_NOT_LINE_UP, parseBox } from "../../bridge/protocol/picture-goal.ts";
import { near, valuesOf } from "../agents/fit/flatland.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { askAfter } from "../support/jobs.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench();
const sun = (energy: number) => `import bpy\nbpy.data.lights["Sun"].energy = ${energy.toFixed(1)}\n`;
const SLIP = `
camera = bpy.data.objects["Camera1"]
camera.rotation_euler.rotate_axis("Y", 0.05)
camera.data.lens *= 1.08
`;
const OTHER_SUBJECT = `
bpy.data.objects["Cube"].hide_render = True
bpy.ops.mesh.primitive_uv_sphere_add(radius=0.8, location=(1, 1, 0.8))
bpy.context.object.data.materials.append(bpy.data.materials["Paint"])
`;
let blend: string;
let otherSubject: string;
let made = 0;

async function photograph(script: string, resolution = 160, aspect = 1) {
  const settings = { resolution, samples: 4, denoise: false };
  const { images } = await workbench.pool.run({
    kind: "render",
    scene: blend,
    script,
    settings,
    aspect,
    cameras: ["Camera1"],
  });
  const path = join(tempFolder(), "photo.jpg");
  await writeFile(path, await sharp(images[0].png).jpeg().toBuffer());
  return path;
}

const create = (task: Partial<NewTask>) =>
  createTask(workbench, NewTask.parse({ name: `task ${++made}`, blend, startScript: sun(1), ...task }));

async function scorerOf(id: string) {
  return workbench.scoring.scorer(await workbench.tasks.load(id), { settings: TINY });
}

beforeAll(async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  blend = join(await writeTinyTask(workbench, { cameras: ["Camera1"] }), "blender_file.blend");
  otherSubject = await photograph(sun(2.5) + OTHER_SUBJECT);
});
afterAll(() => workbench.close());

test("a photograph is scored from where it was taken, and a saved scene keeps the camera", async () => {
  const { task, warnings } = await create({ goalPictures: [await photograph(sun(2.5) + SLIP)] });
  expect([task.photograph?.linesUp, warnings]).toEqual([true, []]);
  const { turn, zoom } = task.photograph?.viewpoints.Camera1 ?? expect.fail("The camera was kept.");
  expect([...turn, zoom]).toEqual(near([0, 0.05, 0, 1.08], 0.02));
  const scorer = await scorerOf(task.id);
  const [start, right] = [await scorer.evaluate(sun(1)), await scorer.evaluate(sun(2.5))];
  expect(right.score.metrics.pl).toBeLessThan(0.1 * Number(start.score.metrics.pl));

  const saved = join(tempFolder(), "saved.blend");
  await writeFile(saved, (await scorer.scene.run({ kind: "save", script: sun(2.5) })).blend as Buffer);
  const camera = 'camera = bpy.data.objects["Camera1"]\nresult = [camera.data.lens, *camera.location]';
  expect((await askAfter(workbench.pool, { scene: saved }, camera)).value).toEqual([50, 4, -5, 4]);

  const folder = join(tempFolder(), "exported");
  await exportTask(workbench, task.id, folder);
  expect((await workbench.tasks.load(folder)).info.photograph).toEqual(task.photograph);
});

test("the camera does not follow an object that the edit moves", async () => {
  const cube = (x: number) =>
    `import bpy\nbpy.data.objects["Plane"].scale = [99] * 3\nbpy.data.objects["Cube"].location.x = ${x}\n`;
  const { task } = await create({ startScript: cube(0.1), goalPictures: [await photograph(cube(0.6))] });
  expect(task.photograph?.viewpoints).toEqual({});
});

test("a picture that is too small to show outlines keeps the camera, and its task is opened once", async () => {
  const scene = vi.spyOn(workbench.scoring, "scene");
  const { task, warnings } = await create({ goalPictures: [await photograph(sun(2.5), 24, 1.5)] });
  expect([task.photograph, task.aspect, warnings]).toEqual([{ linesUp: true, viewpoints: {} }, 1.5, []]);
  expect(scene).toHaveBeenCalledTimes(1);
});

test("a picture of something else is said not to line up", async () => {
  const noFloor = 'bpy.data.objects["Plane"].scale = [99] * 3\n';
  const { task, warnings } = await create({
    goalPictures: [await photograph(sun(2.5) + OTHER_SUBJECT + noFloor)],
  });
  expect(task.photograph).toEqual({ linesUp: false, viewpoints: {} });
  expect(warnings).toContain(DOES_NOT_LINE_UP);
});

test("fit takes the light of a reference, and the run has a look distance and no PL", async () => {
  const { task } = await create({ referencePicture: otherSubject });
  const id = await workbench.runs.start({ config: { task: task.id, depth: 1, breadth: 1, settings: TINY } });
  const { start, selected } = await workbench.runs.finished(id);
  expect([start.pl, selected.pl, selected.ssim]).toEqual([null, null, null]);
  expect(selected.look).toBeLessThan(Number(start.look));
  const { nodes, matches } = workbench.store.runs.state(id);
  expect(valuesOf(nodes.get("1.1")?.script ?? "")).toEqual(near([2.5], 0.4));
  expect([...matches.values()][0].verdict?.reason).toMatch(/^Look distance/);
});

test("a material's reference is compared with a box on that material", async () => {
  const startScript =
    'import bpy\nbpy.data.materials["Paint"].node_tree.nodes["Principled BSDF"].inputs["Roughness"].default_value = 0.4\n';
  const { task } = await create({ referencePicture: otherSubject, family: "material", startScript });
  const { left, top, width, height } = task.reference?.viewRegion ?? expect.fail();
  const scorer = await scorerOf(task.id);
  const png = await workbench.store.blobs.read((await scorer.renderStart()).views[0].image);
  const [x, y, across, down] = [left, top, width, height].map((share) => Math.round(share * 32));
  const box = await sharp(png)
    .resize(32, 32, { fit: "fill" })
    .extract({ left: x, top: y, width: across, height: down })
    .raw()
    .toBuffer();
  expect(box.length).toBeGreaterThan(3 * 16);
  expect(box.every((red, i) => i % 3 > 0 || red >= 1.3 * box[i + 1])).toBe(true);
});

test("a region must lie within its picture, and needs a reference", async () => {
  expect(parseBox("0.25, 0, 0.5, 1")).toEqual({ left: 0.25, top: 0, width: 0.5, height: 1 });
  for (const text of ["0.6,0,0.5,1", "10,10,200,200", "0,0,1", "0,,1,1", "0,0,1,1,1", "0,0,0.01,1"])
    expect(parseBox(text), text).toBeNull();
  const referenceRegion = parseBox("0,0,1,1") ?? undefined;
  await expect(create({ goalPictures: [otherSubject], referenceRegion })).rejects.toThrow(
    /Give that picture too/,
  );
});

test("an answer to a photograph that only turns up a glow is not disqualified", async () => {
  const glow = (strength: number) => `import bpy
bpy.data.objects["Cube"].scale = [3] * 3
bpy.data.objects["Plane"].hide_render = True
bpy.data.lights["Sun"].energy = 0.01
paint = bpy.data.materials["Paint"].node_tree.nodes["Principled BSDF"]
paint.inputs["Emission Color"].default_value = (1.0, 0.4, 0.1, 1.0)
paint.inputs["Emission Strength"].default_value = ${strength.toFixed(1)}
`;
  const goalPictures = [await photograph(glow(1))];
  const { task } = await create({ startScript: glow(0), goalPictures, sameCamera: true });
  const scorer = await scorerOf(task.id);
  expect((await scorer.evaluate(glow(1))).score.disqualified).toBeUndefined();
  expect((await scorer.evaluate(`${glow(1)}print("new code")\n`)).score.disqualified).toMatch(/glow/);
});
