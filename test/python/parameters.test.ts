import { parser } from "@lezer/python";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  type Change,
  findParameters,
  type Parameter,
  setParameters,
} from "../../bridge/python/parameters.ts";
import { InputError } from "../../bridge/support/errors.ts";

const summary = (script: string) =>
  findParameters(script).map(({ group, label, kind, value }) => `${group} / ${label}: ${kind} ${value}`);

const NODE_WRANGLER = `
from infinigen.core.nodes.node_wrangler import Nodes, NodeWrangler

@node_utils.to_nodegroup('nodegroup_rib', singleton=False, type='GeometryNodeTree')
def nodegroup_rib(nw: NodeWrangler):
    group_input = nw.new_node(Nodes.GroupInput, expose_input=[('NodeSocketFloat', 'Rib Width', 0.2500)])
    circle = nw.new_node(Nodes.CurveCircle, input_kwargs={'Resolution': 12, 'Radius': group_input.outputs[0]})

def shader_clay(nw: NodeWrangler, rand=False):
    grain = nw.new_node(Nodes.NoiseTexture, input_kwargs={'Scale': 14.0000}, attrs={'noise_dimensions': '4D'})
    ramp = nw.new_node(Nodes.ColorRamp, input_kwargs={'Fac': grain.outputs["Fac"]})
    ramp.color_ramp.elements.new(0)
    ramp.color_ramp.elements[1].position = 0.6200
    ramp.color_ramp.elements[1].color = [0.4000, 0.2000, 0.1000, 1.0000]
    mix = nw.new_node(Nodes.Mix, input_kwargs={0: 0.8000, 7: (0.1, 0.1, 0.9, 1.0)}, attrs={'blend_type': 'OVERLAY'})
    nw.new_node(Nodes.MaterialOutput, input_kwargs={'Surface': mix}, attrs={'is_active_output': True})

surface.add_geomod(bpy.context.active_object, nodegroup_rib)
surface.add_material(bpy.context.active_object, shader_clay)
`;

describe("finding parameters", () => {
  test.each([
    ['bpy.data.shape_keys["Key"].key_blocks["Jaw open"].value = 0', "Key / Jaw open: number 0"],
    ['set_shape("Smile", value=0.25)', "Set shape / Smile: number 0.25"],
    ["lamp.data.energy = 40", "Lamp / Energy: number 40"],
    ["lamp.data.color = (1, 0.5, .25)", "Lamp / Color: colour 1,0.5,0.25"],
    ['sun = bpy.data.lights.new("L", "SUN")', "Sun / Type: choice SUN"],
    ['bpy.data.objects["Sofa"].location = Vector((-1.5, 2, 0))', "Sofa / Location: vector -1.5,2,0"],
    ['bpy.data.objects["Sofa"].location.x += 0.4', "Sofa / Location x: number 0.4"],
    ["cube.rotation_euler[2] = math.radians(30)", "Cube / Rotation euler 2: angle 30"],
    ["cube.hide_render = True", "Cube / Hide render: boolean true"],
    ['nodes["Glass"].inputs["Roughness"].default_value = 1e-1', "Glass / Roughness: number 0.1"],
    ["petals = 8\nfor i in range(petals):\n    pass", "null / Petals: count 8"],
    ['nw.new_node(Input, expose_input=[("NodeSocketInt", "Leaves", -22)])', "New node / Leaves: count -22"],
    ['def turn(name, degrees):\n    pass\nturn("Chair", 45.0)', "Chair / Turn: angle 45"],
    ['# é 😀\nput(name="Vase", baseHeight=-0.5)', "Vase / Base height: number -0.5"],
  ])("%s", (script, expected) => {
    expect(summary(script)).toEqual([expected]);
  });

  test.each([
    ['OAK = (0.4, 0.2, 0.1)\nbsdf.inputs["Base Color"].default_value = (*OAK, 1)', "colour"],
    ["def paint(c):\n    m.diffuse_color = (*c, 1)\nOAK = (0.4, 0.2, 0.1)\npaint(OAK)", "colour"],
    ["def paint(name, c):\n    m.diffuse_color = c + (1,)\npaint('Oak', (0.4, 0.2, 0.1))", "colour"],
    ['COLORS = {"oak": (0.4, 0.2, 0.1)}', "colour"],
    ["def paint(r, g, b):\n    m.diffuse_color = (r, g, b, 1)\npaint(0.4, 0.2, 0.1)", "fraction"],
    ["color2 = uniform(0.4, 0.5)", "fraction"],
    ["tip = (0.4, 0.2, 0.1)\nball.location = tip", "position"],
  ])("knows a colour by its use, so that it is not searched below 0: %s", (script, quantity) => {
    expect(findParameters(script).find(({ value }) => String(value).startsWith("0.4"))).toMatchObject({
      quantity,
    });
  });

  test("reads the node wrangler's style", () => {
    expect(summary(NODE_WRANGLER)).toEqual([
      "Group input / Rib width: number 0.25",
      "Circle / Resolution: count 12",
      "Grain / Scale: number 14",
      "Ramp / Element 1 position: number 0.62",
      "Ramp / Element 1 color: colour 0.4,0.2,0.1",
      "Mix / Input 0: number 0.8",
      "Mix / Input 7: colour 0.1,0.1,0.9",
      "Mix / Blend type: choice OVERLAY",
    ]);
  });

  test.each([
    ['def f(n, w):\n    print(w)\n    mesh.shape_keys.key_blocks[n].value = w\nf("Smile", 0.4)', "shape-key"],
    [
      'def f(n, size):\n    all = mesh.shape_keys.key_blocks\n    for k in all:\n        k.value = size\nf("A", size=0.4)',
      "shape-key",
    ],
    ["def g(e):\n    lamp.energy = e\ndef f(p):\n    g(p)\nf(40)", "power"],
    ["def f(c):\n    lamp.color = c\nf((0.9, 0.5, 0.2))", "colour"],
    ["def f(angle):\n    cube.rotation_euler.z = math.radians(angle)\nf(5.0)", "degrees"],
    ['def set_shape(name, value):\n    objects[name].scale.z = value\nset_shape("Vase", 2.0)', "magnitude"],
    ["def f(p):\n    f(p)\nf(2.5)", "other"],
  ])("reads what a function does with its argument: %s", (script, quantity) => {
    expect(findParameters(script)).toMatchObject([{ quantity }]);
  });

  test("reads new lights and ramp stops as models write them", () => {
    const script = `
rim_data = bpy.data.lights.new("Rim", type="SPOT")
rim_data.energy = 300
holder = bpy.data.objects.new("Rim", object_data=rim_data)
holder.location = (1, 2, 3)
bpy.ops.object.light_add(location=(0, 0, 4))
fill = bpy.context.active_object
fill.data.energy = 20
stop = ramp.color_ramp.elements.new(0.4)
`;
    expect(summary(script)).toEqual([
      "Rim / Type: choice SPOT",
      "Rim / Energy: number 300",
      "Rim / Location: vector 1,2,3",
      "Fill / Location: vector 0,0,4",
      "Fill / Energy: number 20",
      "Stop / Element position: number 0.4",
    ]);
  });

  test("takes a long list for data", () => {
    expect(summary(`corners = [${"(0.5, 1.5, 2.5), ".repeat(500)}]\nsize = 2.0`)).toEqual([
      "null / Size: number 2",
    ]);
  });

  test("pairs several targets with their values", () => {
    expect(summary("width, depth = 2.0, 3.0")).toEqual(["null / Width: number 2", "null / Depth: number 3"]);
  });

  test.each([
    "a = items[3][-1][1:2]",
    "if size > 0.5:\n    print(1.5, f'{size * 2.5}')",
    "half = size / 2 + 2.0 ** x",
    "bpy.context.scene.cycles.samples = 64",
    "node.location = (200, -100)",
    "mask = 0xFF\nroot = 2j",
    "mat.use_nodes = True",
    'node(domain="POINT")',
    "def never_called():\n    size = 0.3",
    "def centre(obj, scale=1.0):\n    return (obj.low + obj.high) * 0.5\ncentre(a)",
    '"""size = 3.0"""  # depth = 2.0',
  ])("skips %s", (script) => {
    expect(findParameters(script)).toEqual([]);
  });
});

describe("rewriting", () => {
  const rewrite = (script: string, value: Change["value"]) =>
    setParameters(
      script,
      findParameters(script).map((parameter) => ({ parameter, value })),
    );

  test("keeps floats, integers, quotes, alpha and untouched literals as they were written", () => {
    expect(rewrite("size = 0.5  # m", [2])).toBe("size = 2.0  # m");
    expect(rewrite("count = 4", [6.4])).toBe("count = 6");
    expect(rewrite("tint = [0.5000, 0.1, 0, 1.0]", [0.5, 0.1 + 0.2, 1])).toBe("tint = [0.5000, 0.3, 1, 1.0]");
    expect(rewrite("lamp.type = 'SUN'", "SPOT")).toBe("lamp.type = 'SPOT'");
  });

  test("writes every digit that it is given", () => {
    expect(rewrite("x = 1.5", [123456.789])).toBe("x = 123456.789");
    expect(rewrite("x = 1.5", [0.10000000149011612])).toBe("x = 0.10000000149011612");
  });

  test("lets no text but a value into the script", () => {
    expect(() => rewrite("lamp.type = 'SUN'", "'; import os; '")).toThrow(InputError);
    for (const value of [[Number.NaN], [1, 2], "1", true]) {
      expect(() => rewrite("size = 0.5", value)).toThrow(/no value for the number Size/);
    }
  });

  const STATEMENTS = [
    "lamp.data.energy = 12.5",
    "offset = height - 0.25 * -3.0",
    "paint('Vase é', color=(0.1, 0.2, 0.3, 1.0),  # glaze\n      shiny=True)",
    "grid = make(count=7, location=[-1, + 2.0, 3e-2])",
    'lamp.data.type = "AREA"',
    "if items[0] > 2:\n    tilt = math.radians(-20)",
    NODE_WRANGLER,
  ];
  const scripts = fc
    .tuple(fc.array(fc.constantFrom(...STATEMENTS), { minLength: 1 }), fc.constantFrom("\n", "\r\n"))
    .map(([statements, end]) => `${statements.join("\n")}\n`.replaceAll("\n", end));

  function anyValue(parameter: Parameter): fc.Arbitrary<Change["value"]> {
    if (parameter.kind === "boolean") return fc.boolean();
    if (parameter.kind === "choice") return fc.constantFrom(...parameter.options);
    const unit = parameter.kind === "count" ? 1 : 1000;
    const [low, high] = parameter.range;
    const one = fc
      .integer({ min: Math.ceil(low * unit) + 0, max: Math.floor(high * unit) })
      .map((n) => n / unit);
    return fc.array(one, { minLength: parameter.value.length, maxLength: parameter.value.length });
  }

  test("any values read back from valid Python, under the same labels, with the rest untouched", () => {
    const cases = scripts.chain((script) => {
      const changes = findParameters(script).map((p) =>
        anyValue(p).map((value) => ({ parameter: p, value })),
      );
      return fc.tuple(fc.constant(script), fc.tuple(...changes));
    });
    const blanked = (script: string) =>
      findParameters(script)
        .flatMap(({ spans }) => spans)
        .reduceRight((text, { from, to }) => `${text.slice(0, from)}_${text.slice(to)}`, script);
    fc.assert(
      fc.property(cases, ([script, changes]) => {
        const rewritten = setParameters(script, changes);
        parser.configure({ strict: true }).parse(rewritten);
        expect(findParameters(rewritten).map(({ label, kind, value }) => [label, kind, value])).toEqual(
          changes.map(({ parameter, value }) => [parameter.label, parameter.kind, value]),
        );
        expect(blanked(rewritten)).toBe(blanked(script));
      }),
    );
  });

  test("a damaged script gives ordered spans, and its own values leave it as it is", () => {
    fc.assert(
      fc.property(scripts, fc.nat(), fc.nat(40), fc.string(), (whole, at, cut, noise) => {
        const from = at % whole.length;
        const script = whole.slice(0, from) + noise + whole.slice(from + cut);
        const parameters = findParameters(script);
        const ends = parameters.flatMap(({ spans }) => spans.flatMap((span) => [span.from, span.to]));
        expect(ends).toEqual(ends.toSorted((a, b) => a - b));
        const same = parameters.map((parameter) => ({ parameter, value: parameter.value }));
        expect(setParameters(script, same)).toBe(script);
      }),
      { numRuns: 300 },
    );
  });
});
