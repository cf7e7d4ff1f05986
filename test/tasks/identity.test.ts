import { cp, mkdir, rm, stat, utimes, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { exactVersion, hashCode } from "../../bridge/scoring/version.ts";
import { Workbench } from "../../bridge/workbench.ts";
import { tempFolder } from "../support/bridge.ts";
import { TINY_START, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const workbench = new Workbench({ home: tempFolder() });
let original: string;

const picture = (red: number) =>
  sharp({ create: { width: 8, height: 8, channels: 3, background: { r: red, g: 0, b: 0 } } })
    .png({ compressionLevel: 0 })
    .toBuffer();
const open = async (folder: string) => workbench.scoring.scene(await workbench.tasks.load(folder));
const hashOfTask = async (folder: string) => (await open(folder)).task.info.hash;

async function copy(name = "copy"): Promise<string> {
  const folder = join(tempFolder(), name);
  await cp(original, folder, { recursive: true });
  return folder;
}

beforeAll(async () => {
  original = await writeTinyTask(workbench);
  const script = `
image = bpy.data.images.new("Wood", 8, 8)
image.source, image.filepath_raw = "FILE", "//wood.png"
bpy.data.materials["Paint"].node_tree.nodes.new("ShaderNodeTexImage").image = image`;
  const scene = join(original, "blender_file.blend");
  const { blend, error } = await workbench.pool.run({
    scene,
    script,
    kind: "save",
  });
  if (!blend) throw new Error(error?.traceback);
  await writeFile(scene, blend);
  await writeFile(join(original, "wood.png"), await picture(10));
  await writeFile(join(original, "helper.py"), "SIZE = 1\n");
  await writeFile(join(original, "start.py"), `import helper\n${TINY_START}`);
});
afterAll(() => workbench.close());

test("a copy under another name, with other dates and line ends, is the same task", async () => {
  const folder = await copy();
  await utimes(join(folder, "wood.png"), 1, 1);
  await writeFile(join(folder, "start.py"), `import helper\n${TINY_START}`.replaceAll("\n", "\r\n"));
  await writeFile(join(folder, "notes.txt"), "Not part of the task.");
  expect(await hashOfTask(original)).toMatch(/^[0-9a-f]{64}$/);
  expect(await hashOfTask(folder)).toBe(await hashOfTask(original));
});

test("whatever decides a task's pictures, or what an agent is told, changes its hash", async () => {
  const folder = await copy();
  const write = (name: string, content: string | Buffer) => () => writeFile(join(folder, name), content);
  const hashes = [await hashOfTask(folder)];
  for (const change of [
    write("goal.py", tinyScript(0.5, 2)),
    write("helper.py", "SIZE = 2\n"),
    write("task.txt", "Move the cube."),
    write("task.json", '{"inputCameras": ["Camera3"]}'),
    write("task.json", '{"cameraEditable": true}'),
    write("task.json", '{"cameraEditable": true, "cameras": ["Camera1"]}'),
    async () => {
      const { atime, mtime } = await stat(join(folder, "wood.png"));
      await write("wood.png", await picture(20))();
      await utimes(join(folder, "wood.png"), atime, mtime);
    },
    () => rm(join(folder, "goal.py")),
    write("goal.png", await picture(30)),
    write("goal.png", await picture(40)),
  ]) {
    await change();
    hashes.push(await hashOfTask(folder));
  }
  expect(new Set(hashes).size).toBe(hashes.length);
});

test("a task names the files that its scene lacks, until they are there", async () => {
  const folder = await copy();
  const texture = join(folder, "wood.png");
  await rm(texture);
  expect((await open(folder)).task.info.missingFiles).toEqual([texture]);
  await writeFile(texture, await picture(10));
  const { info } = (await open(folder)).task;
  expect(info).not.toHaveProperty("missingFiles");
  expect(info.hash).toBe(await hashOfTask(original));
});

test("a scene knows Gymbal's exact version and the sandbox", async () => {
  const { containment } = await workbench.pool.installation();
  expect(exactVersion()).toMatch(/^\d+\.\d+\.\d+\+[0-9a-f]{12}$/);
  expect((await open(original)).environment).toMatchObject({
    gymbal: exactVersion(),
    sandbox: containment.sandbox,
  });
});

test("the version follows the code, and not its place, its line ends or what Python leaves beside it", async () => {
  const hashWith = async (files: Record<string, string>) => {
    const folder = tempFolder();
    await mkdir(join(folder, "render"));
    for (const [name, text] of Object.entries(files)) await writeFile(join(folder, "render", name), text);
    return hashCode([folder]);
  };
  const first = await hashWith({ "view.py": "seed = 0\n" });
  expect(await hashWith({ "view.py": "seed = 0\r\n", "view.pyc": "compiled" })).toBe(first);
  expect(await hashWith({ "view.py": "seed = 1\n" })).not.toBe(first);
});
