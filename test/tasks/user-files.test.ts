import { existsSync } from "node:fs";
import { cp, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import sharp, { type Sharp } from "sharp";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { createTask, outlineScene } from "../../bridge/authoring/create.ts";
import { joinStarters, NewTask } from "../../bridge/protocol/add-task.ts";
import { NO_METRICS } from "../../bridge/protocol/evaluation.ts";
import { hashFile } from "../../bridge/support/hash.ts";
import { readBlendVersion } from "../../bridge/tasks/blend-file.ts";
import { readPicture } from "../../bridge/tasks/picture.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { blendAfter } from "../support/jobs.ts";
import { savedByBlender } from "../support/plain-blender.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
const SCENE = "blender_file.blend";
let clean: string;
let cleanLoss: number;
let goalPicture: Buffer;

beforeAll(async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  clean = await writeTinyTask(workbench, { cameras: ["Camera"] });
  const { score, goal } = await evaluate(clean);
  cleanLoss = score.metrics.pl ?? Number.NaN;
  goalPicture = await workbench.store.blobs.read(goal.views[0]?.image ?? "");
});
afterAll(() => workbench.close());

async function evaluate(name: string, script?: string) {
  const task = await workbench.tasks.load(name);
  return (await workbench.scoring.scorer(task, { settings: TINY })).evaluate(script ?? task.startScript);
}

/** The clean task with some files changed, or removed where null. */
async function variant(files: Record<string, string | Buffer | null>, name = "placement1") {
  const folder = join(tempFolder(), name);
  await cp(clean, folder, { recursive: true });
  await mkdir(join(folder, "renders", "goal"), { recursive: true });
  for (const [path, content] of Object.entries(files)) {
    await (content === null ? rm(join(folder, path)) : writeFile(join(folder, path), content));
  }
  return folder;
}

const resave = (script: string) => blendAfter(workbench, script, join(clean, SCENE));

const withTexture = (path: string) =>
  resave(`image = bpy.data.images.new("Wood", 1, 1)
image.source, image.filepath = "FILE", ${JSON.stringify(path)}
tree = bpy.data.materials["Paint"].node_tree
node = tree.nodes.new("ShaderNodeTexImage")
node.image = image
tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs[0])`);

describe("files as people save them", () => {
  test("an awkward path, UTF-16, a code page and a gzipped scene score as the clean task does", async () => {
    const files = {
      "start.py": iconv.encode(TINY_START.replaceAll("\n", "\r\n"), "utf16le", { addBOM: true }),
      "goal.py": iconv.encode(`# coding: cp1251\n# Куб\n${TINY_GOAL}`, "cp1251"),
      [SCENE]: gzipSync(await readFile(join(clean, SCENE))),
    };
    expect(cleanLoss).toBeGreaterThan(0);
    expect((await evaluate(await variant(files, `Zoë's "scène" #1 100%`))).score.metrics.pl).toBe(cleanLoss);
  });

  test("so does a scene that Blender compressed, whose version can still be read", async () => {
    const open = `bpy.ops.wm.open_mainfile(filepath=${JSON.stringify(join(clean, SCENE))})`;
    const folder = await variant({ [SCENE]: await readFile(await savedByBlender(open, "compress=True")) });
    const [major, minor] = (await workbench.pool.installation()).environment.blender.split(".").map(Number);
    expect((await readFile(join(folder, SCENE))).toString("hex", 0, 4)).toBe("28b52ffd");
    expect(await readBlendVersion(join(folder, SCENE))).toEqual({ major, minor });
    expect((await evaluate(folder)).score.metrics.pl).toBe(cleanLoss);
  });

  test.each<[string, (picture: Sharp) => Sharp, number]>([
    ["render.png", (picture) => picture.ensureAlpha(), 0],
    ["render1.png", (picture) => picture.toColourspace("rgb16"), 0],
    ["render1.webp", (picture) => picture.webp({ lossless: true }), 0],
    [
      "render1.tif",
      (picture) => picture.rotate(270).withMetadata({ orientation: 6 }).tiff({ compression: "none" }),
      0,
    ],
    [
      "Render1.JPG",
      (picture) =>
        picture
          .rotate(270)
          .withMetadata({ orientation: 6 })
          .jpeg({ quality: 100, chromaSubsampling: "4:4:4" }),
      1e-4,
    ],
    ["render1.png", (picture) => picture.resize(96, 96, { kernel: "nearest" }), 1e-3],
  ])("the goal as %s (form %#) scores as its script does", async (name, convert, tolerance) => {
    const picture = await convert(sharp(goalPicture)).toBuffer();
    const folder = await variant({ "goal.py": null, [`renders/goal/${name}`]: picture });
    const { metrics } = (await evaluate(folder, TINY_GOAL)).score;
    expect(metrics.pl).toBeLessThanOrEqual(tolerance);
    expect(metrics.cd).toBeNull();
  });

  test("a grey goal is its RGB twin", async () => {
    const path = join(tempFolder(), "grey.png");
    await sharp(goalPicture).toColourspace("b-w").toFile(path);
    const grey = await sharp(path).extractChannel(0).raw().toBuffer();
    const read = await sharp(await readPicture(path))
      .raw()
      .toBuffer();
    expect([...read]).toEqual([...grey].flatMap((value) => [value, value, value]));
  });
});

describe("faults are named", () => {
  const savedBy = async (version: string) => {
    const bytes = await readFile(join(clean, SCENE));
    bytes.write(version, bytes.indexOf("v") + (bytes.includes("BLENDER17") ? 2 : 1));
    return bytes;
  };

  test.each<[RegExp, () => Promise<Record<string, string | Buffer | null>>]>([
    [
      /has no camera\. Add one named Camera1/,
      async () => ({ [SCENE]: await resave('bpy.data.objects.remove(bpy.data.objects["Camera"])') }),
    ],
    [/no camera named Camera2/, async () => ({ "goal.py": null, "renders/goal/render2.png": goalPicture })],
    [/no camera named Top/, async () => ({ "task.json": '{"cameras": ["Top"]}' })],
    [/task\.json cannot be used: version/, async () => ({ "task.json": '{"version": 2}' })],
    [
      /blender_file\.blend is a Git LFS pointer/,
      async () => ({ [SCENE]: "version https://git-lfs.github.com/spec/v1\n" }),
    ],
    [
      /saved by Blender 9\.1, which is newer than this Blender/,
      async () => ({ [SCENE]: await savedBy("901") }),
    ],
    [
      /cannot open .*blender_file\.blend/,
      async () => ({ [SCENE]: (await readFile(join(clean, SCENE))).subarray(0, 999) }),
    ],
    [
      /goal script of .* fails on line 2: KeyError/,
      async () => ({ "goal.py": '\nbpy.data.objects["Lamp"]' }),
    ],
  ])("%s", async (message, files) => {
    await expect(evaluate(await variant(await files()))).rejects.toThrow(message);
  });

  test("a missing texture is a warning, which ends once the file is there", async () => {
    const folder = await variant({ [SCENE]: await withTexture("//wood.png") });
    const warnings = async () =>
      (await workbench.scoring.scene(await workbench.tasks.load(folder))).task.warnings;
    expect(await warnings()).toEqual([
      expect.stringContaining(`texture "Wood": ${join(folder, "wood.png")} is missing`),
    ]);
    await writeFile(join(folder, "wood.png"), goalPicture);
    expect(await warnings()).toEqual([]);
  });
});

describe("the user's own task", () => {
  const create = (task: object) =>
    createTask(workbench, NewTask.parse({ blend: join(clean, SCENE), startScript: TINY_START, ...task }));

  test("starter scripts leave the scene as it is, and hold its values", async () => {
    const shaped = await resave(`cube = bpy.data.objects["Cube"]
cube.name = 'The "cube"'
cube.shape_key_add(name="Basis")
lean = cube.shape_key_add(name="Lean\\\\é")
lean.data[1].co.x -= 1
lean.value = 0.25`);
    const folder = await variant({ [SCENE]: shaped, "start.py": "", "goal.py": "" });
    const outline = await outlineScene(workbench, join(folder, SCENE));
    const script = joinStarters(outline, ["lights", "shape-keys", "objects", "materials"]);
    expect(Object.values(outline.starters).map(({ count }) => count)).toEqual([1, 0, 1, 2, 1]);
    for (const line of [
      "light.data.energy = 1.0",
      ".value = 0.25",
      "(0.8, 0.15, 0.1, 1.0)",
      "item.location = (0.0, 0.0, 0.75)",
    ])
      expect(script).toContain(line);
    expect((await evaluate(folder, script)).score.metrics.pl).toBeLessThan(1e-7);
    expect(
      (await evaluate(folder, script.replace("value = 0.25", "value = 1"))).score.metrics.pl,
    ).toBeGreaterThan(1e-4);
  });

  test("cameras are added to a copy, each sees the subject, and textures come along", async () => {
    const folder = await variant({ [SCENE]: await withTexture("//wood.png"), "wood.png": goalPicture });
    const blend = join(folder, SCENE);
    const before = await hashFile(blend);
    const { task, warnings } = await create({
      name: "Zoë's Cube",
      blend,
      goalScript: TINY_GOAL,
      addCameras: true,
    });
    expect(await hashFile(blend)).toBe(before);
    await rm(folder, { recursive: true });
    expect([task.id, task.cameras, warnings]).toEqual([
      "user/zoë-s-cube",
      ["Camera1", "Camera2", "Camera3"],
      [],
    ]);
    const { score, goal } = await evaluate(task.id, `${TINY_GOAL}cube.hide_render = True`);
    expect(new Set(goal.views.map(({ image }) => image)).size).toBe(3);
    for (const { pl } of score.views) expect(pl).toBeGreaterThan(1e-3);
    expect((await workbench.scoring.scene(await workbench.tasks.load(task.id))).task.warnings).toEqual([]);
  });

  test("a goal in words has no metrics, and says why", async () => {
    const { task } = await create({ name: "words", description: "Brighter." });
    const { score, goal } = await evaluate(task.id);
    expect(score.metrics).toEqual(NO_METRICS);
    expect(goal.unavailable.pl).toMatch(/text alone/);
    await expect(create({ name: "Words", description: "Darker." })).rejects.toThrow(/user\/words already/);
  });

  test("a task that cannot work is not kept, and does not displace its namesake", async () => {
    const { folder } = await create({ name: "kept", description: "Brighter." });
    await expect(create({ name: "kept", replace: true, goalScript: "1 +" })).rejects.toThrow(
      /goal script of user\/kept fails on line 1/,
    );
    await expect(create({ name: "aimless" })).rejects.toThrow(/needs a goal/);
    expect(existsSync(join(folder, "task.txt"))).toBe(true);
    expect((await workbench.tasks.load("user/kept")).info.goal).toBe("text");
  });

  test("the command generates a start script and adds cameras to a scene that has none", async () => {
    const bare = await resave('bpy.data.objects.remove(bpy.data.objects["Camera"])');
    const folder = await variant({ [SCENE]: bare, "goal.png": goalPicture });
    const flags = [
      "--blend",
      join(folder, SCENE),
      "--draft",
      "lights",
      "--goal-image",
      join(folder, "goal.png"),
    ];
    const created = await gymbal(["tasks", "create", "sun", ...flags, "--add-cameras", "--json"], {
      GYMBAL_HOME: workbench.home,
    });
    expect(created.json().task).toMatchObject({
      id: "user/sun",
      family: "lighting",
      goal: "pictures",
      inputCameras: ["Camera1"],
    });
    const { score } = await evaluate("user/sun");
    expect(score.views.map(({ pl }) => pl !== null)).toEqual([true, false, false]);
    expect(score.metrics.pl).toBe(score.views[0]?.pl);
  });
});
