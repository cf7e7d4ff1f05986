import { execFile } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { isPython } from "../../bridge/blender/launch.ts";
import { announce } from "../../bridge/desktop/announce.ts";
import { thisProcess } from "../../bridge/store/owner.ts";
import { VERSION } from "../../bridge/support/version.ts";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { askAfter } from "../support/jobs.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const bridge = await startBridge();
const { workbench, server } = bridge;
afterAll(() => bridge.close());

async function dial(hello: object = { v: 1, type: "hello", role: "desktop", blender: "4.5.0" }) {
  const socket = new WebSocket(`${server.origin}/api/blender`, {
    headers: { authorization: `Bearer ${server.token}` },
  });
  onTestFinished(() => socket.terminate());
  const heard: Record<string, unknown>[] = [];
  socket.on("message", (frame, isBinary) => isBinary || heard.push(JSON.parse(String(frame))));
  await once(socket, "open");
  socket.send(JSON.stringify(hello));
  return { socket, heard, last: () => heard.at(-1) };
}

test("the zip passes Blender's extension check, installs as an extension, and unloads", async (context) => {
  const { program, environment } = await workbench.pool.installation();
  context.skip(
    environment.blender.localeCompare("4.2", "en", { numeric: true }) < 0,
    "Extensions need Blender 4.2.",
  );
  const folder = tempFolder();
  const { path } = (await gymbal(["addon", "-o", folder, "--json"], { GYMBAL_HOME: folder })).json();
  expect(readdirSync(folder)).toContain("launcher.json");
  const script = `
import bpy, os, sys, subprocess, addon_utils, bl_pkg
zip, folder = ${JSON.stringify([path, folder])}
tool = os.path.join(os.path.dirname(bl_pkg.__file__), "cli", "blender_ext.py")
subprocess.run([sys.executable, tool, "validate", zip], check=True)
bpy.context.preferences.extensions.repos.new(name="Test", module="test", custom_directory=os.path.join(folder, "repo"))
bpy.ops.extensions.package_install_files(filepath=zip, repo="test", enable_on_install=True)
name = "bl_ext.test.gymbal"
print("version", *addon_utils.module_bl_info(sys.modules[name])["version"])
assert bpy.context.preferences.addons[name].preferences.connect_at_start is False
assert hasattr(bpy.types, "GYMBAL_PT_follow")
bpy.ops.preferences.addon_disable(module=name)
assert not hasattr(bpy.types, "GYMBAL_PT_main")
sys.stdout.flush()
os._exit(0)
`;
  // Not in a worker, which may start no process.
  const flags = isPython(program) ? ["-c"] : ["-b", "--python-exit-code", "1", "--python-expr"];
  const env = { PATH: process.env.PATH, HOME: folder, BLENDER_USER_RESOURCES: folder };
  const { stdout, stderr } = await promisify(execFile)(program, [...flags, script], { env });
  const output = stdout + stderr;
  expect(output).toContain(`version ${VERSION.split(/\D/, 3).join(" ")}`);
  expect(output).not.toContain("Traceback");
});

test("a worker does not load the sidebar", async () => {
  const code = 'import sys; result = ["gymbal" in sys.modules, "gymbal.desktop" in sys.modules]';
  const { value } = await askAfter(workbench.pool, { scene: null }, code);
  expect(value).toEqual([true, false]);
});

test("a bridge announces itself to its user alone, and clears away dead bridges", async () => {
  const home = tempFolder();
  const folder = join(home, "bridges");
  const withdraw = await announce(home, { port: 1, token: "first" });
  writeFileSync(join(folder, "2.json"), JSON.stringify({ owner: { ...thisProcess(), since: 0 } }));
  const withdrawLater = await announce(home, { port: 3, token: "later" });
  expect(readdirSync(folder)).toEqual(["1.json", "3.json"]);
  withdrawLater();
  expect(JSON.parse(readFileSync(join(folder, "1.json"), "utf8"))).toMatchObject({ port: 1, token: "first" });
  if (process.platform !== "win32") expect(statSync(join(folder, "1.json")).mode & 0o777).toBe(0o600);
  withdraw();
  expect(readdirSync(folder)).toEqual([]);
});

test("an add-on of another version is told which side to change", async () => {
  const { socket } = await dial({ v: 2, type: "hello" });
  const [, reason] = await once(socket, "close");
  expect(String(reason)).toMatch(/add-on speaks protocol 2.*Install the add-on from this Gymbal\.$/);
});

test("Blenders follow side by side, and none is sent a script that a worker stopped", async () => {
  const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
  const log = await workbench.runs.create("external", { task, settings: TINY });
  const recorder = await workbench.runs.recorder(log);
  await recorder.prepare();
  const [stuck, live] = [await dial(), await dial()];
  await expect.poll(live.last).toMatchObject({ type: "nothing" });
  await bridge.request("/follow", { run: log.id, node: null });
  await expect.poll(stuck.last).toMatchObject({ type: "show", node: "start" });

  stuck.socket.pause();
  const key = (stuck.last() as { scene: { key: string } }).scene.key;
  for (let count = 0; count < 40; count++)
    stuck.socket.send(JSON.stringify({ v: 1, type: "scene.get", key }));
  await recorder.add({ id: "1.1", parent: "start", origin: "person", script: "x = 1" });
  log.append({ type: "run.selected", node: "1.1" });
  await expect.poll(live.last).toMatchObject({ type: "show", node: "1.1", script: "x = 1" });

  const kept = { "1.2": "sys.exit()", "1.3": `open(${JSON.stringify(join(task, "start.py"))}, "a")` };
  for (const [id, script] of Object.entries(kept)) {
    await recorder.add({ id, parent: "start", origin: "person", script });
    await bridge.request("/follow", { run: log.id, node: id });
    await expect.poll(live.last).toMatchObject({ message: expect.stringContaining(`${id} is not run here`) });
    expect(live.heard.map((message) => message.script)).not.toContain(script);
  }
  expect((await bridge.request("/follow", { run: log.id, node: "7.7" })).ok).toBe(false);
  expect((await bridge.request("/follow", { run: "none", node: null })).status).toBe(404);
  log.release();
});
