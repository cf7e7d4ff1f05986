import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { announcedPort } from "../../bridge/desktop/announce.ts";
import { noteLauncher } from "../../bridge/desktop/launcher.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { DESKTOP_BLENDER, startDesktopBlender } from "../support/desktop-blender.ts";
import { type ModelServer, startModelServer } from "../support/model-server.ts";
import { NAMES, USER_SCENE } from "./match-scene.ts";

describe.skipIf(!DESKTOP_BLENDER)("Match in Blender's window", () => {
  const home = tempFolder();
  let blender: Awaited<ReturnType<typeof startDesktopBlender>>;
  let bridge: Awaited<ReturnType<typeof startBridge>> | undefined;
  let models: ModelServer;

  const PANEL = `${NAMES}from gymbal.desktop.match.matcher import matcher
options = bpy.context.window_manager.gymbal_match\n`;
  const act = (python: string) => blender.run(PANEL + python);
  const value = (expression: string) => act(`result = ${expression}`);
  const settled = async () => {
    await expect.poll(() => value("matcher.state")).not.toMatch(/connecting|working/);
    return value("f'{matcher.state} {matcher.message}'.strip()");
  };
  const press = async (answer = "") => {
    await act(`bpy.ops.gymbal.match(answer="${answer}")`);
    return settled();
  };
  const rows = () => value("{f'{row.title}: {row.label}': row.state for row in matcher.changes.rows}");
  /** The sidebar opens on another tab, so its panel is also drawn in a popover, where a fault would be printed. */
  const draw = () =>
    act(`
bpy.ops.wm.call_panel(name="GYMBAL_PT_match", keep_open=False)`);

  beforeAll(async () => {
    models = await startModelServer();
    blender = await startDesktopBlender(home);
    await blender.run(USER_SCENE);
    await act(`
sun.data.energy = 3
scene.render.image_settings.file_format = "JPEG"
options.picture = scene.render.filepath = ${JSON.stringify(join(blender.folder, "photo.jpg"))}
scene.render.resolution_percentage = 500
bpy.ops.render.render(write_still=True)
scene.render.resolution_percentage = 100
sun.data.energy = 1
options.minutes = 5
bpy.ops.ed.undo_push(message="Ready")`);
  });
  afterAll(async () => {
    await blender?.close();
    await bridge?.close();
    await models?.close();
  });

  test("starts Gymbal if it must, and ends it with the add-on", async () => {
    expect(await press()).toMatch(/^failed .*Start it once yourself/);
    await noteLauncher(home);
    await act('options.picture, options.words = "", "Dusk"');
    expect(await press()).toMatch(/^failed Words alone need a model/);
    expect(await announcedPort(home)).not.toBeNull();
    await blender.run(
      'for turn in (bpy.ops.preferences.addon_disable, bpy.ops.preferences.addon_enable): turn(module="gymbal")',
    );
    await expect.poll(() => announcedPort(home)).toBeNull();
  });

  test("fits a picture with no key, stops, and applies the ticked changes as one undo step", async () => {
    const { OPENAI_API_KEY, OPENAI_BASE_URL } = models.env;
    bridge = await startBridge({ home, env: { OPENAI_API_KEY, OPENAI_BASE_URL, GYMBAL_SANDBOX: "" } });
    const { runs } = bridge.workbench.store;
    await act(`
options.picture, options.words, options.method = scene.render.filepath, "", "fit"
options.reach = "selection"
for item in scene.objects:
    item.select_set(item == sun)`);
    // Bubblewrap is not found at first.
    vi.stubEnv("PATH", home);
    expect(await press().finally(vi.unstubAllEnvs)).toMatch(/^consent/);
    expect([runs.list().total, bridge.workbench.consent.isGiven()]).toEqual([0, false]);
    await draw();
    await act(`
bpy.ops.gymbal.match(answer="consent")
cube.location.z = 2
bpy.ops.ed.undo_push(message="Meanwhile")`);
    const isClose = () => runs.list().runs.some(({ start, best }) => (best.pl ?? 1) < (start.pl ?? 0) / 20);
    await expect
      .poll(async () => isClose() || (await value("matcher.state not in ('connecting', 'working')")))
      .toBe(true);
    expect(isClose(), String(await value("matcher.message"))).toBe(true);
    expect(await value("sorted(matcher.pictures)")).toEqual(["before", "goal", "result"]);
    await draw();
    await act("bpy.ops.gymbal.stop_match()");
    expect(await settled()).toMatch(/^done/);
    expect(await value("[sun.data.energy, bpy.data.filepath, bpy.data.is_dirty]")).toEqual([1, "", true]);

    await draw();
    await act(`
for row, tick in zip(matcher.changes.rows, options.ticks):
    tick.use = row.label == "Strength"
bpy.ops.gymbal.apply_match("EXEC_DEFAULT", True)`);
    const scene = "[sun.data.energy, *sun.data.color, cube.location.z]";
    expect(await value(scene)).toEqual([expect.toSatisfy((energy) => energy > 2), 1, 1, 1, 2]);
    await blender.run("bpy.ops.ed.undo()");
    expect(await value(scene)).toEqual([1, 1, 1, 1, 2]);
    await expect.poll(rows).toMatchObject({ "Sun: Strength": "ready" });
    await act("sun.data.energy = 5");
    await expect.poll(rows).toMatchObject({ "Sun: Strength": "conflict" });
    expect(await value("matcher.ticked()")).toEqual([]);
  });

  test("leaves an ordinary run and no task, and the run's files go with it", async () => {
    const { workbench, request, link } = bridge as NonNullable<typeof bridge>;
    const [run] = workbench.store.runs.list().runs;
    expect(await value("matcher.run_link")).toBe(link(`/runs/${run?.id}`));
    expect(run).toMatchObject({ config: { generator: "fit" }, task: { cameras: ["Shot"] } });
    expect(await workbench.tasks.library.entries()).toEqual([]);
    const tried = await workbench.runs.try(run?.id ?? "", 'import bpy\nbpy.data.lights["Sun"].energy = 3');
    expect(tried.score?.metrics.pl).toBeLessThan((run?.start.pl ?? 0) / 10);
    expect((await request(`/runs/${run?.id}`, undefined, "DELETE")).ok).toBe(true);
    expect(await readdir(join(home, "matches"))).toEqual([]);
  });

  test("asks the tool agent where a model is set up, and leaves out what it may not change", async () => {
    const script = `${NAMES}shader.inputs[0].default_value = (0, 0, 1, 1)\nsun.data.energy = 9`;
    models.queue.push(
      { calls: [{ name: "try_script", input: { script } }] },
      { calls: [{ name: "submit", input: { candidate: "c1" } }] },
    );
    await act(`
options.picture, options.words, options.method = "", "Make the cube blue", "auto"
options.lights, options.materials, options.reach = False, True, "scene"`);
    expect(await press()).toMatch(/^done/);
    expect(models.requests[0]?.text).toContain("Make the cube blue");
    expect([await rows(), await value("matcher.changes.left_out")]).toEqual([
      { "Paint: Base Color": "ready" },
      ["Sun"],
    ]);
    await draw();
    await act("bpy.ops.gymbal.apply_match()");
    expect(await value("[*shader.inputs[0].default_value, sun.data.energy]")).toEqual([0, 0, 1, 1, 5]);
  });

  test("says what is wrong with a request, and keeps nothing of it", async () => {
    const kept = await readdir(join(home, "matches"));
    await act('options.picture = __import__("gymbal").__file__');
    expect(await press()).toMatch(/^failed __init__\.py cannot be read as a picture/);
    await act('options.picture, options.reach = scene.render.filepath, "selection"');
    expect(await press()).toMatch(/^failed Nothing is there to change in materials/);
    await draw();
    await act(`
grid = bpy.data.images.new("Grid", 192, 128)
grid.generated_type, grid.file_format = "COLOR_GRID", "PNG"
options.picture = grid.filepath_raw = ${JSON.stringify(join(blender.folder, "grid.png"))}
grid.save()
options.lights = True`);
    expect(await press()).toMatch(/^apart The picture does not line up/);
    await draw();
    expect(await readdir(join(home, "matches"))).toEqual(kept);
    expect(blender.seen.output).not.toContain("Traceback");
  });
});
