import { existsSync } from "node:fs";
import { mkdir, readdir, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { usesInfinigen } from "../../bridge/blender/infinigen/infinigen.ts";
import { installInfinigen } from "../../bridge/blender/infinigen/install.ts";
import type { Scorer } from "../../bridge/scoring/scorer.ts";
import type { Workbench } from "../../bridge/workbench.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const BLENDER_3 = process.env.GYMBAL_TEST_DESKTOP_BLENDER;
if (!BLENDER_3) console.warn("Skipping Infinigen on Blender 3: set GYMBAL_TEST_DESKTOP_BLENDER.");
const cache = join(process.env.GYMBAL_TEST_CACHE ?? tempFolder(), "infinigen");

/** In the style of the official material and geometry scripts. */
const script = (bulge: number) => `import bpy
import gin
from numpy.random import uniform
from infinigen.core import surface
from infinigen.core.nodes import node_utils
from infinigen.core.nodes.node_wrangler import Nodes, NodeWrangler
from infinigen.core.util.color import color_category

def shader_moss(nw: NodeWrangler):
    patches = nw.new_node(Nodes.MusgraveTexture, input_kwargs={'Scale': uniform(2, 3), 'Dimension': 0.5})
    ramp = nw.new_node(Nodes.ColorRamp, input_kwargs={'Fac': patches})
    ramp.color_ramp.elements[0].color = color_category('greenery')
    return nw.new_node(Nodes.PrincipledBSDF,
        input_kwargs={'Base Color': (ramp, 'Color'), 'Specular': 0.1, 'Clearcoat Roughness': 0.2, 9: 0.9})

@node_utils.to_nodegroup('nodegroup_swell', singleton=False, type='GeometryNodeTree')
def nodegroup_swell(nw: NodeWrangler):
    inputs = nw.new_node(Nodes.GroupInput, expose_input=[('NodeSocketFloatFactor', 'Amount', 0.5)])
    scaled = nw.new_node(Nodes.VectorMath,
        input_kwargs={0: nw.new_node(Nodes.InputNormal), 'Scale': inputs.outputs["Amount"]}, attrs={'operation': 'SCALE'})
    nw.new_node(Nodes.GroupOutput, input_kwargs={'Offset': scaled.outputs["Vector"]})

@gin.configurable
def geometry_nodes(nw: NodeWrangler):
    inputs = nw.new_node(Nodes.GroupInput, expose_input=[('NodeSocketGeometry', 'Geometry', None)])
    swell = nw.new_node(nodegroup_swell().name, input_kwargs={'Amount': ${bulge}})
    captured = nw.new_node(Nodes.CaptureAttribute,
        input_kwargs={'Geometry': inputs.outputs["Geometry"], 1: swell}, attrs={'data_type': 'FLOAT_VECTOR'})
    moved = nw.new_node(Nodes.SetPosition,
        input_kwargs={'Geometry': captured.outputs["Geometry"], 'Offset': captured.outputs["Attribute"]})
    nw.new_node(Nodes.GroupOutput, input_kwargs={'Geometry': moved})

surface.add_material(material_obj, shader_moss)
surface.add_geomod(material_obj, geometry_nodes)
`;

async function open(blender = process.env.GYMBAL_BLENDER) {
  const workbench = openWorkbench({ env: { GYMBAL_BLENDER: blender, GYMBAL_WORKERS: "1" } });
  await mkdir(cache, { recursive: true });
  await symlink(cache, join(workbench.home, "infinigen"), "junction");
  return workbench;
}

async function scorerIn(workbench: Workbench, folder: string) {
  await writeFile(join(folder, "start.py"), script(0.1));
  await writeFile(join(folder, "goal.py"), script(0.6));
  return workbench.scoring.scorer(await workbench.tasks.load(folder), { settings: { ...TINY, samples: 8 } });
}

test("only an import counts as using Infinigen", () => {
  const uses = ["import infinigen", "  from infinigen.core import surface", "import os, infinigen.core as c"];
  const others = ["# import infinigen", "import infinigen_like", "print('made with infinigen')"];
  expect([...uses, ...others].filter(usesInfinigen)).toEqual(uses);
});

test("a failed installation says why, and leaves nothing behind", async () => {
  const home = tempFolder();
  vi.stubEnv("PIP_NO_INDEX", "1");
  vi.stubEnv("PIP_FIND_LINKS", home);
  const python = { executable: join(home, "none"), tag: "test", numpy: "1.26", pipWheel: null };
  await expect(installInfinigen(home, python, () => {})).rejects.toThrow(
    /needs Infinigen, and installing it failed/,
  );
  vi.unstubAllEnvs();
  expect(await readdir(join(home, "infinigen"))).toEqual([]);
});

describe("a folder whose scripts import Infinigen", () => {
  let workbench: Workbench;
  let old: Workbench | null;
  let folder: string;
  let scorer: Scorer;

  beforeAll(async () => {
    workbench = await open();
    old = BLENDER_3 ? await open(BLENDER_3) : null;
    folder = await writeTinyTask(old ?? workbench, { name: "geometry1", cameras: ["Camera"] });
    scorer = await scorerIn(workbench, folder);
  }, 600_000);
  afterAll(() => Promise.all([workbench.close(), old?.close()]));

  test("gets the real package, scores, and records what was translated", async () => {
    const [installed = ""] = scorer.scene.setup.pythonPath ?? [];
    expect(existsSync(join(installed, "infinigen-1.12.2.dist-info"))).toBe(true);
    const { score, rendering } = await scorer.evaluate(script(0.3));
    expect(score.metrics.pl).toBeGreaterThan(0);
    expect(score.metrics.cd).toBeGreaterThan(0);
    expect(rendering.translated).toEqual(
      expect.arrayContaining([
        "ShaderNodeTexMusgrave -> ShaderNodeTexNoise",
        "NodeSocketFloatFactor -> NodeSocketFloat",
      ]),
    );
  });

  test("repeats in a warm worker, where other jobs still cannot import it", async () => {
    await scorer.evaluate(script(0.4));
    const workers = () => workbench.pool.status().workers.map(({ pid }) => pid);
    const before = workers();
    expect((await scorer.evaluate(`${script(0.6)}# again`)).score.metrics).toMatchObject({ pl: 0, cd: 0 });
    expect(workers()).toEqual(before);
    const { error } = await workbench.pool.run({
      scene: null,
      script: "import infinigen",
      kind: "poses",
    });
    expect(error?.message).toBe("ModuleNotFoundError: No module named 'infinigen'");
  });

  test("has the libraries of its assets, which load without reaching for the network", async () => {
    const assets = "from infinigen.assets.materials.mountain import geo_MOUNTAIN_general";
    const { error, output } = await scorer.scene.run({ script: assets, kind: "poses" });
    expect(error).toBeNull();
    expect(output).not.toContain("extensions.blender.org");
  });

  test.skipIf(!BLENDER_3)("looks the same on Blender 3", { timeout: 600_000 }, async () => {
    const there = await scorerIn(old as Workbench, folder);
    const picture = ({ store }: Workbench, { goal }: Scorer) => store.blobs.read(goal.views[0]?.image ?? "");
    const { pl: between } = await workbench.meter.pixels(
      await picture(workbench, scorer),
      await picture(old as Workbench, there),
    );
    const startToGoal = (await scorer.evaluate(script(0.1))).score.metrics.pl ?? 0;
    expect(between).toBeLessThan(startToGoal / 5);
  });
});
