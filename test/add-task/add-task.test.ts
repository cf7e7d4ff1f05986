import { execFileSync } from "node:child_process";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import type { Locator } from "playwright-core";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

let bridge: Awaited<ReturnType<typeof startBridge>>;
let blend: string;

beforeAll(async () => {
  bridge = await startBridge({ env: { GYMBAL_WORKERS: "1" } });
  blend = join(await writeTinyTask(bridge.workbench, { cameras: [] }), "blender_file.blend");
});
afterAll(() => bridge.close());

const pick = (card: Locator, name: string, buffer: Buffer) =>
  card
    .locator("input[type=file]")
    .first()
    .setInputFiles({ name, buffer, mimeType: "application/octet-stream" });

test("a scene without cameras becomes a task: uploaded, and given a starter script and a goal", async () => {
  const page = await openPage(bridge.link("/tasks/add"));
  const card = (name: string) =>
    page.locator("section", { has: page.getByRole("heading", { name, exact: true }) });
  await page.getByLabel("Scene", { exact: true }).fill(`"${blend}x"`);
  await page.keyboard.press("Enter");
  await page.getByRole("alert").getByText("there is no such file").waitFor();

  await pick(card("Your own scene"), "Würfel.blend", await readFile(blend));
  await page.getByRole("button", { name: "Lights 1" }).click();
  await page.getByText("It still needs a goal.").waitFor();
  await pick(card("Goal"), "goal.py", iconv.encode(TINY_GOAL, "utf16le", { addBOM: true }));
  await card("Goal").getByText("2.50").waitFor();
  await page.getByRole("link", { name: "Runs" }).click();
  await page.goBack();
  await card("Goal").getByText("2.50").waitFor();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Create the task" }).click();
  await page.waitForURL(/\/tasks\/run\?task=user/);

  const task = await bridge.workbench.tasks.load("user/würfel");
  expect(task).toMatchObject({
    goalScript: TINY_GOAL,
    startScript: expect.stringContaining("light.data.energy"),
  });
  expect((await bridge.workbench.scoring.scene(task)).task.info).toMatchObject({
    family: "lighting",
    cameras: ["Camera1", "Camera2", "Camera3"],
  });
});

test("a reference picture is shown, and a drag over it chooses the part that counts", async () => {
  const page = await openPage(bridge.link("/tasks/add"));
  await page.getByLabel("Scene", { exact: true }).fill(blend);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Lights 1" }).click();
  await page.getByText("Reference", { exact: true }).click();
  const goal = page.locator("section", { has: page.getByRole("heading", { name: "Goal", exact: true }) });
  await pick(goal, "notes.png", Buffer.from("no picture"));
  await goal.getByText(/^notes\.png cannot be read as a picture/).waitFor();
  await page.getByRole("button", { name: "Remove notes.png" }).click();
  const dusk = sharp({ create: { width: 40, height: 20, channels: 3, background: "orange" } });
  await pick(goal, "dusk.tif", await dusk.tiff().toBuffer());
  const picture = page.getByRole("img", { name: "dusk.tif" });
  await expect.poll(() => picture.evaluate((image: HTMLImageElement) => image.naturalWidth)).toBe(600);
  const { width, height } = (await picture.boundingBox()) ?? expect.fail();
  const at = (x: number, y: number) => ({ x: x * width, y: y * height });
  await picture.dragTo(picture, { sourcePosition: at(0.75, 0.5), targetPosition: at(0.25, 0.1) });
  await page.getByRole("button", { name: "Create the task" }).click();
  await page.getByText("Its region 0.25, 0.1, 0.5, 0.4 is compared").waitFor();
});

test("an uploaded zip is imported with its faults listed, and can be removed", async () => {
  const page = await openPage(bridge.link("/tasks/add"));
  const script = Buffer.from(TINY_GOAL);
  const good = { "start.py": script, "goal.py": script, "blender_file.blend": await readFile(blend) };
  const archive = Buffer.from(zipSync({ lighting1: good, "<b>lighting2": { "goal.py": script } }));
  await pick(page.locator("section", { hasText: "Data sets" }), "bench_data.zip", archive);
  await page.getByText("Imported 1 task.").waitFor();
  expect(await page.getByRole("listitem").filter({ hasText: "start.py" }).innerText()).toMatch(
    /^<b>lighting2: .*has no start\.py/,
  );
  const uploads = await readdir(join(bridge.workbench.home, "uploads"), { recursive: true });
  expect(uploads.filter((name) => name.endsWith(".zip"))).toEqual([]);

  await page.getByRole("button", { name: "Remove BlenderGym's official tasks" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Remove" }).click();
  await expect
    .poll(async () => (await bridge.workbench.tasks.list()).some(({ suite }) => suite === "official"))
    .toBe(false);
});

test("an upload brings the files beside a scene: picked together, as a zip, or as a folder", async () => {
  const script = `tree = bpy.data.materials["Paint"].node_tree
node = tree.nodes.new("ShaderNodeTexImage")
node.image = bpy.data.images.new("Wood", 1, 1)
node.image.source, node.image.filepath = "FILE", "//../maps/wood.png"
tree.links.new(node.outputs[0], tree.nodes["Principled BSDF"].inputs[0])`;
  const project = tempFolder();
  const [scene, texture] = [join(project, "scenes", "room.blend"), join(project, "maps", "wood.png")];
  for (const path of [scene, texture]) await mkdir(dirname(path));
  const save = `bpy.ops.wm.save_as_mainfile(filepath=${JSON.stringify(scene)}, relative_remap=False)`;
  const open = `import bpy, os\nbpy.ops.wm.open_mainfile(filepath=${JSON.stringify(blend)})`;
  execFileSync(process.env.GYMBAL_BLENDER ?? "", ["-c", `${open}\n${script}\n${save}\nos._exit(0)`]);
  await sharp({ create: { width: 2, height: 2, channels: 3, background: "blue" } }).toFile(texture);
  const zip = join(tempFolder(), "room.zip");
  const packed = {
    scenes: { "room.blend": await readFile(scene) },
    maps: { "wood.png": await readFile(texture) },
  };
  await writeFile(zip, zipSync(packed));

  const page = await openPage(bridge.link("/tasks/add"));
  const create = async (name: string, files: string | string[], input = ":not([webkitdirectory])") => {
    await page.goto(bridge.link("/tasks/add"));
    await page.locator(`input[type=file]${input}`).first().setInputFiles(files);
    await page.getByRole("button", { name: "Lights 1" }).click();
    await page.getByRole("radio", { name: "Words" }).click();
    await page.getByLabel("Description", { exact: true }).fill("Darker.");
    await page.getByLabel("Name", { exact: true }).fill(name);
    await page.getByRole("button", { name: "Create the task" }).click();
  };
  for (const [name, files, input] of [
    ["together", [scene, texture]],
    ["zipped", zip],
    ["folder", project, "[webkitdirectory]"],
  ] as [string, string | string[], string?][]) {
    await create(name, files, input);
    await page.waitForURL(/\/tasks\/run\?task=user/);
    const { folder } = await bridge.workbench.tasks.load(`user/${name}`);
    expect(await readFile(join(folder ?? "", "files", "maps", "wood.png"))).toEqual(await readFile(texture));
  }

  await create("alone", scene);
  await page
    .getByRole("alert")
    .getByText(/room\.blend renders with files.*\s\.\.\/maps\/wood\.png/s)
    .waitFor();
  await page.getByLabel("Go on if files are missing").check();
  await page.getByRole("button", { name: "Create the task" }).click();
  await page.getByText("Created user/alone.").waitFor();
});

test("an uploaded file stays in its folder, whatever it is called", async () => {
  const { path: folder } = await (await bridge.request("/tasks/uploads/folders", {})).json();
  const send = (name: string, into: string) =>
    bridge.request(`/tasks/uploads?${new URLSearchParams({ name, folder: into })}`, "text");
  expect(await (await send("../../a.txt", folder)).json()).toEqual({
    path: join(folder, "file", "file", "a.txt"),
  });
  expect((await send("a.txt", tempFolder())).status).toBe(400);
});

test("a mesh with its material becomes an object to build", async () => {
  const page = await openPage(bridge.link("/tasks/add"));
  const card = page.locator("section", { has: page.getByRole("heading", { name: "An object to build" }) });
  await pick(card, "notes.txt", Buffer.from("no mesh"));
  await card.getByText("Choose a mesh").waitFor();
  const files = {
    "tent.mtl": "newmtl red\nKd 1 0 0\n",
    "tent.obj": "mtllib tent.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n",
  };
  await card.locator("input[type=file]").setInputFiles(
    Object.entries(files).map(([name, text]) => ({
      name,
      buffer: Buffer.from(text),
      mimeType: "text/plain",
    })),
  );
  await card.getByText("The goal is the mesh tent.obj.").waitFor();
  await expectAccessible(page);
  await card.getByRole("button", { name: "Create the task" }).click();
  await page.waitForURL(/\/tasks\/run\?task=user/);
  const { info, goalFolder } = await bridge.workbench.tasks.load("user/tent");
  expect([info.family, (await readdir(`${goalFolder}`)).sort()]).toEqual(["modeling", Object.keys(files)]);
});
