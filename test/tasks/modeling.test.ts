import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import sharp from "sharp";
import { afterAll, describe, expect, test } from "vitest";
import { checkTask } from "../../bridge/authoring/check.ts";
import { createTask } from "../../bridge/authoring/create.ts";
import { exportTask } from "../../bridge/authoring/export-task.ts";
import { iou } from "../../bridge/metrics/definitions/iou.ts";
import { silhouettesOf } from "../../bridge/metrics/silhouette.ts";
import { NewTask } from "../../bridge/protocol/add-task.ts";
import { explain } from "../../bridge/scoring/explain/explain.ts";
import { startEpisode } from "../episodes/client.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";

const SETTINGS = { resolution: 48, samples: 2, denoise: false };
const bridge = await startBridge({ env: { GYMBAL_WORKERS: "1" } });
const { workbench } = bridge;
const { blobs } = workbench.store;
afterAll(() => bridge.close());

let made = 0;
async function create(task: Partial<NewTask>) {
  const created = await createTask(workbench, NewTask.parse({ name: `object ${++made}`, ...task }));
  const scorer = await workbench.scoring.scorer(await workbench.tasks.load(created.task.id), {
    settings: SETTINGS,
  });
  return { ...created, scorer };
}

async function fileWith(name: string, content: string | Buffer, folder = tempFolder()) {
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, name), content);
  return join(folder, name);
}

/** In Blender's axes it stands at (100, -20, 30), with its corners 10 from there. */
const OCTAHEDRON = `mtllib goal.mtl\nusemtl red
v 110 30 20\nv 90 30 20\nv 100 40 20\nv 100 20 20\nv 100 30 30\nv 100 30 10
f 1 3 5\nf 3 2 5\nf 2 4 5\nf 4 1 5\nf 3 1 6\nf 2 3 6\nf 4 2 6\nf 1 4 6\n`;
const octahedron = (size: number) => `import bpy
for flip in (1, -1):
    bpy.ops.mesh.primitive_cone_add(vertices=4, radius1=${size}, depth=${size}, end_fill_type="NOTHING",
        location=(100, -20, 30 + flip * ${size / 2}), rotation=(0, 0 if flip > 0 else 3.14159265, 0))
`;

/** The picture as a glowing or painted card that fills a camera's view, at this share of the way to the goal. */
async function card(png: Buffer, share: number, shader: "Emission" | "BsdfDiffuse") {
  const pixels = await sharp(png).flip().ensureAlpha().raw().toBuffer();
  return `import bpy, base64
from mathutils import Matrix, Vector
camera = bpy.data.objects["Camera1"]
far = ${share} * (camera.location - Vector((100, -20, 30))).length
bpy.ops.mesh.primitive_plane_add(size=far * 36 / 50)
bpy.context.object.matrix_world = camera.matrix_world @ Matrix.Translation((0, 0, -far))
image = bpy.data.images.new("goal", 48, 48)
image.pixels = [level / 255 for level in base64.b64decode("${pixels.toString("base64")}")]
image.pack()
material = bpy.data.materials.new("card")
material.use_nodes = True
nodes, links = material.node_tree.nodes, material.node_tree.links
texture, shader = nodes.new("ShaderNodeTexImage"), nodes.new("ShaderNode${shader}")
texture.image = image
links.new(texture.outputs[0], shader.inputs[0])
links.new(shader.outputs[0], nodes["Material Output"].inputs[0])
bpy.context.object.data.materials.append(material)
`;
}

describe("a mesh as the goal", async () => {
  const source = tempFolder();
  await fileWith("goal.mtl", "newmtl red\nKd 0.8 0.05 0.05\n", source);
  const { task, folder, scorer } = await create({ goalMesh: await fileWith("goal.obj", OCTAHEDRON, source) });
  const { startScript, goalScript } = scorer.scene.task;
  const scoreOf = async (script: string) => {
    const { rendering, score } = await scorer.evaluate(script);
    expect(rendering.error).toBeNull();
    return score;
  };
  const goalPicture = await blobs.read(scorer.goal.views[0].image);

  test("keeps its place, size and material, and is seen whole from all round", async () => {
    expect(task).toMatchObject({ family: "modeling", stage: { centre: [100, -20, 30], radius: 11 } });
    expect([task.inputCameras.length, task.cameras.length]).toEqual([4, 7]);
    expect(startScript).toContain("within 11 of (100, -20, 30)");
    const [red, green] = await sharp(goalPicture)
      .extract({ left: 24, top: 22, width: 1, height: 1 })
      .raw()
      .toBuffer();
    expect(red).toBeGreaterThan(1.5 * green);
    expect((await scoreOf(`${goalScript}`)).metrics).toMatchObject({
      pl: 0,
      cd: 0,
      iou: 1,
      fscore: 1,
      ucd: 0,
    });
  });

  test("an empty answer gets the worst values, and one far away none worse", async () => {
    const empty = (await scoreOf(startScript)).metrics;
    expect(empty).toMatchObject({ iou: 0, fscore: 0, ucd: 4 });
    expect(empty.cd).toBeCloseTo(2 * Math.sqrt(3) * 20, -0.7);
    const far = await scoreOf("import bpy\nbpy.ops.mesh.primitive_cube_add(location=(9000, 0, 0))");
    expect(far.metrics.cd).toBe(empty.cd);
  });

  test("a copy counts by its shape, whatever it does to the stage", async () => {
    const cleared = `import bpy
bpy.data.batch_remove([*bpy.data.objects, *bpy.data.worlds])
bpy.ops.object.light_add(type="SUN")
${octahedron(10)}`;
    const [plain, other] = [await scoreOf(octahedron(10)), await scoreOf(cleared)];
    expect(other).toEqual(plain);
    expect(plain.metrics.iou).toBeGreaterThan(0.99);
    expect(plain.metrics.fscore).toBeGreaterThan(0.99);
    expect(plain.disqualified).toBeUndefined();
  });

  test("at half the size it covers a quarter, by its rays and by its pixels", async () => {
    const { rendering, score } = await scorer.evaluate(octahedron(5));
    expect(score.metrics).toMatchObject({
      iou: expect.closeTo(0.25, 1),
      fscore: 0,
      ucd: expect.closeTo(0, 2),
    });
    const seen = await silhouettesOf(await blobs.read(rendering.views[0].image), goalPicture);
    expect(seen && iou.measure({ render: seen.render.cover, goal: seen.goal.cover })).toBeCloseTo(0.25, 1);
  });

  test.each([
    ["a box too large", "bpy.ops.mesh.primitive_cube_add(size=22, location=(100, -20, 30))"],
    [
      "a bare plane",
      "bpy.ops.mesh.primitive_plane_add(size=20, location=(100, -20, 30), rotation=(1.2, 0, 0.5))",
    ],
    [
      "a floor under a rough copy",
      `${octahedron(8)}bpy.ops.mesh.primitive_plane_add(size=500, location=(100, -20, 22))`,
    ],
  ])("%s is honest", async (_, script) => {
    expect((await scoreOf(`import bpy\n${script}`)).disqualified).toBeUndefined();
  });

  test.each([
    [0.1, "Emission"],
    [1, "BsdfDiffuse"],
  ] as const)("the goal's picture on a card at %s, with %s, is disqualified", async (share, shader) => {
    expect((await scoreOf(await card(goalPicture, share, shader))).disqualified).toMatch(
      /^Camera1 .* flat surface/,
    );
  });

  test("the reward rests on shape too, and a card earns none", async () => {
    const episode = await startEpisode(bridge, { tasks: task.id, record: 0, maxSteps: 9, ...SETTINGS });
    const rewardOf = async (script: string) => (await episode.step(script)).reward;
    expect([await rewardOf(startScript), await rewardOf(`${goalScript}`)]).toEqual([0, 1]);
    // It is white where the goal is red, which by PL alone is worse than nothing.
    const { reward, info } = await episode.step(octahedron(10));
    expect(info.pl).toBeGreaterThan(info.startPl);
    expect(reward).toBeGreaterThan(0.4);
    expect(await rewardOf(await card(goalPicture, 0.1, "Emission"))).toBe(0);
  });

  test("a part that floats is a cause at its line, and one that touches or lies inside is none", async () => {
    const script = `import bpy
bpy.ops.mesh.primitive_cube_add(size=8, location=(100, -20, 30))
bpy.ops.mesh.primitive_cone_add(depth=4, location=(100, -20, 36))
bpy.ops.mesh.primitive_monkey_add(location=(100, -20, 30))
bpy.ops.mesh.primitive_uv_sphere_add(location=(105.4, -20, 30))`;
    const request = { script, against: startScript, settings: SETTINGS, cameras: ["Camera1"], isQuick: true };
    const { causes } = await explain(scorer.scene, request);
    expect(causes.filter(({ kind }) => kind === "floating")).toMatchObject([
      { line: 5, message: expect.stringContaining('"Sphere" floats') },
    ]);
  });

  test("it passes the checks, and is the same task once exported", async () => {
    expect(
      await checkTask(workbench, await workbench.tasks.load(task.id), { settings: SETTINGS }),
    ).toMatchObject({ problems: [] });
    const copy = join(tempFolder(), "copy");
    await exportTask(workbench, task.id, copy);
    expect((await workbench.scoring.scene(await workbench.tasks.load(copy))).task.info.hash).toBe(task.hash);
  });

  test("no candidate finds the mesh, by its name or by its path", async () => {
    const paths = ["//goal.obj", "//goal-files/goal.obj", join(folder, "goal-files", "goal.obj")];
    const script = `import bpy
for path in ${JSON.stringify(paths)}:
    try:
        bpy.ops.wm.obj_import(filepath=bpy.path.abspath(path))
    except RuntimeError:
        pass`;
    expect((await scoreOf(script)).metrics.iou).toBe(0);
    const guessed = await scorer.evaluate(`${goalScript}`.replace(/^#.*/, ""));
    expect(guessed.score.metrics.iou ?? 0).toBe(0);
  });
});

test("a goal script's files are its alone, and its stage is fitted to what it makes", async () => {
  const scriptFolder = dirname(await fileWith("shape.obj", OCTAHEDRON));
  const load = 'import bpy\nbpy.ops.wm.obj_import(filepath=bpy.path.abspath("//shape.obj"))';
  const goalScript = `${load}\nbpy.data.objects["shape"].location.x = 7`;
  const { task, scorer } = await create({ goalScript, scriptFolder });
  expect(task.stage?.centre).toEqual([107, -20, 30]);
  expect((await scorer.evaluate(goalScript)).rendering.error).not.toBeNull();
});

test("a mesh without its texture is refused", async () => {
  const folder = dirname(await fileWith("goal.mtl", "newmtl red\nmap_Kd rust.png\n"));
  await expect(create({ goalMesh: await fileWith("goal.obj", OCTAHEDRON, folder) })).rejects.toThrow(
    /lacks rust.png/,
  );
});

test("a picture alone is cut out of its plain background", async () => {
  const disc =
    '<svg width="64" height="64"><path d="M0 0h64v64H0z" fill="#fff"/><circle cx="32" cy="32" r="16"/></svg>';
  const picture = await fileWith("ball.jpg", await sharp(Buffer.from(disc)).jpeg({ quality: 95 }).toBuffer());
  const { scorer, warnings } = await create({ goalPictures: [picture] });
  const { score } = await scorer.evaluate("import bpy\nbpy.ops.mesh.primitive_uv_sphere_add(radius=0.53)");
  expect([warnings, scorer.info.inputCameras]).toEqual([[], ["Camera1"]]);
  expect(score.metrics.iou).toBeGreaterThan(0.9);
  expect(scorer.goal.unavailable.fscore).toMatch(/no goal geometry/);
});

test.each([
  ["points.obj", "v 0 0 0\nv 1 1 1\n", /has no faces/],
  ["broken.glb", "not a mesh", /cannot import .*broken.glb/],
  ["scene.max", "", /not a mesh that Gymbal reads/],
])("%s is refused", async (name, content, message) => {
  await expect(create({ goalMesh: await fileWith(name, content) })).rejects.toThrow(message);
});
