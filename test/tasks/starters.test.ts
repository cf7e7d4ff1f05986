// @quick

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { outlineScene } from "../../bridge/authoring/create.ts";
import { joinStarters, StarterPart } from "../../bridge/protocol/add-task.ts";
import { writeAtomically } from "../../bridge/support/files.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { askAfter, blendAfter } from "../support/jobs.ts";

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
const BUILD = readFileSync(packagePath("test", "tasks", "animated_scene.py"), "utf8");
let animated: { scene: string; script: string };

beforeAll(async () => {
  animated = await starterFor("");
});
afterAll(() => workbench.close());

async function starterFor(change: string) {
  const blend = await blendAfter(workbench, `${BUILD}\n${change}`);
  const scene = join(tempFolder(), "scene.blend");
  await writeAtomically(scene, blend);
  return { scene, script: joinStarters(await outlineScene(workbench, scene), StarterPart.options) };
}

async function picture(scene: string, script: string) {
  const { images, error } = await workbench.pool.run({
    kind: "render",
    scene,
    script,
    settings: TINY,
    cameras: ["Camera"],
  });
  if (error) throw new Error(error.traceback);
  return images[0]?.png.toString("base64");
}

/** Python expressions after a script, once the animation has been evaluated as for a render. */
async function valuesAfter(script: string, expressions: string[], frame = 5) {
  const code = `bpy.context.scene.frame_set(${frame})\no = bpy.data.objects\nresult = [${expressions.join()}]`;
  const { value, error } = await askAfter(workbench.pool, { scene: animated.scene, script }, code);
  if (error) throw new Error(error.traceback);
  return value as number[];
}

function blockOf(script: string, name: string): string {
  return script.split(/\n\n+/).findLast((block) => block.split("\n")[0]?.includes(`["${name}"]`)) ?? "";
}

test("a starter script of an animated scene changes no pixel, and defines its helper once", async () => {
  const { scene, script } = animated;
  expect(await picture(scene, script)).toBe(await picture(scene, ""));
  expect(script.match(/^def free/gm)).toHaveLength(1);
});

test("every value that a starter script lists can be edited", async () => {
  const inputs = 'bpy.data.materials["Paint"].node_tree.nodes["Principled BSDF"].inputs';
  const edits = [
    ["Keyed", "data.energy", 'o["Keyed"].data.energy'],
    ["Driven", "data.energy", 'o["Driven"].data.energy'],
    ["Moving", "location", 'o["Moving"].location.x'],
    ["Twin", "location", 'o["Twin"].location.x'],
    ["Strip", "scale", 'o["Strip"].scale.x'],
    ["Turning", "rotation_quaternion", 'o["Turning"].rotation_quaternion.w'],
    ["Shaped", '"Lean"].value', 'o["Shaped"].data.shape_keys.key_blocks["Lean"].value'],
    ["Paint", '"Roughness"].default_value', `${inputs}["Roughness"].default_value`],
    ["Paint", '"Metallic"].default_value', `${inputs}["Metallic"].default_value`],
  ] as const;
  let { script } = animated;
  for (const [name, property] of edits) {
    const block = script
      .split("\n\n")
      .find((text) => text.includes(`["${name}"]`) && text.includes(`${property} = `));
    const [before, after = ""] = block?.split(`${property} = `) ?? [];
    script = script.replace(block ?? "", `${before}${property} = ${after.replace(/-?[\d.]+/, "0.875")}`);
  }
  const expressions = edits.map(([, , expression]) => expression);
  expect(await valuesAfter(script, expressions)).toEqual(edits.map(() => 0.875));
});

test("what a starter script does not list stays animated: other channels, and other users of an action", async () => {
  const others = ['o["Keyed"].data.specular_factor', 'o["Moving"].delta_location.y', 'o["Child"].location.x'];
  const untouched = await valuesAfter("", others, 9);
  expect(await valuesAfter(animated.script, others, 9)).toEqual(untouched);
  for (const [index, value] of (await valuesAfter("", others)).entries())
    expect(value).not.toBe(untouched[index]);
});

test("a starter script lists the rendered value, and nothing that a constraint or a later line would undo", () => {
  const { script } = animated;
  expect(blockOf(script, "Keyed")).toContain("light.data.energy = 200.0\n");
  expect(blockOf(script, "Twin lamp")).toContain('# It shares its power, colour and size with "Keyed".');
  expect(blockOf(script, "Driven")).toContain("# Its rotation_euler comes from a constraint.");
  expect(blockOf(script, "Follower").match(/item\.location\S*/g)).toEqual([
    "item.location.y",
    "item.location.z",
  ]);
  expect(blockOf(script, "Target")).toContain("item.location = (-2.0, 0.0, 0.0)");
});

test("a starter script changes no digit, and writes no more than it needs", () => {
  expect(blockOf(animated.script, "Far")).toContain("item.location = (123456.0, 0.1, 1e-09)");
  expect(blockOf(animated.script, "Far")).toContain("item.rotation_euler = (0.0, 0.0, 3.1415927)");
});

test("motion blur stays, and the moving object can still be moved", async () => {
  const { scene, script } = await starterFor(
    "scene.render.use_motion_blur = True\nscene.render.motion_blur_shutter = 4",
  );
  expect(await picture(scene, script)).toBe(await picture(scene, ""));
  expect(blockOf(script, "Twin")).toContain("item.delta_location = (0.0, 0.0, 0.0)");
});
