import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import type { Task } from "../../bridge/tasks/task.ts";
import { blendshapeScenes } from "../../tasks/blendshape/scenes.ts";
import { lightingScenes } from "../../tasks/lighting/scenes.ts";
import { placementScenes } from "../../tasks/placement/scenes.ts";
import { builtinTasks } from "../../tasks/suite.ts";
import { openWorkbench, TINY } from "../support/bridge.ts";
import { askAfter } from "../support/jobs.ts";

const workbench = openWorkbench();
afterAll(() => workbench.close());

const suite = builtinTasks();
const tasksOn = (module: string): Task[] =>
  suite.filter(({ scene }) => scene.kind === "builder" && scene.module === module);
const scriptsOn = (module: string): string[] =>
  tasksOn(module).flatMap(({ startScript, goalScript }) => [startScript, goalScript ?? ""]);
const namesIn = (script: string, call: string): string[] =>
  [...script.matchAll(new RegExp(`^${call}\\(\\s*"([^"]+)"`, "gm"))].map(([, name]) => name ?? "");

/** Builds the scene, then runs the scripts in turn and evaluates a Python expression after each. */
async function probe(module: string, scripts: string[], expression: string): Promise<unknown[]> {
  const pythonPath = [join(import.meta.dirname, "../../tasks"), import.meta.dirname];
  const job = { scene: null, script: `import ${module}\n${module}.build()`, settings: TINY, pythonPath };
  const code = `import bpy
from placement_faults import placement_faults
objects, result = bpy.data.objects, []
for script in ${JSON.stringify(scripts)}:
    exec(script, {})
    bpy.context.view_layer.update()
    result.append(${expression})`;
  const { error, value } = await askAfter(workbench.pool, job, code);
  expect(error).toBeNull();
  return value as unknown[];
}

it.each([...blendshapeScenes, ...placementScenes, ...lightingScenes])(
  "$title has its cameras, few triangles and no modifiers",
  async ({ module, cameras }) => {
    const [scene] = await probe(
      module,
      [""],
      `{"cameras": sorted(o.name for o in objects if o.type == "CAMERA"),
        "modifiers": sum(len(o.modifiers) for o in objects),
        "triangles": sum(len(p.vertices) - 2 for o in objects if o.type == "MESH" for p in o.data.polygons)}`,
    );
    expect(scene).toEqual({ cameras, modifiers: 0, triangles: expect.toSatisfy((count) => count < 30_000) });
  },
);

describe("blend shapes", () => {
  it.each(blendshapeScenes)("$title has the script's keys, and each moves the mesh", async ({ module }) => {
    const [script = ""] = scriptsOn(module);
    const [moving] = await probe(
      module,
      [script],
      `[key.name for key in bpy.data.shape_keys[0].key_blocks
        if max((a.co - b.co).length for a, b in zip(key.data, key.relative_key.data)) > 0.03]`,
    );
    expect(moving).toEqual(namesIn(script, "set_shape"));
  });
});

describe("placement", () => {
  const faultsAfter = (module: string, scripts: string[]) =>
    probe(module, scripts, `placement_faults(${JSON.stringify(namesIn(scripts[0] ?? "", "set_location"))})`);
  const [livingRoom = ""] = scriptsOn("placement.living_room");

  it.each(placementScenes)(
    "nothing floats or intersects in any start or goal of $title",
    async ({ module }) => {
      expect(await faultsAfter(module, scriptsOn(module))).toEqual(Array(20).fill([]));
    },
  );

  it("would notice a thing in the air, in another, or in a wall", async () => {
    const edits = [
      'shift("Pouf", (0, 0, 0.02))',
      'place_relative("Cat", "Armchair", (1, 0, 0), 0.1)',
      'set_location("Plant", (1.6, 1.95, 0))',
    ];
    expect(
      await faultsAfter(
        "placement.living_room",
        edits.map((edit) => livingRoom + edit),
      ),
    ).toEqual([
      ["Pouf floats"],
      expect.arrayContaining(["Cat intersects Armchair"]),
      expect.arrayContaining(["Plant intersects Room"]),
    ]);
  });

  it("sets, shifts, turns and places relative to another object", async () => {
    const edit = `set_location("Pouf", (1, 2, 0))
shift("Pouf", (0.5, -1, 0))
place_relative("Cat", "Pouf", (-3, 4, 0), 0.5)
set_rotation("Cat", degrees=90)`;
    const expression = '[round(v, 3) for v in (*objects["Cat"].location, objects["Cat"].rotation_euler.z)]';
    expect(await probe("placement.living_room", [livingRoom + edit], expression)).toEqual([
      [1.2, 1.4, 0, 1.571],
    ]);
  });
});

describe("lighting", () => {
  it.each(lightingScenes)("the start script of $title sets every light in it", async ({ module }) => {
    const [script = ""] = scriptsOn(module);
    const lights = await probe(module, ["", script], 'sorted(o.name for o in objects if o.type == "LIGHT")');
    expect(lights).toEqual(Array(2).fill(namesIn(script, "set_light").sort()));
  });

  it.each([
    ["Key", "AREA", "size"],
    ["Key", "POINT", "shadow_soft_size"],
    ["Key", "SUN", "angle"],
    ["New", "SPOT", "shadow_soft_size"],
  ])("makes the light %s of type %s as the call says", async (name, type, size) => {
    const [script = ""] = scriptsOn("lighting.product_shot");
    const call = `set_light("${name}", "${type}", (1, 0.5, 0.25), 8, (1, 2, 3), (4, 2, -1), 0.125)`;
    const [light] = await probe(
      "lighting.product_shot",
      [script + call],
      `[[o.data.type, list(o.data.color), o.data.energy, list(o.location), o.data.${size},
         [round(-v, 3) + 0 for v in o.matrix_world.col[2].xyz]] for o in [objects["${name}"]]][0]`,
    );
    expect(light).toEqual([type, [1, 0.5, 0.25], 8, [1, 2, 3], 0.125, [0.6, 0, -0.8]]);
  });
});
