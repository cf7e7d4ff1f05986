import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { packagePath } from "../../bridge/support/paths.ts";
import type { Workbench } from "../../bridge/workbench.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { askAfter } from "../support/jobs.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const BLENDER_3 = process.env.GYMBAL_TEST_DESKTOP_BLENDER;
if (!BLENDER_3) console.warn("Skipping the comparisons with Blender 3: set GYMBAL_TEST_DESKTOP_BLENDER.");

const current = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
const pythonPath = [packagePath("test", "legacy")];
afterAll(() => current.close());

function attempt(workbench: Workbench, script: string, { after, ...changes } = {}) {
  const job = { kind: "poses", scene: null, pythonPath, script, legacyNames: true, ...changes };
  return after ? askAfter(workbench.pool, job, after) : workbench.pool.run(job);
}

async function run(workbench: Workbench, script: string, job = {}) {
  const result = await attempt(workbench, script, job);
  expect(result.error).toBeNull();
  return result;
}

const MATERIAL = `material = bpy.data.materials.new("M")
material.use_nodes = True
material.use_fake_user = True
tree = material.node_tree
bsdf = tree.nodes["Principled BSDF"]
`;

test("a keyframe on Base Color still shows once Subsurface Color is mixed into it", async () => {
  const script = `${MATERIAL}base = bsdf.inputs["Base Color"]
base.default_value = (0.25, 0, 0, 1)
base.keyframe_insert("default_value")
base.default_value = (1, 1, 1, 1)
bsdf.inputs["Subsurface"].default_value = 0.5\n`;
  const after = `base = bpy.data.materials["M"].node_tree.nodes["Principled BSDF"].inputs["Base Color"]
curve = base.id_data.animation_data.action.fcurves[0]
result = [curve.data_path == base.links[0].from_node.inputs[1].path_from_id("default_value"), curve.evaluate(1)]`;
  expect((await run(current, script, { after })).value).toEqual([true, 0.25]);
});

test("translation is recorded, keeps line numbers, and leaves the worker as it found it", async () => {
  const script = `${MATERIAL}bsdf.inputs["Specular"].default_value = 0.25\n`;
  const after =
    'result = bpy.data.materials["M"].node_tree.nodes["Principled BSDF"].inputs["Specular IOR Level"].default_value';
  expect(await run(current, script, { after })).toMatchObject({
    value: 0.25,
    translated: ["Specular -> Specular IOR Level"],
    restored: [],
  });
  const workers = current.pool.status().workers.map(({ pid }) => pid);

  const { error } = await attempt(current, `${script}bsdf.inputs["Shininess"]\n`);
  expect(error).toMatchObject({
    kind: "api",
    line: 7,
    message: expect.stringContaining('key "Shininess" not found'),
  });
  expect(error?.traceback).not.toContain("legacy");

  const untranslated = await attempt(current, script, { legacyNames: false });
  expect(untranslated.error).toMatchObject({
    line: 6,
    hint: expect.stringContaining('use "Specular IOR Level"'),
  });
  expect(current.pool.status().workers.map(({ pid }) => pid)).toEqual(workers);
});

test.each([
  ['tree.nodes.new("ShaderNodeTexMusgrave")', "ShaderNodeTexNoise"],
  [
    'bpy.data.node_groups.new("G", "GeometryNodeTree").inputs.new("NodeSocketFloat", "A")',
    "interface.new_socket",
  ],
  [
    'bpy.data.node_groups.new("G", "GeometryNodeTree").interface.new_socket("A", socket_type="NodeSocketFloatFactor")',
    '"NodeSocketFloat"',
  ],
  ['bpy.data.meshes.new("A").use_auto_smooth = True', "shade_smooth_by_angle"],
  ['bpy.ops.import_scene.obj(filepath="a.obj")', "wm.obj_import"],
])("untranslated, %s gets a hint", async (line, hint) => {
  const { error } = await attempt(current, MATERIAL + line, { legacyNames: false });
  expect(error).toMatchObject({ kind: "api", hint: expect.stringContaining(hint) });
});

test("a noise's roughness is clamped, as Blender 3 clamped it", async () => {
  const script = `${MATERIAL}tree.nodes.new("ShaderNodeTexWave").inputs["Detail Roughness"].default_value = 2`;
  const socket = 'bpy.data.materials["M"].node_tree.nodes["Wave Texture"].inputs["Detail Roughness"]';
  expect(
    await run(current, script, { after: `result = ${socket}.links[0].from_node.use_clamp` }),
  ).toMatchObject({
    value: true,
    translated: ["Wave Texture's Detail Roughness -> clamped to 0..1"],
  });
});

test("a scene that a later Blender saved again still runs its old scripts", async () => {
  const folder = await writeTinyTask(current);
  const old =
    'bpy.data.materials["Paint"].node_tree.nodes["Principled BSDF"].inputs["Clearcoat"].default_value = 1';
  const open = async () => (await current.scoring.scene(await current.tasks.load(folder))).setup.legacyNames;
  expect(await open()).toBe(false);
  await writeFile(join(folder, "goal.py"), old);
  expect(await open()).toBe(true);
});

describe.skipIf(!BLENDER_3)("beside a real Blender 3", () => {
  let old: Workbench;
  beforeAll(() => {
    old = openWorkbench({ env: { GYMBAL_BLENDER: BLENDER_3, GYMBAL_WORKERS: "1" } });
  });
  afterAll(() => old.close());

  test("every node answers to its old sockets, numbers, defaults and menus", async () => {
    const described = (await run(old, "", { after: "import every_node\nresult = every_node.describe()" }))
      .value as unknown[];
    expect(described.length).toBeGreaterThan(200);
    const script = `import every_node
bpy.context.scene["faults"] = json.dumps(every_node.faults(json.loads(${JSON.stringify(JSON.stringify(described))})))`;
    const { value } = await run(current, script, { after: 'result = bpy.context.scene["faults"]' });
    // In Blender 3 the volume was filled, and the band did not count.
    expect(JSON.parse(String(value))).toEqual([
      "GeometryNodeMeshToVolume: Interior Band Width begins at 0.2, not 0",
    ]);
  });

  test.each(["musgrave_heights", "modelled_points"])(
    "%s() gives the numbers that Blender 3 gives",
    async (name) => {
      const script = `import old_style\nbpy.context.scene["numbers"] = old_style.${name}()`;
      const numbers = async (workbench: Workbench) =>
        (await run(workbench, script, { after: 'result = list(bpy.context.scene["numbers"])' }))
          .value as number[];
      const [expected, got] = await Promise.all([numbers(old), numbers(current)]);
      expect(new Set(expected).size).toBeGreaterThan(20);
      expect(got).toEqual(expected.map((value) => expect.closeTo(value, 3)));
    },
  );

  test("the Principled BSDF comes out as Blender converts it from an old file", async () => {
    const values = {
      "Base Color": "(0.6, 0.1, 0.2, 1)",
      Subsurface: 0.3,
      "Subsurface Color": "(0.1, 0.9, 0.4, 1)",
      Specular: 0.7,
    };
    const more = {
      "Specular Tint": 0.5,
      Metallic: 0.2,
      Sheen: 0.5,
      Clearcoat: 0.8,
      Transmission: 0.1,
      Emission: "(0.1, 0, 0, 1)",
    };
    const lines = Object.entries({ ...values, ...more }).map(
      ([name, value]) => `bsdf.inputs["${name}"].default_value = ${value}`,
    );
    const script = `${MATERIAL}${lines.join("\n")}\nbsdf.inputs[9].default_value = 0.9`;
    const scene = join(tempFolder(), "old.blend");
    await writeFile(scene, (await run(old, script, { kind: "save" })).blend ?? "");
    const after = `import old_style\nresult = old_style.input_values(bpy.data.materials["M"].node_tree.nodes["Principled BSDF"])`;
    const converted = (await run(current, "", { scene, after })).value as Record<string, number[]>;
    // A material's first node is Blender's own making, and keeps the new defaults of what the script leaves alone.
    const { IOR, ...expected } = converted;
    expect(expected).toMatchObject({ "Coat Weight": [0.2], Roughness: [0.9], "Subsurface Scale": [0.3] });
    expect((await run(current, script, { after })).value).toMatchObject(expected);
  });

  test("there, a later name gets a hint", async () => {
    const { error } = await attempt(old, `${MATERIAL}bsdf.inputs["Coat Weight"]`, { legacyNames: false });
    expect(error?.hint).toMatch(/later version of Blender\. In Blender 3\.\d, use "Clearcoat"/);
  });
});
