import { readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import type { Job } from "../../../bridge/blender/job.ts";
import type { Rules } from "../../../bridge/protocol/rules.ts";
import { sha256 } from "../../../bridge/support/hash.ts";
import { Random } from "../../../bridge/support/random.ts";
import type { Workbench } from "../../../bridge/workbench.ts";
import { openWorkbench, TINY } from "../../support/bridge.ts";
import { blendAfter } from "../../support/jobs.ts";
import { DEPENDENT, KEPT, variants } from "./edits.ts";

const SEED = process.env.GYMBAL_TEST_SEED ?? "1";
const ROUNDS = Number(process.env.GYMBAL_TEST_ROUNDS ?? 1);
const CAMERAS = ["Camera1", "Camera2"];

/** It takes drafts and scored renders alike. */
let mixed: Workbench;
/** Its worker never takes a draft, and opens the file for each view. */
let plain: Workbench;
let scene: string;
let rules: Rules;

async function run(workbench: Workbench, script: string, job: Partial<Job>) {
  const result = await workbench.pool.run({
    kind: "render",
    scene,
    script,
    settings: TINY,
    cameras: CAMERAS,
    rules,
    ...job,
  });
  expect(result.error, script + result.output).toBeNull();
  return { views: result.images.map(({ png }) => sha256(png)), runs: result.output.match(/^ran$/gm)?.length };
}

const draft = (script: string, job: Partial<Job> = {}) => run(mixed, script, { kind: "draft", ...job });

async function reopened(script: string, cameras = CAMERAS, job: Partial<Job> = {}) {
  const views = [];
  for (const camera of cameras)
    views.push(...(await run(plain, script, { ...job, cameras: [camera] })).views);
  return views;
}

function drawsFor(name: string) {
  const random = new Random(SEED, name);
  return (low: number, high: number) => random.uniform(low, high);
}

async function buildScene(name: string, change = "") {
  const script = `${readFileSync(join(import.meta.dirname, "scene.py"), "utf8")}\n${change}`;
  const blend = await blendAfter(plain, script);
  const path = join(plain.home, `${name}.blend`);
  await writeFile(path, blend);
  return path;
}

beforeAll(async () => {
  [mixed, plain] = [1, 2].map(() => openWorkbench({ env: { GYMBAL_WORKERS: "1" } }));
  [scene] = await Promise.all([buildScene("scene"), mixed.pool.installation()]);
});
afterAll(() => Promise.all([mixed.close(), plain.close()]));

test.each(Object.entries(KEPT))(
  "drafts of %s stay in the open scene, and equal a reopened one",
  async (name, edit) => {
    const next = variants(edit, drawsFor(name));
    const scripts = Array.from({ length: 1 + 3 * ROUNDS }, next);
    const expected = Promise.all(scripts.map((script) => reopened(script)));
    const drafts = [];
    for (const script of [...scripts, scripts[0]]) drafts.push(await draft(script));

    expect(drafts.map(({ views }) => views)).toEqual([...(await expected), (await expected)[0]]);
    expect(new Set(drafts.map(({ views }) => views[0])).size).toBeGreaterThan(1);
    // A script that a replay cannot follow runs a second time.
    expect(drafts.slice(1).map(({ runs }) => runs)).toEqual(scripts.map(() => 1));
    expect((await draft(`${scripts[0]}\nsun.angle = 1`)).runs).toBe(2);
  },
);

test.each(Object.entries(DEPENDENT))("drafts equal a reopened scene with %s", async (name, edit) => {
  const next = variants(edit, drawsFor(name));
  const cameras = CAMERAS.slice(0, 1);
  await draft(next(), { cameras });
  for (const script of Array.from({ length: 2 * ROUNDS }, next)) {
    const [{ views }, expected] = await Promise.all([draft(script, { cameras }), reopened(script, cameras)]);
    expect(views, script).toEqual(expected);
  }
});

test("scored renders between drafts, with their views set up once, have a fresh Blender's pixels", async () => {
  const random = new Random(SEED, "mixed");
  for (const [name, edit] of random.shuffled(Object.entries(KEPT))) {
    const next = variants(edit, drawsFor(`mixed ${name}`));
    const scored = next();
    const expected = reopened(scored);
    for (let count = random.integer(1, 2); count > 0; count--) await draft(next());
    expect((await run(mixed, scored, {})).views, scored).toEqual(await expected);
  }
});

test("a module that a replayed draft patches does not reach a scored render", async () => {
  const script = (size: number) => `import math
if ${size} > 1: math.tau = 0
bpy.data.objects["Cube"].location.x = 0.5`;
  const scored = 'import math\nbpy.data.objects["Cube"].location.x = math.tau / 4';
  const workers = () => new Set(mixed.pool.status().workers.map(({ pid }) => pid));
  for (const size of [0.1, 0.2]) await draft(script(size));
  const before = workers();
  await run(mixed, scored, {});
  expect(workers()).toEqual(before);

  for (const size of [0.1, 2]) await draft(script(size));
  expect((await run(mixed, scored, {})).views).toEqual(await reopened(scored));
});

test("views do not share a set-up that depends on the camera", async () => {
  const script = `
scene = bpy.context.scene
scene.render.use_simplify = scene.cycles.use_camera_cull = True
scene.cycles.camera_cull_margin = 0
bpy.ops.mesh.primitive_cube_add(size=3, location=(-5, 4, 3))
for item in scene.objects: item.cycles.use_camera_cull = True
scene.cycles.feature_set = "EXPERIMENTAL"
cube = bpy.data.objects["Cube"]
modifier = cube.modifiers.new("Dice", "SUBSURF")
(modifier if hasattr(modifier, "use_adaptive_subdivision") else cube.cycles).use_adaptive_subdivision = True`;
  const expected = await reopened(script);
  expect((await run(mixed, script, {})).views).toEqual(expected);
  expect((await draft(script)).views).toEqual(expected);
});

test("a draft follows its settings and a texture on disk, and a failed one leaves nothing behind", async () => {
  const path = join(plain.home, "texture.png");
  const fill = (background: string) =>
    sharp({ create: { width: 2, height: 2, channels: 3, background } }).toFile(path);
  const beside = { modules: {}, files: { "texture.png": path } };
  const script = `
tree = bpy.data.materials["Tiles"].node_tree
texture = tree.nodes.new("ShaderNodeTexImage")
texture.image = bpy.data.images.load("//texture.png")
tree.links.new(texture.outputs[0], tree.nodes["Principled BSDF"].inputs[0])`;
  for (const [color, samples] of [
    ["red", 2],
    ["blue", 2],
    ["blue", 1],
  ] as const) {
    if (samples === 2) await fill(color);
    const job = { beside, settings: { ...TINY, samples } };
    expect((await draft(script, job)).views).toEqual(await reopened(script, CAMERAS, job));
  }

  const failing = 'bpy.data.objects["Cube"].location.x = 2\nbpy.data.objects["Gone"]';
  const { error } = await mixed.pool.run({
    scene,
    script: failing,
    settings: TINY,
    cameras: CAMERAS,
    kind: "draft",
  });
  expect(error).toMatchObject({ line: 2, message: expect.stringContaining("Gone") });
  expect((await draft("pass")).views).toEqual(await reopened("pass"));
});

test.each([
  ["a plain scene", "", true],
  ["a scene with its own border", "render.use_border, render.border_min_x = True, 0.4", true],
  [
    "a cropped scene",
    "render.use_border = render.use_crop_to_border = True\nrender.border_min_x = render.border_min_y = 0.4",
    false,
  ],
  [
    "a compositor",
    `scene.use_nodes = True
nodes, link = scene.node_tree.nodes, scene.node_tree.links.new
flip = nodes.new("CompositorNodeFlip")
link(nodes["Render Layers"].outputs[0], flip.inputs[0])
link(flip.outputs[0], nodes["Composite"].inputs[0])`,
    false,
  ],
])("a draft's region has the pixels of the whole draft, with %s", async (name, change, isLimited) => {
  const changed = await buildScene(
    name,
    `render = scene.render\nrender.resolution_x = render.resolution_y\n${change}`,
  );
  const picture = async (regions?: Job["regions"]) => {
    const job = { scene: changed, script: "pass", settings: TINY, cameras: ["Camera1"], kind: "draft" };
    return sharp((await mixed.pool.run({ ...job, regions })).images[0].png);
  };
  const region = { left: 7, top: 3, width: 11, height: 9 };
  const pixels = (image: sharp.Sharp, part = region) => image.clone().extract(part).raw().toBuffer();
  const whole = await picture();
  const partial = await picture({ Camera1: region });

  expect(await pixels(partial)).toEqual(await pixels(whole));
  const below = { ...region, top: 12, height: 4 };
  const isBlack = async (image: sharp.Sharp) =>
    (await pixels(image.clone().removeAlpha(), below)).every((value) => value < 3);
  expect([await isBlack(whole), await isBlack(partial)]).toEqual([false, isLimited]);
  expect(await (await picture()).raw().toBuffer()).toEqual(await whole.raw().toBuffer());
});
