import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { photometricLoss } from "../../bridge/metrics/photometric-loss.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { DESKTOP_BLENDER } from "../support/desktop-blender.ts";
import { inPlainBlender } from "../support/plain-blender.ts";
import { NAMES, USER_SCENE } from "./match-scene.ts";

const workbench = openWorkbench();
afterAll(() => workbench.close());

const ALL = '{"lights", "materials", "objects", "shape-keys", "camera"}';

/** What a run might end with. */
const SCRIPTS = {
  values: `
cube.location.x, cube.rotation_euler.z, sun.data.energy, sun.data.color = 0.5, 0.6, 3, (1, 0.8, 0.6)
cube.data.shape_keys.key_blocks["Tall"].value = 0.7
shader.inputs["Transmission Weight"].default_value = 0.25
scene.camera.data.lens = 40
scene.world.node_tree.nodes["Background"].inputs[1].default_value = 4`,
  structure: `
pattern, ramp = nodes.new("ShaderNodeTexGradient"), nodes.new("ShaderNodeValToRGB")
pattern.gradient_type, ramp.name = "RADIAL", 'a "ramp".[0]'
ramp.color_ramp.elements.new(0.4).color = (0, 1, 0, 1)
links.new(pattern.outputs[0], ramp.inputs[0])
links.new(ramp.outputs[0], shader.inputs[0])
floor = bpy.data.materials.new("Floor")
floor.use_nodes = True
floor.node_tree.nodes["Principled BSDF"].inputs[0].default_value = (0.1, 0.2, 0.9, 1)
bpy.data.objects["Plane"].data.materials.append(floor)
sun.data.type, sun.location = "SPOT", (2, -2, 4)
sun.data.energy, sun.data.spot_size = 300, 2
bpy.ops.object.light_add(type="AREA", location=(-2, -3, 3))
bpy.context.object.data.energy = 200
bpy.context.object.constraints.new("TRACK_TO").target = cube`,
  made: `
def group_with(name, *sockets):
    group = bpy.data.node_groups.new(name, "ShaderNodeTree")
    # A socket that was removed leaves a gap in the identifiers.
    group.interface.remove(group.interface.new_socket("Gone"))
    for label, side, kind in sockets:
        group.interface.new_socket(label, in_out=side, socket_type="NodeSocket" + kind)
    return group, group.nodes.new("NodeGroupInput"), group.nodes.new("NodeGroupOutput")
def use(group, tree):
    node = tree.nodes.new("ShaderNodeGroup")
    node.node_tree = group
    return node
inner, given, taken = group_with("Inner", ("Gamma", "INPUT", "Float"), ("Color", "OUTPUT", "Color"))
texture, gamma = inner.nodes.new("ShaderNodeTexImage"), inner.nodes.new("ShaderNodeGamma")
texture.image = bpy.data.images.new("Stripes", 2, 1)
texture.image.pixels = [0.1, 0.8, 0.2, 1, 0.1, 0.3, 0.9, 1]
for source, target in [(texture, gamma.inputs[0]), (given, gamma.inputs[1]), (gamma, taken.inputs[0])]:
    inner.links.new(source.outputs[0], target)
outer, given, taken = group_with("Outer", ("Unused", "INPUT", "Vector"), ("Gamma", "INPUT", "Float"), ("Color", "OUTPUT", "Color"))
nested = use(inner, outer)
outer.links.new(given.outputs["Gamma"], nested.inputs[0])
outer.links.new(nested.outputs[0], taken.inputs[0])
node = use(outer, paint.node_tree)
node.inputs["Gamma"].default_value = 0.7
links.new(node.outputs[0], shader.inputs[0])
world = scene.world.node_tree
sky = world.nodes.new("ShaderNodeTexEnvironment")
sky.image = bpy.data.images.new("Sky", 2, 1, float_buffer=True)
sky.image.pixels = [1.5, 0.3, 0.1, 1] * 2
world.links.new(sky.outputs[0], world.nodes["Background"].inputs[0])`,
  tiles: `
nodes.new("ShaderNodeTexImage").image = bpy.data.images.new("Stripes", 2, 2, tiled=True)`,
  unruly: `
sun.data.energy = 3
cube.location.x = 1
bpy.data.objects.remove(bpy.data.objects["Plane"])
sun.data.driver_add("diffuse_factor").driver.expression = "len(__import__('os').sep)"
code = nodes.new("ShaderNodeScript")
code.script = bpy.data.texts.new("code.osl")`,
};

describe.each([
  ["the workers' Blender", process.env.GYMBAL_BLENDER],
  ...(DESKTOP_BLENDER ? [["another Blender", DESKTOP_BLENDER] as const] : []),
])("a match in %s", (_, program) => {
  const folder = tempFolder();
  const at = (name: string) => JSON.stringify(join(folder, name));
  const asUser = (code: string) =>
    inPlainBlender(
      `import json, sys
sys.path.insert(0, ${JSON.stringify(packagePath("blender-addon"))})
from gymbal.desktop.match.changes import Changes
from gymbal.desktop.match.scene_copy import copy_scene
from gymbal.desktop.match.scope import Scope
from gymbal.scene.snapshot import take_snapshot
def begin():
    exec(${JSON.stringify(USER_SCENE)}, globals())
def save(path):
    blend, painted = copy_scene(scene)
    with open(path, "wb") as file: file.write(blend)
    return painted
def listed(scope, name):
    return Changes(scope, json.load(open(${at("found.json")}))[name])
def states(changes):
    changes.refresh()
    return {f"{row.title}: {row.label}": f"{row.state} {row.fault}".strip() for row in changes.rows}
def apply(changes):
    changes.refresh()
    changes.apply([row for row in changes.rows if row.state in ("ready", "keyed")])
${code}`,
      { program },
    );
  const render = async (scene: string, script = "") => {
    const job = { kind: "render", scene: join(folder, scene), script, settings: TINY, cameras: ["Shot"] };
    const { images, error } = await workbench.pool.run(job);
    expect(error).toBeNull();
    return images[0]?.png as Buffer;
  };
  const adopt = async (scene: string, painted = {}, objects: string[] = []) => {
    const path = join(folder, scene);
    const job = { kind: "adopt", scene: path, script: "", name: "Scene", painted, objects } as const;
    const { blend, value, error } = await workbench.pool.run(job);
    expect(error).toBeNull();
    await writeFile(path, blend ?? "");
    return value;
  };
  let painted: Record<string, string>;
  let seen: Record<string, unknown>;

  beforeAll(async () => {
    painted = await asUser(`
begin()
save(${at("start.blend")})
scene.background_set = bpy.data.scenes.new("A backdrop")
image = bpy.data.images.new("Canvas", 4, 4)
image.pixels = [0, 1, 0, 1] * 16
texture = paint.node_tree.nodes.new("ShaderNodeTexImage")
texture.image = image
paint.node_tree.links.new(texture.outputs[0], paint.node_tree.nodes["Principled BSDF"].inputs[0])
result = save(${at("painted.blend")})
assert image.is_dirty and not image.packed_file and len(bpy.data.images) == 1`);
    const found: Record<string, unknown> = {};
    for (const [name, script] of Object.entries(SCRIPTS)) {
      const job = { kind: "difference", scene: join(folder, "start.blend"), script: NAMES + script } as const;
      const { value, error } = await workbench.pool.run(job);
      expect(error).toBeNull();
      found[name] = value?.changes;
    }
    await writeFile(join(folder, "found.json"), JSON.stringify(found));
    seen = await asUser(`
result = {}
begin()
scope = Scope(scene, {"lights", "materials"}, None)
before = take_snapshot(scene)
changes = listed(scope, "unruly")
apply(changes)
after = take_snapshot(scene)
touched = [key for key in after.blocks if after.blocks[key] != before.blocks.get(key)]
result["unruly"] = [states(changes), changes.left_out, [kind for kind, _ in touched], sun.data.animation_data, len(bpy.data.texts), len(bpy.data.materials)]

begin()
changes = listed(Scope(scene, ${ALL}, None), "structure")
apply(changes)
result["structure"] = states(changes)
save(${at("structure.blend")})

begin()
bpy.data.images.new("Stripes", 1, 1)
result["tiles"] = states(listed(Scope(scene, ${ALL}, None), "tiles"))
changes = listed(Scope(scene, ${ALL}, None), "made")
apply(changes)
result["made"] = states(changes)
result["new"] = [changes.left_out, sorted(bpy.data.images.keys()), sorted(bpy.data.node_groups.keys())]
save(${at("made.blend")})
# The world outlasts begin().
scene.world.node_tree.nodes.remove(scene.world.node_tree.nodes["Environment Texture"])

begin()
result["selection"] = list(states(listed(Scope(scene, {"lights", "objects"}, [sun]), "values")))
changes = listed(Scope(scene, ${ALL}, None), "values")
apply(changes)
result["values"] = states(changes)
save(${at("values.blend")})

begin()
cube.keyframe_insert("location", frame=9)
cube.driver_add("rotation_euler", 0)
scope = Scope(scene, {"lights", "objects"}, [sun, cube])
sun.data.energy, sun.data.angle, sun.data.name = 7, 0.5, "Renamed"
changes = listed(scope, "values")
result["meanwhile"] = states(changes)
apply(changes)
scene.frame_set(1)
result["kept"] = [round(each, 3) for each in (sun.data.energy, sun.data.angle, sun.data.color[2], cube.location.x)]
bpy.data.objects.remove(cube)
result["deleted"] = states(changes)["Cube: Location"]`);
  });

  test.each(["values", "structure", "made"] as const)(
    "renders as the run's script does, with %s",
    async (name) => {
      const rows = seen[name] as Record<string, string>;
      expect(new Set(Object.values(rows)), JSON.stringify(rows)).toEqual(new Set(["applied"]));
      const wanted = await render("start.blend", NAMES + SCRIPTS[name]);
      const change = await photometricLoss(wanted, await render("start.blend"));
      expect(change).toBeGreaterThan(0.005);
      // Blender 4 converts the lights of an older file.
      expect(await photometricLoss(wanted, await render(`${name}.blend`))).toBeLessThan(
        change / (program === DESKTOP_BLENDER ? 20 : 1000),
      );
    },
  );

  test("applies only what was allowed, and no code", () => {
    expect(seen.selection).toEqual(["Sun: Strength", "Sun: Color"]);
    const [rows, ...rest] = seen.unruly as [Record<string, string>, ...unknown[]];
    expect(rows).toMatchObject({
      "Paint: Nodes": "blocked Match adds no ShaderNodeScript.",
      "Sun: Strength": "applied",
    });
    expect(rest).toEqual([expect.arrayContaining(["Cube", "Plane"]), ["lights"], null, 0, 1]);
  });

  test("makes each new image and group once, and never takes the user's own of that name", () => {
    expect(seen.new).toEqual([[], ["Sky", "Stripes", "Stripes.001"], ["Inner", "Outer"]]);
    expect(seen.tiles).toEqual({
      "Paint: Nodes": 'blocked It needs "Stripes", which is new, and which Match cannot make.',
    });
  });

  test("keeps what the user did meanwhile, and says what is in the way", () => {
    expect(seen.meanwhile).toEqual({
      "Cube: Location": "keyed",
      "Cube: Rotation": "blocked A driver sets it.",
      "Sun: Strength": "conflict",
      "Sun: Color": "ready",
    });
    expect(seen.kept).toEqual([7, 0.5, 0.6, 0.5]);
    expect(seen.deleted).toBe("blocked");
  });

  test("copies the right scene with its unsaved paint, and writes start scripts for the selection", async () => {
    const starters = await adopt("painted.blend", painted, ["Cube"]);
    const counts = Object.values(starters ?? {}).map(({ count }) => count);
    expect(counts).toEqual([0, 1, 1, 1, 1, 1]);
    expect(starters?.camera.script).toContain('bpy.data.objects["Shot"]');
    const green = await render("start.blend", `${NAMES}shader.inputs[0].default_value = (0, 1, 0, 1)`);
    expect(await photometricLoss(green, await render("painted.blend"))).toBeLessThan(1e-5);
  });
});
