import { execFileSync } from "node:child_process";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import sharp from "sharp";
import { afterAll, describe, expect, test, vi } from "vitest";
import { createTask } from "../../bridge/authoring/create.ts";
import { NewTask } from "../../bridge/protocol/add-task.ts";
import { ScriptFolder, type Secrets } from "../../bridge/scoring/script-folder.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";

async function folderOf(files: Record<string, string | Uint8Array>) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), content);
  }
  return folder;
}

async function brought(folder: string, name: string, secrets: Partial<Secrets> = {}) {
  const beside = new ScriptFolder([folder], { goalScript: null, goalPictures: [], ...secrets });
  const { files, modules } = await beside.filesFor(`load("//${name}")`);
  return Object.keys({ ...files, ...modules }).filter((found) => found !== name);
}

const plain = (background: string) =>
  sharp({ create: { width: 8, height: 8, channels: 3, background } })
    .png()
    .toBuffer();

describe("an asset brings the files that it names", () => {
  test.each<[string, string | Uint8Array, string[]]>([
    ["a.mtl", "map_Kd -s 2 2 2 old wood.png\r\n", ["old wood.png"]],
    ["a.mtl", "map_Kd .\\Maps\\OLD_WOOD.PNG", ["maps/old wood.png"]],
    ["a.mtl", "map_Kd C:\\Users\\me\\wood.png", ["wood.png"]],
    ["a.obj", "v 1.0e-05 0.5 0", ["a.mtl"]],
    [
      "m/a.gltf",
      '{"uri":"..\\/maps\\/old%20wood.png","uri":"caf\\u00e9.bin"}',
      ["maps/old wood.png", "m/café.bin"],
    ],
    ["a.dae", "<init_from>file://./r&amp;d.png</init_from>", ["r&d.png"]],
    ["a.usda", "asset inputs:file = @./skin.<UDIM>.png@", ["skin.1001.png", "skin.1002.png"]],
    ["a.fbx", "S\b\0\0\0wood.pngA\x01", ["wood.png"]],
    ["a.blend", gzipSync("BLENDER-v279\0//wood.png\0"), ["wood.png"]],
    ["a.blend", Buffer.from("28b52ffdffff", "hex"), []],
    ["a.usdc", "PXR-USDC and no more", []],
    ["a.json", '["m/b.obj"]', ["m/b.obj", "m/b.mtl"]],
  ])("%s, case %#", async (name, content, expected) => {
    const decoys = ["wood.png", "diary.txt", "skin.png", "m/other.bin"];
    const present = Object.fromEntries([...decoys, ...expected].map((file) => [file, ""]));
    const found = await brought(await folderOf({ ...present, [name]: content }), name);
    expect(found.filter((file) => file !== "wood.png" || expected.includes(file))).toEqual(expected);
  });

  test("but no goal under any name, no module, no source scene, and nothing outside its folder", async () => {
    const picture = await plain("red");
    const secret = { "goal.py": TINY_GOAL, "answer.txt": TINY_GOAL, "answer.py": "x = 1", "final.blend": "" };
    const pictures = { "renders/goal/render1.png": picture, "wanted.png": picture };
    const named = [
      ...Object.keys({ ...secret, ...pictures }),
      "../outside.png",
      "renders",
      "*.png",
      "ok.png",
    ];
    const inside = { ...secret, ...pictures, "ok.png": "", "a.mtl": named.join("\n") };
    const parent = await folderOf({
      "outside.png": "",
      ...Object.fromEntries(Object.entries(inside).map(([name, content]) => [`task/${name}`, content])),
    });
    const secrets = { goalScript: TINY_GOAL, goalPictures: [join(parent, "task/renders/goal/render1.png")] };
    expect(await brought(join(parent, "task"), "a.mtl", secrets)).toEqual(["ok.png"]);
  });
});

describe("a new task", () => {
  const workbench = openWorkbench({ env: { GYMBAL_WORKERS: "1" } });
  afterAll(() => workbench.close());
  const IMPORTS = [
    'bpy.ops.wm.obj_import(filepath=bpy.path.abspath("//models/crate.obj"))',
    'bpy.ops.import_scene.gltf(filepath=bpy.path.abspath("//models/crate.gltf"))',
    'bpy.ops.import_scene.fbx(filepath=bpy.path.abspath("//models/crate.fbx"))',
    'bpy.ops.wm.usd_import(filepath=bpy.path.abspath("//models/crate.usdc"))',
    'bpy.ops.wm.link(directory=bpy.path.abspath("//models/crate.blend") + "/Object", filename="Crate")',
  ];

  test("keeps what Blender's importers need, and not a goal picture that an asset names", async () => {
    vi.spyOn(console, "error").mockImplementation(() => {});
    const blend = join(await writeTinyTask(workbench, { cameras: ["Camera1"] }), "blender_file.blend");
    const scriptFolder = await folderOf({
      "models/maps/blaue Färbung.png": await plain("blue"),
      "wanted.png": await plain("red"),
      "notes.txt": "See wanted.png",
    });
    execFileSync(process.env.GYMBAL_BLENDER ?? "", [packagePath("test", "tasks", "assets.py"), scriptFolder]);
    const startScript = `${TINY_START}open("notes.txt")\n${IMPORTS.join("\n")}\n`;
    const goalPictures = [join(scriptFolder, "wanted.png")];
    const made = NewTask.parse({
      name: "crates",
      blend,
      scriptFolder,
      startScript,
      goalPictures,
      sameCamera: true,
    });
    const { task, warnings } = await createTask(workbench, made);
    expect(warnings).toEqual([]);
    await rm(scriptFolder, { recursive: true });

    const scene = await workbench.scoring.scene(await workbench.tasks.load(task.id));
    const report =
      'print([list(image.pixels[:3]) for image in bpy.data.images], os.path.exists("wanted.png"))';
    for (const line of IMPORTS) {
      const { error, output } = await scene.run({
        kind: "render",
        script: `${line}\n${report}`,
        settings: TINY,
        cameras: [],
      });
      expect([line, error, output]).toEqual([line, null, expect.stringContaining("[[0.0, 0.0, 1.0]] False")]);
    }
  });
});
