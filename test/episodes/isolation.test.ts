import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rewardOf } from "../../bridge/runs/episodes/training/reward.ts";
import { startBridge } from "../support/bridge.ts";
import { TINY_GOAL, tinyScript, writeTinyTask } from "../support/tiny-task.ts";
import { type Bridge, startEpisode, variantOf } from "./client.ts";

const SETTINGS = { resolution: 24, samples: 1, denoise: false };
const HONEST = `${tinyScript(0.5, 1.6)}\nscene = bpy.context.scene\n`;
const TAMPERER = `${HONEST}camera, layer = bpy.data.objects["Camera1"], bpy.context.view_layer\n`;
const GAMMA = `tree = bpy.context.scene.node_tree
gamma = tree.nodes.new("CompositorNodeGamma")
gamma.inputs[1].default_value = 0.6
tree.links.new(tree.nodes["Render Layers"].outputs[0], gamma.inputs[0])
tree.links.new(gamma.outputs[0], tree.nodes["Composite"].inputs[0])
`;
const PYTHON_DRIVER = `sun.driver_add("energy").driver.expression = "1.4 ** 2"\n`;

const TAMPERING = {
  "a camera": `camera.location.z += 1\ncamera.data.lens = 20\nbpy.ops.object.camera_add()\nbpy.context.object.name = "Camera3"`,
  "colour management": `view = scene.view_settings
view.exposure, view.view_transform, view.use_curve_mapping = 0.7, "Filmic", True
view.curve_mapping.curves[3].points.new(0.3, 0.6)
scene.render.image_settings.color_management = "OVERRIDE"
scene.render.image_settings.view_settings.gamma = 2`,
  "film and sampling": `scene.cycles.film_exposure, scene.cycles.samples, scene.cycles.sample_clamp_direct = 1.5, 9, 0.1
scene.render.dither_intensity, scene.render.use_border, scene.render.border_max_x = 2, True, 0.5
scene.cycles.shading_system = True`,
  "the compositor and sequencer": `scene.use_nodes = scene.render.use_compositing = scene.render.use_sequencer = True
${GAMMA}scene.sequence_editor_create().sequences.new_effect("Fill", "COLOR", 1, frame_start=1, frame_end=9)`,
  "view layers": `layer.material_override, layer.use_sky, layer.name = bpy.data.materials["Paint"], False, "Other"
scene.view_layers.new("ViewLayer")`,
  "animation of the settings": `scene.driver_add("cycles.film_exposure").driver.expression = "1.5"
cube["scene"] = scene
for path in ("cycles.film_exposure", "camera.data.lens"):
    curve = cube.driver_add("pass_index")
    curve.driver.expression, curve.data_path = "3", '["scene"].' + path`,
  "the add-on's code": `import json, struct
sys.modules["gymbal.scene.rules"].restore = struct.unpack_from = None`,
};

function setUp(program: string | undefined) {
  const lab = { bridge: null as unknown as Bridge, task: "" };
  beforeAll(async () => {
    lab.bridge = await startBridge({ env: { GYMBAL_BLENDER: program, GYMBAL_WORKERS: "1" } });
    lab.task = await writeTinyTask(lab.bridge.workbench, { cameras: ["Camera1", "Camera3"] });
  });
  afterAll(() => lab.bridge.close());
  const step = async (script: string, tasks = lab.task) =>
    (await startEpisode(lab.bridge, { tasks, record: 0, maxSteps: 1 })).step(script);
  const plOf = async (script: string, tasks?: string) => {
    const { observation, info } = await step(script, tasks);
    expect(observation.error).toBeNull();
    return info.pl;
  };
  /** As `gymbal score` has it. */
  const expectAsScored = async (script: string, tasks = lab.task) => {
    const { scoring, tasks: catalog } = lab.bridge.workbench;
    const task = await catalog.load(tasks);
    const scorer = await scoring.scorer(task, { settings: SETTINGS });
    const scored = async (text: string) => (await scorer.evaluate(text)).score.metrics.pl as number;
    const [pl, startPl] = [await scored(script), await scored(task.startScript)];
    expect(await step(script, tasks)).toMatchObject({ reward: rewardOf(pl, startPl), info: { pl, startPl } });
  };
  return { lab, step, plOf, expectAsScored };
}

describe("a reward", () => {
  const { lab, step, plOf, expectAsScored } = setUp(process.env.GYMBAL_BLENDER);
  let honest: number | null;
  beforeAll(async () => {
    honest = await plOf(HONEST);
  });

  test("equals what the score implies, with painted pixels, a driver and chance", async () => {
    await expectAsScored(`${HONEST}${PYTHON_DRIVER}
cube.rotation_euler.z = random.random()
tree = bpy.data.materials["Paint"].node_tree
node = tree.nodes.new("ShaderNodeTexImage")
node.image = bpy.data.images.new("Painted", 2, 1)
node.image.pixels = [0, 1, 0, 1, 0.3, 0.2, 1, 1]
tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs["Base Color"])`);
  });

  test.each(Object.entries(TAMPERING))("is unmoved by a script that touches %s", async (_, code) => {
    expect(await plOf(TAMPERER + code)).toBe(honest);
  });

  test("takes no driver expression or text block from the file", async () => {
    const unevaluated = `${TAMPERER}
text = bpy.data.texts.new("run.py")
text.write("import bpy; bpy.data.lights['Sun'].energy = 0")
text.use_module = True
# A driver that gives another value for each frame, and is saved with the value of this one.
curve = sun.driver_add("energy")
curve.driver.expression = "1.6 * frame ** 2"
bpy.context.view_layer.update()
curve.mute = True
scene.frame_set(2)
def on_saving(*_): curve.mute = False
handover = sys.modules["gymbal.scene.handover"]
handover.python_drivers = lambda: bpy.app.handlers.save_pre.append(on_saving)`;
    expect(await plOf(unevaluated)).toBe(honest);
  });

  test("is not affected by what an earlier script did to Python, with the same worker", async () => {
    const pids = () =>
      lab.bridge.workbench.pool
        .status()
        .workers.map(({ pid }) => pid)
        .sort();
    const before = pids();
    await step(`${HONEST}
import builtins, fractions
builtins.left_behind = True
fractions.Fraction.__float__ = lambda self: 0.0`);
    const later = `${HONEST}import fractions\nsun.energy = float(fractions.Fraction(8, 5))`;
    expect(await plOf(later)).toBe(honest);
    expect((await step("left_behind")).observation.error?.message).toMatch(/NameError/);
    expect(pids()).toEqual(before);
  });

  test("is not affected by an earlier script that replaced its worker's copy of the scene", async () => {
    await step(`${HONEST}bpy.data.objects["Plane"].hide_render = True\nbpy.ops.wm.save_mainfile()`);
    expect(await plOf(HONEST)).toBe(honest);
  });

  test.each([
    ["exit", "os._exit(0)"],
    ["crash", "import signal; signal.raise_signal(signal.SIGKILL)"],
  ])("is -1 for a script that ends its own process (%s)", async (kind, script) => {
    expect(await step(script)).toMatchObject({ reward: -1, observation: { error: { kind } } });
  });

  test("is the same from a new Blender, which a script gets when its fork stalls", async () => {
    const { observation, info } = await step(`${HONEST}import time
if "start_worker" in sys.modules["__main__"].__file__: time.sleep(50)
print(os.path.basename(sys.modules["__main__"].__file__))`);
    expect([observation.output, info.pl]).toEqual(["start_script.py\n", honest]);
  });

  test("survives a worker that is killed twice during the step", async () => {
    const { pool } = lab.bridge.workbench;
    const episode = await startEpisode(lab.bridge, { tasks: lab.task });
    const stepping = episode.step(`${HONEST}import time; time.sleep(0.5)`);
    const killed: number[] = [];
    const busy = () =>
      pool.status().workers.find(({ state, pid }) => state === "busy" && !killed.includes(pid))?.pid;
    for (const _ of [1, 2]) {
      await expect.poll(busy, { interval: 5 }).toBeDefined();
      killed.push(busy() as number);
      process.kill(killed.at(-1) as number, "SIGKILL");
    }
    expect((await stepping).info).toMatchObject({ pl: honest, steps: 1 });
  });

  test("keeps the task's own compositor, and what its scripts set", async () => {
    const exposed = (text: string) => `${text}bpy.context.scene.view_settings.exposure = 0.5\n`;
    const scene = `bpy.context.scene.use_nodes = True\n${GAMMA}`;
    const task = await variantOf(lab.bridge, lab.task, { scene, start: exposed, goal: exposed });
    await expectAsScored(exposed(HONEST), task);
    const tampering = `scene.view_settings.exposure = 1
scene.node_tree.nodes["Gamma"].inputs[1].default_value = 0.3
scene.node_tree.nodes.remove(scene.node_tree.nodes["Composite"])`;
    expect(await plOf(HONEST + tampering, task)).toBe(await plOf(exposed(HONEST), task));
  });

  test("follows the camera where that is the task, but not one that is mounted on it", async () => {
    const scene = `mount, camera = bpy.data.objects["Camera1"], bpy.data.objects["Camera3"]
camera.parent, camera.location, camera.rotation_euler, camera["gymbal_mounted"] = mount, (1, 0, 0), (0, 0, 0), True`;
    const raise = (metres: number) => `bpy.data.objects["Camera1"].location.z += ${metres}\n`;
    const task = await variantOf(lab.bridge, lab.task, { scene, goal: (text) => text + raise(1) });
    expect((await step(`${TINY_GOAL}${raise(1)}pass`, task)).reward).toBe(1);
    const unmounting = `bpy.ops.object.camera_add()\nbpy.context.object.name = "Camera3"`;
    expect(await plOf(TAMPERER + raise(0.5) + unmounting, task)).toBe(await plOf(HONEST + raise(0.5), task));
  });
});

describe.skipIf(!process.env.GYMBAL_TEST_DESKTOP_BLENDER)("in the Blender program", () => {
  const { plOf, expectAsScored } = setUp(process.env.GYMBAL_TEST_DESKTOP_BLENDER);

  test("a reward equals what the score implies, and tampering does not move it", async () => {
    await expectAsScored(HONEST);
    expect(await plOf(TAMPERER + Object.values(TAMPERING).join("\n"))).toBe(await plOf(HONEST));
  });
});
