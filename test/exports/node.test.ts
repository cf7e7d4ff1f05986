import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

const textures = tempFolder();
const bridge = await startBridge({ env: { GYMBAL_READABLE: textures } });
const { workbench } = bridge;
const texture = join(textures, "wood.png");
const textured = `${TINY_GOAL}
# Grün
tree = bpy.data.materials["Paint"].node_tree
picture = tree.nodes.new("ShaderNodeTexImage")
picture.image = bpy.data.images.load(${JSON.stringify(texture)})
tree.links.new(picture.outputs["Color"], tree.nodes["Principled BSDF"].inputs["Base Color"])
`;
let run: string;

beforeAll(async () => {
  await sharp({ create: { width: 4, height: 4, channels: 3, background: "lime" } }).toFile(texture);
  const task = await writeTinyTask(workbench, { cameras: ["Camera1", "Camera2"] });
  const log = await workbench.runs.create("external", { task, settings: TINY });
  const recorder = await workbench.runs.recorder(log);
  await recorder.prepare();
  await recorder.add({ id: "1.1", parent: "start", origin: "person", script: textured });
  await recorder.add({ id: "1.2", parent: "start", origin: "person", script: "1 / 0" });
  await recorder.scored();
  log.release();
  run = log.id;
});
afterAll(() => bridge.close());

const exported = (node: string, query: string) =>
  bridge.request(`/runs/${run}/nodes/${node}/export?${query}`);
const bytesOf = async (node: string, query: string) =>
  Buffer.from(await (await exported(node, query)).arrayBuffer());

test("a .py is the node's script", async () => {
  const response = await exported("1.1", "format=py");
  expect(response.headers.get("content-disposition")).toContain(`placement1-${run}-1.1.py`);
  expect(await response.text()).toBe(textured);
});

test("a .blend renders to the node's PNG after its texture's file is gone", async () => {
  const scene = join(tempFolder(), "node.blend");
  await writeFile(scene, await bytesOf("1.1", "format=blend"));
  await rm(texture);
  const { images } = await workbench.pool.run({
    kind: "render",
    scene,
    script: "",
    settings: TINY,
    cameras: ["Camera2"],
  });
  expect(images[0]?.png).toEqual(await bytesOf("1.1", "format=png&camera=Camera2"));
  expect(images[0]?.png).not.toEqual(await bytesOf("1.1", "format=png"));
});

test.each([
  ["1.2", "format=blend", /ZeroDivisionError/],
  ["1.2", "format=png", /has no render/],
  ["1.1", "format=png&camera=Top", /It has Camera1, Camera2/],
  ["1.1", "format=obj", /format/],
  ["9.9", "format=py", /9\.9/],
])("node %s with %s is refused", async (node, query, message) => {
  const response = await exported(node, query);
  expect(response.status).toBeLessThan(500);
  expect((await response.json()).error.message).toMatch(message);
});
