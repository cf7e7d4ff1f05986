import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { saveExport } from "../../bridge/runs/exports/save-export.ts";
import { bringFiles } from "../../bridge/scoring/bring-files.ts";
import { exportScene } from "../../bridge/scoring/export-scene.ts";
import type { Scene } from "../../bridge/scoring/scene.ts";
import type { Workbench } from "../../bridge/workbench.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { askAfter } from "../support/jobs.ts";
import { savedByBlender } from "../support/plain-blender.ts";
import { GOAL, pixelDifference, START, stateOf, writeArtistTask } from "./artist-scene.ts";

const quoted = JSON.stringify;
const BOX = 'bpy.data.objects["Box"]';
const RAISE = `${BOX}.scale.z = 2`;
const VIEW = { kind: "render", settings: TINY, cameras: ["Camera1"] };

let folder: string;
beforeAll(async () => {
  folder = await writeArtistTask();
});

function open(env: NodeJS.ProcessEnv) {
  const workbench: Workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1", ...env } });
  const lab = {
    workbench,
    scene: null as unknown as Scene,
    run: (script: string, code?: string) =>
      code ? askAfter(lab.scene, { script }, code) : lab.scene.run({ ...VIEW, script, cameras: [] }),
    async picture(script: string) {
      const { views, error } = await lab.scene.render(script, VIEW);
      expect(error).toBeNull();
      return workbench.store.blobs.path(views[0].image);
    },
    /** How far a .blend renders from Blender's own picture of the scene. */
    async differenceOf(scene: string) {
      const { images, error } = await workbench.pool.run({ ...VIEW, scene, script: "", aspect: 32 / 18 });
      expect(error).toBeNull();
      return pixelDifference(images[0].png, join(folder, "own.png"));
    },
  };
  afterAll(() => workbench.close());
  return lab;
}

describe("an artist's scene", () => {
  const lab = open({});
  beforeAll(async () => {
    lab.scene = await lab.workbench.scoring.scene(await lab.workbench.tasks.load(folder));
  });

  test("renders as in Blender: its frame, bakes, tiles, sequence, library and light profile", async () => {
    expect(await pixelDifference(await lab.picture(START), join(folder, "own.png"))).toBeLessThanOrEqual(2);
  });

  test.each([
    [9 / 16, 18, 32],
    [2.39, 32, 13],
    [undefined, 32, 32],
  ])("at aspect %s, the longer side has the resolution", async (aspect, width, height) => {
    const { images } = await lab.workbench.pool.run({ ...lab.scene.setup, ...VIEW, script: "", aspect });
    expect(await sharp(images[0].png).metadata()).toMatchObject({ width, height });
  });

  test("says what Cycles and a Blender without embedded scripts cannot show, and nothing else", () => {
    expect(lab.scene.task.warnings).toEqual([
      expect.stringMatching(/^Material "Toon" uses a Shader to RGB node/),
      expect.stringMatching(/driver of bpy.data.objects\["Key"\].scale .*embedded script \("rig.py"\)/),
    ]);
  });

  test("names Workbench, Grease Pencil, stereo, the sequencer and a render region", async () => {
    const script = `scene = bpy.context.scene
scene.render.engine, scene.render.use_multiview, scene.render.use_crop_to_border = "BLENDER_WORKBENCH", True, False
scene.sequence_editor_create().strips.new_scene("Cut", bpy.data.scenes.new("Other"), 1, 1)
bpy.ops.object.grease_pencil_add()`;
    const { value } = await lab.scene.run({ kind: "survey", script });
    const topics = ["Grease Pencil", "Workbench", "sequencer", "stereo", "render region", "driver"];
    expect(value.warnings).toEqual(topics.map((topic) => expect.stringContaining(topic)));
  });

  test("warns of each value that animation replaces, with its line, also from the cache", async () => {
    const script = `bpy.data.objects["Key"].data.energy = 1500
bpy.data.materials["Toon"].node_tree.nodes["Principled BSDF"].inputs["Roughness"].default_value = 0.9
bpy.context.scene.world.color = (1, 0, 0)
${BOX}.data.shape_keys.key_blocks["Smile"].value = 0.5
${BOX}.modifiers["Bevel"].width = 0.4
bpy.ops.object.empty_add()`;
    const { warnings } = await lab.scene.render(script, VIEW);
    expect(warnings?.toSorted()).toEqual([
      expect.stringMatching(/^A driver .* line 5 .*"Box"\].modifiers\["Bevel"\].width/),
      expect.stringMatching(/^A keyframe in an NLA strip .* line 4 .*"Smile"\].value/),
      expect.stringMatching(/^A keyframe .* line 1 .*lights\["Point"\].energy/),
      expect.stringMatching(/^A keyframe .* line 2 .*"Toon".*Roughness/),
      expect.stringMatching(/^A keyframe .* line 3 .*worlds\["World"\].color/),
    ]);
    expect(await lab.scene.render(script, VIEW)).toMatchObject({ warnings, totalMs: 0 });
    expect(await lab.picture(script)).toBe(await lab.picture(START));
  });

  test.each([
    "lamp.energy = 300",
    "lamp.animation_data_clear()\nlamp.energy = 9",
    "lamp.energy = 9\nlamp.keyframe_insert('energy')",
  ])("does not warn where the value holds: %j", async (edit) => {
    expect(await lab.run(`lamp = bpy.data.lights["Point"]\n${edit}`)).toMatchObject({
      error: null,
      warnings: [],
    });
  });

  test("takes edits to a mesh that was saved in Edit Mode", async () => {
    const script = `for point in ${BOX}.data.shape_keys.key_blocks[0].data: point.co.x *= 3`;
    const { value } = await lab.run(script, `result = ${BOX}.data.shape_keys.key_blocks[0].data[7].co.x`);
    expect(value).toBeCloseTo(2.1);
  });

  test.each([
    ["SCULPT", "mesh.primitive_cube_add"],
    ["WEIGHT_PAINT", "mesh.primitive_cube_add"],
    ["POSE", "object.armature_add"],
  ])("opens a scene that was saved in %s mode in Object Mode", async (mode, add) => {
    const scene = await savedByBlender(`bpy.ops.${add}()\nbpy.ops.object.mode_set(mode="${mode}")`);
    const script = 'assert bpy.context.mode == "OBJECT"\nbpy.ops.object.select_all()';
    expect((await lab.workbench.pool.run({ kind: "poses", scene, script })).error).toBeNull();
  });

  test.each(["Aim", "Rig", "Focus", "Zoom"])("keeps a locked camera when its %s moves", async (name) => {
    const script = `bpy.data.objects["${name}"].location = (4, 4, 0)\nbpy.ops.object.empty_add()`;
    const { images, restored, warnings } = await lab.scene.run({ script, ...VIEW });
    expect(await pixelDifference(images[0].png, await lab.picture(START))).toBeLessThanOrEqual(2);
    expect([restored, warnings]).toEqual([[], [expect.stringContaining("Camera1 did not follow")]]);
  });

  test.each([
    ["__file__", `assert "a remark" in open(__file__).read() # a remark\n${RAISE}`],
    ["a module", `import helper\n${BOX}.scale.z = helper.HEIGHT`],
    ["argparse", `import argparse\nargparse.ArgumentParser().parse_args()\n${RAISE}`],
    ["sys.exit(0)", `def main():\n  ${RAISE}\n  return 0\nsys.exit(main())`],
    ["quit_blender", `${RAISE}\nbpy.ops.wm.quit_blender()`],
    ["a // path", `assert bpy.data.images.load("//maps/clip12.png").size[0] == 2\n${RAISE}`],
    [
      "a built path",
      `assert os.path.isfile(os.path.join(os.path.dirname(__file__), "own" + ".png"))\n${RAISE}`,
    ],
  ])("runs a script with %s", async (_, script) => {
    const result = await lab.run(script, `result = ${BOX}.scale.z`);
    expect(result).toMatchObject({ error: null, blocked: [], warnings: [], value: 2 });
  });

  test("runs a script that starts with a factory reset, from the scene's camera", async () => {
    const script =
      "bpy.ops.wm.read_factory_settings(use_empty=True)\nbpy.ops.mesh.primitive_cube_add()\nexit()";
    const { error, blocked, images } = await lab.scene.run({ script, ...VIEW });
    expect([error, blocked]).toEqual([null, []]);
    expect(await sharp(images[0].png).metadata()).toMatchObject({ width: 32, height: 18 });
  });

  test.each(["sys.exit(0)", "if 'Sofa' not in bpy.data.objects: sys.exit()", `${RAISE}\nsys.exit(1)`])(
    "fails %j",
    async (script) => {
      expect((await lab.run(script)).error?.kind).toBe("exit");
    },
  );

  test("renders anew when a module changes", async () => {
    const script = `from sizes.box import HEIGHT\n${BOX}.scale.z = HEIGHT`;
    mkdirSync(join(folder, "sizes"));
    writeFileSync(join(folder, "sizes", "box.py"), "HEIGHT = 1");
    expect(await lab.picture(script)).toBe(await lab.picture(START));
    writeFileSync(join(folder, "sizes", "box.py"), "HEIGHT = 2");
    expect(await lab.picture(script)).toBe(await lab.picture(GOAL));
  });

  test("gives no candidate the goal's script or its own module, under any name", async () => {
    symlinkSync(join(folder, "goal.py"), join(folder, "link.py"));
    writeFileSync(join(folder, "notes.txt"), `\uFEFF${GOAL.replaceAll("\n", "\r\n")}`, "utf16le");
    for (const script of [
      "import goal",
      "import link",
      "import answer",
      "open('notes.txt')",
      "open('goal.py')",
    ]) {
      expect((await lab.run(script)).error?.message).toMatch(/^(ModuleNotFound|FileNotFound)Error/);
    }
  });

  test("a copy with its files renders the same once the original is gone", async () => {
    const [source, target] = [join(tempFolder(), "source"), join(tempFolder(), "blender_file.blend")];
    cpSync(folder, source, { recursive: true });
    const scene = join(source, "shot.blend");
    const scripts = {
      scriptFolder: source,
      startScript: "import helper",
      goalScript: GOAL,
      goalPictures: [],
    };
    const moved = (await bringFiles(lab.workbench.pool, { blend: scene, ...scripts }, target)) ?? {};
    const job = { kind: "save", scene, script: "", moved };
    writeFileSync(target, (await lab.workbench.pool.run(job)).blend as Buffer);
    renameSync(source, `${source}-gone`);
    expect(await lab.differenceOf(target)).toBeLessThanOrEqual(2);
    expect(readFileSync(join(target, "..", "helper.py"), "utf8")).toBe("HEIGHT = 2\n");
  });

  test("an exported .blend holds its point cache, and comes with its other bakes", async () => {
    const { blend: bytes, files } = await exportScene(lab.scene, { script: START, folder: "files" });
    const path = await saveExport({ name: "node.blend", bytes, files }, { out: tempFolder() });
    expect(await lab.differenceOf(path)).toBeLessThanOrEqual(2);
  });
});

describe.each([
  { name: "bpy", program: process.env.GYMBAL_BLENDER },
  { name: "the Blender program", program: process.env.GYMBAL_TEST_DESKTOP_BLENDER },
])("with no sandbox, in $name", ({ program }) => {
  const lab = open({ GYMBAL_SANDBOX: "off", GYMBAL_BLENDER: program });

  test.skipIf(!program)(
    "nothing of the user's changes, whatever a script saves, frees or bakes",
    async () => {
      const folder = await writeArtistTask(program);
      const before = stateOf(folder);
      lab.scene = await lab.workbench.scoring.scene(await lab.workbench.tasks.load(folder));
      const script = `bpy.ops.render.render(write_still=True)
bpy.data.images["Render Result"].save_render(bpy.context.scene.render.filepath)
image = bpy.data.images["clip01.png"]
image.save()
bpy.ops.wm.save_as_mainfile(filepath=${quoted(join(folder, "shot.blend"))})
bpy.ops.wm.obj_export(filepath=${quoted(join(folder, "cone.abc"))})
if smoke := bpy.data.objects.get("Smoke"):
  smoke.modifiers["Fluid"].domain_settings.resolution_max = 7
bpy.ops.ptcache.free_bake_all()
bpy.data.objects["Sheet"].modifiers["Cloth"].settings.mass = 9
if ball := bpy.data.objects.get("Ball"):
  nodes = ball.modifiers[0]
  bpy.ops.object.geometry_node_bake_delete_single(session_uid=ball.session_uid, modifier_name=nodes.name, bake_id=nodes.bakes[0].bake_id)
for frame in (1, 2, 12): bpy.context.scene.frame_set(frame)
bpy.ops.wm.save_mainfile()`;
      const { error, warnings, output } = await lab.scene.run({ script, ...VIEW });
      expect([error, output]).toEqual([null, expect.not.stringMatching(/Render error/)]);
      expect(
        warnings?.map((warning) => /^Skipped (\S+) on line (\d)/.exec(warning)?.slice(1).join()),
      ).toEqual([
        "bpy.ops.render.render(),1",
        "Image.save_render(),2",
        "Image.save(),4",
        "bpy.ops.wm.save_as_mainfile(),5",
        "bpy.ops.wm.obj_export(),6",
      ]);
      expect(stateOf(folder)).toEqual(before);
      expect(await pixelDifference(await lab.picture("pass"), join(folder, "own.png"))).toBeLessThanOrEqual(
        2,
      );
    },
  );
});
