import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { checkTask } from "../../bridge/authoring/check.ts";
import { createTask, outlineScene } from "../../bridge/authoring/create.ts";
import { exportTask } from "../../bridge/authoring/export-task.ts";
import { decodeImage } from "../../bridge/metrics/image.ts";
import { joinStarters, NewTask } from "../../bridge/protocol/add-task.ts";
import { whyNotDenoised } from "../../bridge/scoring/denoising.ts";
import { importTasks } from "../../bridge/tasks/import.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { linearProfile, withProfile } from "../support/icc.ts";
import { blendAfter } from "../support/jobs.ts";
import { savedByBlender } from "../support/plain-blender.ts";
import { TINY_GOAL, TINY_START, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
let folder: string;
let made = 0;

beforeAll(async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  folder = await writeTinyTask(workbench, { cameras: ["Camera1", "Camera2"] });
});
afterAll(() => workbench.close());

/** The tiny scene after `change`, in a folder of its own. */
async function sceneWith(change: string) {
  const scene = join(folder, "blender_file.blend");
  const blend = await blendAfter(workbench, change, scene);
  const path = join(tempFolder(), "scene.blend");
  await writeFile(path, blend);
  return path;
}

function create(task: Partial<NewTask>) {
  const defaults = {
    name: `task ${++made}`,
    blend: join(folder, "blender_file.blend"),
    startScript: TINY_START,
  };
  return createTask(workbench, NewTask.parse({ ...defaults, ...task }));
}

async function lossOf(id: string, script: string) {
  const scorer = await workbench.scoring.scorer(await workbench.tasks.load(id), { settings: TINY });
  return (await scorer.evaluate(script)).score.metrics.pl;
}

async function picture(width: number, height: number, orientation = 1) {
  const path = join(tempFolder(), "goal.jpg");
  await sharp({ create: { width, height, channels: 3, background: "teal" } })
    .withMetadata({ orientation })
    .toFile(path);
  return path;
}

describe("a task's aspect", () => {
  test("is that of its goal pictures once they are upright, which may differ by rounding", async () => {
    const { task } = await create({ goalPictures: [await picture(64, 36, 6), await picture(57, 101)] });
    expect(task.aspect).toBe(36 / 64);
  });

  test("pictures of unlike shapes are refused by name", async () => {
    const goalPictures = [await picture(64, 36), await picture(64, 36, 6)];
    await expect(create({ goalPictures })).rejects.toThrow(
      `differ in shape: ${goalPictures[0]} is 64 x 36, and ${goalPictures[1]} is 36 x 64`,
    );
  });

  test("is otherwise that of its scene, and outlasts an export and an import", async () => {
    const render = "bpy.context.scene.render";
    const blend = await sceneWith(
      `${render}.resolution_x, ${render}.resolution_y, ${render}.pixel_aspect_x = 300, 200, 2`,
    );
    const { task, warnings, folder } = await create({ blend, goalScript: TINY_GOAL, family: "placement" });
    expect([task.aspect, warnings]).toEqual([3, []]);
    expect(JSON.parse(await readFile(join(folder, "task.json"), "utf8"))).toMatchObject({
      version: 1,
      aspect: 3,
    });

    const exported = join(tempFolder(), "again");
    await exportTask(workbench, task.id, exported);
    await importTasks(workbench.tasks.library, exported);
    expect((await workbench.tasks.load("user/again")).info).toMatchObject({ aspect: 3, family: "placement" });
    expect(await lossOf("user/again", TINY_START)).toBe(await lossOf(task.id, TINY_START));
  });

  test("a folder with a goal script stays square, whatever its scene", async () => {
    expect((await workbench.tasks.load(folder)).info).not.toHaveProperty("aspect");
  });
});

describe("start and goal that render alike", () => {
  test("a change too small to see is a warning, and so is none", async () => {
    expect((await create({ goalScript: tinyScript(0.2, 1.01) })).warnings).toEqual([
      expect.stringMatching(/render alike.*Make the change larger/),
    ]);
    const { task, warnings } = await create({ goalScript: `# The goal.\n${TINY_START}` });
    expect([task.goalIsStart, warnings]).toEqual([
      true,
      [expect.stringMatching(/render alike.*equals the start/)],
    ]);
  });

  test("a keyframe is named as the cause, and a starter script is free of it", async () => {
    const blend = await sceneWith('bpy.data.lights["Sun"].keyframe_insert("energy", frame=1)');
    const goalScript = tinyScript(0.2, 4);
    const { task, warnings } = await create({ blend, goalScript });
    const cause = expect.stringMatching(/render alike.*keyframe.*energy/);
    expect(warnings).toContainEqual(cause);
    const { problems } = await checkTask(workbench, await workbench.tasks.load(task.id), { settings: TINY });
    expect(problems).toEqual([{ check: "differs", message: cause }]);

    const startScript = joinStarters(await outlineScene(workbench, blend), ["lights"]);
    const freed = await create({
      blend,
      startScript,
      goalScript: startScript.replace("energy = 1.0", "energy = 4.0"),
    });
    expect(freed.warnings).toEqual([]);
    const still = await create({ startScript: "", goalScript: 'bpy.data.lights["Sun"].energy = 4' });
    expect(await lossOf(freed.task.id, startScript)).toBe(await lossOf(still.task.id, ""));
  });
});

test("the modules and files that scripts use come along, into a task and into its export", async () => {
  const scriptFolder = tempFolder();
  const helper =
    'import os\nPOWER = float(open(os.path.join(os.path.dirname(__file__), "power.txt")).read())';
  await writeFile(join(scriptFolder, "lamps.py"), helper);
  await writeFile(join(scriptFolder, "power.txt"), "2.5");
  await writeFile(join(scriptFolder, "diary.txt"), "Not part of the task.");
  const startScript = `import lamps\n${tinyScript(0.2, 1)}sun.energy = lamps.POWER\n`;
  const { task } = await create({ scriptFolder, startScript, goalScript: TINY_GOAL });
  await rm(scriptFolder, { recursive: true });
  const exported = join(tempFolder(), "again");
  await exportTask(workbench, task.id, exported);
  expect(await readdir(exported)).toEqual([
    "blender_file.blend",
    "goal.py",
    "lamps.py",
    "power.txt",
    "start.py",
    "task.json",
  ]);
  expect(await lossOf(exported, startScript.replace("0.20", "0.80"))).toBe(0);
});

test("a scene that was saved in Edit Mode gets the same starter scripts", async () => {
  const cube = 'bpy.context.view_layer.objects.active = bpy.data.objects["Cube"]';
  const open = `bpy.ops.wm.open_mainfile(filepath=${JSON.stringify(join(folder, "blender_file.blend"))})`;
  const blend = await savedByBlender(`${open}\n${cube}\nbpy.ops.object.mode_set(mode="EDIT")`);
  expect((await outlineScene(workbench, blend)).starters).toEqual(
    (await outlineScene(workbench, join(folder, "blender_file.blend"))).starters,
  );
});

test("a goal picture is kept in sRGB, whatever its profile", async () => {
  const path = join(tempFolder(), "photo.png");
  const green = sharp({ create: { width: 8, height: 8, channels: 3, background: { r: 55, g: 255, b: 0 } } });
  await writeFile(path, withProfile(await green.png().toBuffer(), linearProfile("RGB ")));
  const { task } = await create({ goalPictures: [path] });
  const scorer = await workbench.scoring.scorer(await workbench.tasks.load(task.id), { settings: TINY });
  const goal = await decodeImage(await workbench.store.blobs.read(scorer.goal.views[0].image));
  expect([...goal.data.subarray(0, 3)].map((value) => Math.round(value / 4))).toEqual([32, 64, 0]);
});

const TEXTURED = `def textured(name, material):
    node = material.node_tree.nodes.new("ShaderNodeTexImage")
    node.image = bpy.data.images.new(name, 1, 1)
    node.image.source, node.image.filepath = "FILE", f"/nowhere/{name}.png"
    return material.node_tree.links.new(node.outputs[0], material.node_tree.nodes["Principled BSDF"].inputs[0])
`;

test("a scene that lacks a file which it renders with is refused, unless told to go on", async () => {
  const blend = await sceneWith(`${TEXTURED}textured("wood", bpy.data.materials["Paint"])`);
  const task = { name: "lacking", blend, goalScript: TINY_GOAL };
  await expect(create(task)).rejects.toThrow(
    /\n {2}\/nowhere\/wood\.png\nPut them there.*\n.*--allow-missing-files/,
  );
  await expect(workbench.tasks.load("user/lacking")).rejects.toThrow();
  expect((await create({ ...task, allowMissingFiles: true })).task.missingFiles).toEqual([
    "/nowhere/wood.png",
  ]);
});

test("Gymbal tells where the Denoise setting has no effect", async () => {
  const whyNot = async (blend: string) => {
    const { task } = await create({ blend, goalScript: TINY_GOAL });
    return whyNotDenoised(workbench.pool, await workbench.scoring.scene(await workbench.tasks.load(task.id)));
  };
  expect(await whyNot(join(folder, "blender_file.blend"))).toMatch(/scene has denoising turned off/);
  expect(await whyNot(await sceneWith("bpy.context.scene.cycles.use_denoising = True"))).toBeNull();
  expect(await whyNotDenoised(workbench.pool, null)).toBeNull();
});
