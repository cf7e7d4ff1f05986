import { readdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { participantPath } from "../../bridge/protocol/study.ts";
import type { Participant } from "../../bridge/studies/editing/participant.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { DESKTOP_BLENDER, startDesktopBlender } from "../support/desktop-blender.ts";
import { askAfter } from "../support/jobs.ts";
import { TINY_START, writeTinyTask } from "../support/tiny-task.ts";

let bridge: Awaited<ReturnType<typeof startBridge>>;
beforeAll(async () => {
  bridge = await startBridge();
});
afterAll(() => bridge?.close());

async function enrol(selection: string, minutes = 60): Promise<Participant> {
  const studies = bridge.workbench.studies;
  const { id } = await studies.create({ name: "Pilot", selection, minutes, settings: TINY });
  return studies.participants(id)[0] as Participant;
}

test("a task's file reaches Blender without its goal, its texts or its other cameras", async () => {
  const { pool } = bridge.workbench;
  const folder = await writeTinyTask(bridge.workbench);
  const scene = join(folder, "blender_file.blend");
  const leftovers = `
bpy.data.objects["Cube"].location.x = 0.8
bpy.data.texts.new("goal.py").write("SECRET")
bpy.data.materials.new("SECRET").use_fake_user = True`;
  const { blend } = await pool.run({ kind: "save", scene, script: leftovers });
  expect(blend?.includes("SECRET")).toBe(true);
  await writeFile(scene, blend ?? "");

  const base = `${bridge.server.origin}/api/participant/blender/${(await enrol(folder)).code}`;
  const offer = await (await fetch(`${base}/1`)).text();
  expect(JSON.parse(offer)).toMatchObject({ base: TINY_START, cameras: ["Camera1", "Camera2"] });
  const sent = Buffer.from(await (await fetch(`${base}/1/scene`)).arrayBuffer());
  expect(sent.includes("Camera2")).toBe(true);
  for (const hidden of ["SECRET", "Camera3", folder]) {
    expect(offer).not.toContain(hidden);
    expect(sent.includes(hidden), hidden).toBe(false);
  }
  const copy = join(folder, "sent.blend");
  await writeFile(copy, sent);
  const code = 'result = bpy.data.objects["Cube"].location.x';
  expect((await askAfter(pool, { scene: copy }, code)).value).toBeCloseTo(0.2);
  expect((await fetch(`${base}/2/scene`)).status).toBe(400);
  expect((await fetch(`${base}0/1/scene`)).status).toBe(400);
});

describe.skipIf(!DESKTOP_BLENDER)("a participant in Blender's window", () => {
  let blender: Awaited<ReturnType<typeof startDesktopBlender>>;
  beforeAll(async () => {
    blender = await startDesktopBlender(bridge.workbench.home);
  });
  afterAll(() => blender?.close());

  const state = (name: string) =>
    blender.value(`__import__("gymbal").desktop.participant.participant.${name}`);
  const attemptOf = (participant: Participant) => bridge.workbench.studies.attempts.find(participant, 1);
  const act = async (python: string) => {
    await blender.run(python);
    await expect.poll(() => state("waiting_for")).toBe("");
  };
  const open = async ({ code }: Participant) => {
    const link = JSON.stringify(bridge.server.origin + participantPath(code));
    await act(`bpy.context.window_manager.clipboard = ${link}\nbpy.ops.gymbal.paste_task_link()`);
    await act("bpy.ops.gymbal.open_task(place=1)");
  };
  const scored = async (participant: Participant) => {
    await bridge.workbench.studies.attempts.settle();
    const { result, run } = attemptOf(participant) ?? {};
    expect(result?.start.pl).toBeGreaterThan(0);
    return { ...result, tree: bridge.workbench.store.runs.state(run ?? "") };
  };

  test("sees only the input views, and an untouched scene scores as the start", async () => {
    const participant = await enrol("placement1");
    await open(participant);
    expect(await state("fault")).toBe("");
    const cameras = 'sorted(item.name for item in bpy.data.objects if item.type == "CAMERA")';
    expect(await blender.value(cameras)).toEqual(["Camera1", "Camera2"]);
    expect(await blender.value("[len(bpy.data.cameras), len(bpy.data.texts)]")).toEqual([2, 0]);
    const { goalScript, startScript } = await bridge.workbench.tasks.load("placement1");
    const goalLines = goalScript?.split("\n").filter((line) => !startScript.includes(line)) ?? [];
    expect(goalLines).not.toEqual([]);
    const received = JSON.stringify([
      await state("workspace"),
      await state("task_scene._offer"),
      await state("assignment"),
    ]);
    for (const hidden of [...goalLines, "Camera3", "placement1", "nclip"])
      expect(received).not.toContain(JSON.stringify(hidden).slice(1, -1));

    await act(`
bpy.ops.gymbal.look(camera="Camera2")
bpy.data.objects["Camera1"].location.z += 1
bpy.context.scene.view_settings.exposure = 2
bpy.ops.object.select_all(action="SELECT")
bpy.ops.gymbal.submit()`);
    expect(await state("notice")).toBe("Task 1 is submitted.");
    expect(attemptOf(participant)?.work).toMatchObject({ script: startScript, editor: "blender" });
    const { start, submitted } = await scored(participant);
    expect(submitted).toEqual(start);
  });

  test("has edits saved, finds them again, and submits a better scene", async () => {
    const participant = await enrol("placement1");
    await open(participant);
    // The test plays the artist, by setting what the goal sets.
    const { goalScript, startScript } = await bridge.workbench.tasks.load("placement1");
    await blender.run(`exec(${JSON.stringify(goalScript)}, {})`);
    await expect.poll(() => attemptOf(participant)?.work.script).toContain("# Edits made in Blender");
    const saved = attemptOf(participant)?.work.script;
    expect(saved?.startsWith(startScript)).toBe(true);

    await blender.run("bpy.ops.wm.read_homefile(load_ui=False)");
    await expect.poll(() => state("fault")).toMatch(/Another file is open/);
    await open(participant);
    // The app saves meanwhile, and Blender must not submit over that.
    bridge.workbench.studies.attempts.save(participant, 1, { script: saved ?? "" });
    await act("bpy.ops.gymbal.submit()");
    expect([await state("notice"), attemptOf(participant)?.ended]).toEqual([
      expect.stringContaining("Newer work"),
      null,
    ]);
    await act("bpy.ops.gymbal.open_task(place=1)");
    await act(`
import os
bpy.ops.wm.save_as_mainfile(filepath=os.path.join(os.path.dirname(bpy.data.filepath), "mine.blend"))
bpy.ops.gymbal.submit()`);
    expect(await readdir(dirname(String(await blender.value("bpy.data.filepath"))))).toEqual(["mine.blend"]);
    expect(attemptOf(participant)?.work.script).toBe(saved);
    const { start, submitted, tree } = await scored(participant);
    expect(submitted?.pl).toBeLessThan((start?.pl ?? 0) / 100);
    expect(tree.nodes.get(tree.selected ?? "")?.note).toContain("from Blender");
  });

  test("has the last saved work submitted when time ends", async () => {
    const participant = await enrol("placement1");
    await open(participant);
    await blender.run('bpy.data.objects.remove(bpy.data.objects["Armchair"])');
    await expect.poll(() => attemptOf(participant)?.work.script).toContain("objects.remove");
    const attempt = attemptOf(participant);
    bridge.workbench.store.documents("attempt").put(attempt?.id ?? "", { ...attempt, deadline: Date.now() });
    await blender.run(
      'bpy.data.objects.remove(next(item for item in bpy.data.objects if item.type == "LIGHT"))',
    );
    await expect.poll(() => state("notice")).toMatch(/Time is up/);
    expect(attemptOf(participant)).toMatchObject({ work: attempt?.work, ended: { by: "clock" } });
  });

  test("is told before the clock starts if their Blender cannot open the scene", async (context) => {
    const { environment } = await bridge.workbench.pool.installation();
    const isOld = await blender.value("bpy.app.version < (3, 6)");
    context.skip(!isOld || environment.blender.startsWith("3."), "Needs 3.4, and a later worker.");
    const participant = await enrol(await writeTinyTask(bridge.workbench));
    await open(participant);
    expect(await state("fault")).toMatch(/too old .* Use Blender \d/);
    expect(attemptOf(participant)).toBeNull();
  });

  test("edits a task's own file where the workers run the same Blender", async () => {
    await bridge.close();
    bridge = await startBridge({ env: { GYMBAL_BLENDER: DESKTOP_BLENDER } });
    const participant = await enrol(await writeTinyTask(bridge.workbench));
    await open(participant);
    await act(`
bpy.data.objects["Cube"].location.x += 0.6
bpy.data.lights["Sun"].energy *= 2.5
bpy.ops.gymbal.submit()`);
    expect((await scored(participant)).submitted?.pl).toBeCloseTo(0, 8);
    expect(blender.seen.output).not.toContain("Traceback");
  });
});
