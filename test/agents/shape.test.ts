/** The tools on an empty stage, with a goal whose true numbers are known. */
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { Vector3 } from "three";
import { afterAll, expect, test } from "vitest";
import { coverageOf } from "../../bridge/agents/shape/coverage.ts";
import { Projection } from "../../bridge/agents/shape/projection.ts";
import { shapeOf } from "../../bridge/agents/shape/shapes.ts";
import { createTask } from "../../bridge/authoring/create.ts";
import { decodeImage } from "../../bridge/metrics/image.ts";
import { NewTask } from "../../bridge/protocol/add-task.ts";
import { findParameters } from "../../bridge/python/parameters.ts";
import { openEpisode } from "../../bridge/runs/episodes/outside.ts";
import { openWorkbench, TINY } from "../support/bridge.ts";
import { blendAfter } from "../support/jobs.ts";
import { startModelServer } from "../support/model-server.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const server = await startModelServer();
const workbench = openWorkbench({ env: server.env });
afterAll(() => Promise.all([workbench.close(), server.close()]));

const lamp = ({ reach = 0.9, lean = 0.3, ball = 0.3, red = 0.8 } = {}) => `import bpy
bpy.ops.mesh.primitive_cube_add(size=1, location=(0, 0, 0))
bpy.context.object.name = "Post"
bpy.context.object.scale = (0.2, 0.3, 1.6)
bpy.context.object.rotation_euler.y = ${lean}
bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=8, radius=${ball}, location=(${reach}, 0, 0.5))
bpy.context.object.name = "Ball"
paint = bpy.data.materials.new("Paint")
paint.use_nodes = True
paint.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (${red}, 0.1, 0.1, 1)
bpy.context.object.data.materials.append(paint)
`;
const signal = new AbortController().signal;
const { task } = await createTask(workbench, NewTask.parse({ name: "lamp", goalScript: lamp() }));

async function open(id: string, resolution = TINY.resolution) {
  const config = { task: id, settings: { ...TINY, resolution } };
  const episode = await openEpisode(workbench.runs, { name: "test", config });
  // biome-ignore lint/suspicious/noExplicitAny: a tool's result is JSON
  const call = (tool: string, input: unknown): Promise<any> => episode.call(tool, input, { signal });
  return { episode, call, context: episode.context({ signal }) };
}
const { call, context } = await open(task.id);
const near = (values: number[], digits = 1) => values.map((value) => expect.closeTo(value, digits));
const numbersOf = (script: string) => findParameters(script).flatMap(({ value }) => value) as number[];
const tried = async (script: string) => (await call("try_script", { script })).value.candidate;

/** The middle of what is red in a picture. */
async function redSpot(png: Uint8Array): Promise<number[]> {
  const { data, width, height } = await decodeImage(png);
  const red = Array.from({ length: width * height }, (_, at) => at).filter(
    (at) => data[3 * at] > 40 + 1.5 * data[3 * at + 2],
  );
  const mean = (of: (at: number) => number) => red.reduce((sum, at) => sum + of(at) + 0.5, 0) / red.length;
  return [mean((at) => at % width), mean((at) => Math.floor(at / width))];
}

test("measure finds the ball from two views, from a plane, and along one line of sight", async () => {
  const [Camera1, Camera2] = await Promise.all((await context.largeGoal()).map(({ png }) => redSpot(png)));
  const points = [
    { pixels: { Camera1, Camera2 } },
    { pixels: { Camera1 }, plane: { through: [5, 0, 5], normal: [0, 3, 0] } },
    { pixels: { Camera1 } },
    { pixels: { Camera1, Camera2: [Camera2[0], Camera2[1] + 60] } },
    { pixels: { Camera1: [3, 3] } },
    { pixels: { Camera1, Camera5: [1, 1] } },
    { pixels: { Camera1: [600, 1], Camera2 } },
    { pixels: { Camera1 }, plane: { through: [0, 0, 0], normal: [0, 0, 0] } },
  ];
  const { value } = await call("measure", { points: points.map((point) => ({ name: "ball", ...point })) });
  const [both, onPlane, alone, unlike, ...wrong] = value.points;
  expect(both.place).toEqual(near([0.9, 0, 0.5]));
  expect(both.miss).toBeLessThan(3);
  expect(Object.keys(both.seenAt)).toEqual(["Camera3", "Camera4"]);
  expect(onPlane.place).toEqual(near([0.9, 0, 0.5]));
  expect(new Vector3(...onPlane.seenAt.Camera2, 0).distanceTo(new Vector3(...Camera2, 0))).toBeLessThan(4);
  const [[from, to]] = alone.within;
  // The line enters the ball at y = -0.24, and leaves it at 0.24. Silhouettes can only bound that.
  expect(from[1]).toSatisfy((y: number) => -0.4 < y && y < -0.23);
  expect(to[1]).toSatisfy((y: number) => 0.23 < y && y < 0.4);
  expect(unlike.miss).toBeGreaterThan(20);
  expect(wrong.map(({ error }: { error: string }) => error)).toEqual(
    [/misses the object/, /Camera3, Camera4\.$/, /512 by 512/, /parallel/].map((text) =>
      expect.stringMatching(text),
    ),
  );
});

test("measure holds for a shifted, cropped or orthographic camera in a user's scene", async () => {
  const folder = await writeTinyTask(workbench);
  const scene = `
from mathutils import Vector
scene = bpy.context.scene
scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
scene.render.use_border = scene.render.use_crop_to_border = True
scene.render.border_min_x, scene.render.border_max_y = 0.3, 0.8
bpy.ops.mesh.primitive_uv_sphere_add(radius=0.3, location=(0, -0.3, 0.2))
bpy.context.object.name = "Cube"
paint = bpy.data.materials.new("Paint")
paint.use_nodes = True
paint.node_tree.nodes["Principled BSDF"].inputs["Emission Color"].default_value = (1, 0, 0, 1)
paint.node_tree.nodes["Principled BSDF"].inputs["Emission Strength"].default_value = 2
paint.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0, 0, 0, 1)
bpy.context.object.data.materials.append(paint)
bpy.ops.object.light_add(type="SUN")
for name, kind, place in (("Camera1", "PERSP", (4, -7, 3)), ("Camera2", "ORTHO", (-5, -5, 2))):
    bpy.ops.object.camera_add(location=place, rotation=(-Vector(place)).to_track_quat("-Z", "Y").to_euler())
    bpy.context.object.name, bpy.context.object.data.type, bpy.context.object.data.shift_x = name, kind, -0.1
`;
  await writeFile(join(folder, "blender_file.blend"), await blendAfter(workbench, scene));
  const user = await open(folder, 128);
  const [Camera1, Camera2] = await Promise.all(
    (await user.context.largeGoal()).map(({ png }) => redSpot(png)),
  );
  const points = [{ Camera1, Camera2 }, { Camera1 }].map((pixels) => ({ name: "ball", pixels }));
  expect((await user.call("measure", { points })).value.points).toMatchObject([
    { place: near([0.8, -0.3, 0.2]) },
    { error: expect.stringMatching(/Add a second view/) },
  ]);
  await expect(user.call("tune", { candidate: "start", parts: ["Cube"] })).rejects.toThrow(/Give lines/);
});

test("compare blames the part that is wrong", async () => {
  const { value, pictures } = await call("compare", { candidate: await tried(lamp({ ball: 0.2 })) });
  const [ball, post] = value.parts;
  expect(ball).toMatchObject({ part: "Ball", extra: 0 });
  expect(ball.missing).toBeGreaterThan(5 * (post.missing + post.extra));
  expect(ball.goalRgb[0]).toBeGreaterThan(2 * ball.goalRgb[1]);
  expect(pictures).toHaveLength(4);
  const empty = await call("compare", { candidate: "start", camera: "Camera2" });
  expect(empty.value).toMatchObject({ iou: 0, parts: [{ part: null, extra: 0, worstIn: "Camera2" }] });
});

// Blender gives a sphere of another radius its vertices in another order.
test("tune finds the goal's numbers, for the whole object or for one part", async () => {
  const candidate = await tried(lamp({ reach: 1.05, lean: 0.15, ball: 0.22 }));
  const whole = (await call("tune", { candidate })).value;
  expect(numbersOf(context.script(whole.candidate)).slice(-9)).toEqual(near(numbersOf(lamp()).slice(-9)));
  expect((await call("compare", { candidate: whole.candidate })).value.iou).toBeGreaterThan(0.98);
  expect(whole.runs).toBeLessThan(20);

  const part = (await call("tune", { candidate, parts: ["Ba"] })).value;
  expect(part.changedLines).toEqual({ 6: expect.stringMatching(/radius=0\.(29|3)/) });
  await expect(call("tune", { candidate, parts: ["Leg"] })).rejects.toThrow("The parts are Ball, Post.");

  const held = await call("tune", {
    candidate,
    lines: [6],
    bounds: { radius: [0.25, 0.27] },
    locks: ["location"],
  });
  expect(held.value.changedLines).toEqual({
    6: expect.stringContaining("radius=0.27, location=(1.05, 0, 0.5)"),
  });
});

test("a small budget is enough for a colour, though a stage has four views", async () => {
  const { value } = await call("tune", {
    candidate: await tried(lamp({ red: 0.3 })),
    lines: ["Base Color"],
    budget: 12,
  });
  expect(value.inputPl).toBeLessThan(0.3 * value.inputPlBefore);
});

test("a variant that fails, or clears the scene, does not disturb the next", async () => {
  const shape = await shapeOf(lamp(), context);
  const clearing = `bpy.data.batch_remove(list(bpy.data.objects))\n${lamp()}`;
  const failing = `${lamp()}bpy.ops.object.mode_set(mode="EDIT")\nnonsense`;
  const places = [];
  for await (const parts of shape.vary([failing, clearing, lamp()]))
    places.push(parts?.map((p) => p.positions));
  const own = shape.parts.map(({ positions }) => positions);
  expect(places).toEqual([undefined, own, own]);
});

test("a model sees the goal large, and at a limit keeps the best silhouette", async () => {
  // Its colour is so wrong that the empty stage has the lower PL.
  const script = `${lamp()}for item in bpy.data.meshes:\n    item.materials.clear()\nbpy.data.objects["Post"].location.x = -0.3\n`;
  server.queue.push({ calls: [{ name: "try_script", input: { script } }] }, `\`\`\`python\n${lamp()}\`\`\``);
  const run = async (generator: string) =>
    workbench.runs.finished(
      await workbench.runs.start({ config: { task: task.id, settings: TINY, generator, maxQueries: 1 } }),
    );
  const { selected, start } = await run("agent:openai/some-model");
  expect(selected.pl).toBeGreaterThan(start.pl);
  expect(selected.iou).toBeGreaterThan(0.1);
  await run("one-shot:openai/some-model");
  for (const { images } of server.requests) {
    const sizes = await Promise.all(images.map(async (png: Buffer) => (await sharp(png).metadata()).width));
    expect(sizes).toEqual([32, 32, 32, 32, 512, 512, 512, 512]);
  }
});

test("the nearer triangle covers a pixel, in either order", () => {
  const view = new Projection("", [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1], { width: 4, height: 2 });
  const sheet = (leftDepth: number) => ({
    name: "",
    positions: Float32Array.of(-1, -1, leftDepth, 1, -1, -leftDepth, 1, 0, -leftDepth, -1, 0, leftDepth),
    indices: Uint32Array.of(0, 1, 2, 0, 3, 2),
  });
  expect([...coverageOf([sheet(0.5), sheet(-0.5)], view).part]).toEqual([-1, -1, -1, -1, 1, 1, 0, 0]);
});
