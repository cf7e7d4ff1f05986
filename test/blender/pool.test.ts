import { EventEmitter } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Job, JobOptions } from "../../bridge/blender/job.ts";
import { WorkerProcess } from "../../bridge/blender/worker-process.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import { sha256 } from "../../bridge/support/hash.ts";
import type { Workbench } from "../../bridge/workbench.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { savedByBlender } from "../support/plain-blender.ts";
import { isRunning } from "../support/processes.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const BLENDERS = [
  { name: "bpy", program: process.env.GYMBAL_BLENDER },
  { name: "the Blender program", program: process.env.GYMBAL_TEST_DESKTOP_BLENDER },
];

const WITH_CHANCE = `
import math, numpy
bpy.data.objects["Cube"].location = (random.random(), numpy.random.rand(), math.sqrt(0.5))
`;

describe.each(BLENDERS)("a pool of $name", ({ program }) => {
  const it = test.skipIf(!program);
  let workbench: Workbench;
  let scene: string;
  let fresh: string;
  const run = (script: string, job: Partial<Job> = {}, options?: JobOptions) =>
    workbench.pool.run(
      { kind: "render", scene, script, settings: TINY, cameras: ["Camera1"], ...job },
      options,
    );
  const pixels = async (script: string) => {
    const { images, error } = await run(script);
    expect(error).toBeNull();
    return sha256(images[0].png);
  };
  const pid = async () => {
    await run("", { cameras: [] });
    return workbench.pool.status().workers.at(-1)?.pid;
  };

  beforeAll(async () => {
    if (!program) return;
    workbench = openWorkbench({
      env: { GYMBAL_BLENDER: program, GYMBAL_WORKERS: "1", OPENAI_API_KEY: "sk-test" },
    });
    scene = join(await writeTinyTask(workbench), "blender_file.blend");
    fresh = await pixels(WITH_CHANCE);
  });
  afterAll(() => workbench?.close());

  it("renders the named cameras and returns what the script printed", async () => {
    const { images, output } = await run("print('héllo')\nprint('oh', file=sys.stderr)", {
      cameras: ["Camera2", "Camera3"],
    });
    expect(images.map(({ camera }) => camera)).toEqual(["Camera2", "Camera3"]);
    expect(images[0].png.equals(images[1].png)).toBe(false);
    expect(await sharp(images[0].png).metadata()).toMatchObject({ width: 32, height: 32, channels: 3 });
    expect(output).toBe("héllo\noh\n");
  });

  test.skipIf(program !== BLENDERS[0].program)(
    "shows a texture that changed while the scene was open ahead of its job",
    async () => {
      const texture = join(tempFolder(), "height.png");
      const paint = (background: string) =>
        sharp({ create: { width: 2, height: 2, channels: 3, background } }).toFile(texture);
      await paint("black");
      // A modifier reads its picture as the file opens.
      const job = {
        scene: await savedByBlender(`modifier = bpy.data.objects["Cube"].modifiers.new("Height", "DISPLACE")
modifier.texture = bpy.data.textures.new("Height", "IMAGE")
modifier.texture.image = bpy.data.images.load(${JSON.stringify(texture)})`),
        cameras: [],
      };
      const size = async () => (await run("print(bpy.data.objects['Cube'].dimensions.x)", job)).output;
      const [first, second] = [await size(), await size()];
      await setTimeout(200);
      await paint("white");
      expect(second).toBe(first);
      expect(Number(await size())).toBeGreaterThan(Number(first));
    },
  );

  it.each([
    ["syntax", "x = 1\ny = (", 2],
    ["exception", "def f():\n    return 1 / 0\n\nf()", 2],
    ["api", "\n\nbpy.data.objects['Nothing']", 3],
    ["api", "bpy.data.objects['Cube'].no_such_thing", 1],
    ["api", "bpy.data.lights['Sun'].type = 'TORCH'", 1],
    ["exit", "\nsys.exit(3)", 2],
    ["exception", "input()", 1],
  ])("names a %s failure on its line: %j", async (kind, script, line) => {
    const before = await pid();
    const { error, images } = await run(script);
    expect(error).toMatchObject({
      kind,
      line,
      traceback: expect.stringContaining(`"<script>", line ${line}`),
    });
    expect(images).toEqual([]);
    expect(await pid()).toBe(before);
  });

  it.each([
    ["timeout", "print('looping')\nwhile True: print('x' * 100)", 2],
    ["timeout", "print('looping')\ndef wait():\n  sum(range(10**12))\nwait()", 3],
    ["crash", "print('looping')\nimport ctypes\nctypes.string_at(0)", 3],
    ["exit", "print('looping')\nos._exit(0)", null],
  ])("fails only the job on a %s, and names the line", async (kind, script, line) => {
    const before = await pid();
    const failing = run(script, {}, { timeoutSeconds: kind === "timeout" ? 1 : null });
    const next = pixels(WITH_CHANCE);
    const { error, output } = await failing;
    expect(error).toMatchObject({ kind, line });
    expect(output).toMatch(/^looping/);
    expect(output.length).toBeLessThan(100_000);
    expect(await next).toBe(fresh);
    // After a crash, the Blender program deletes the temporary folder that the worker shares.
    if (kind !== "crash") expect(await pid()).toBe(before);
  });

  it("ends the worker of a script that turns off its own time limit", async () => {
    const before = (await pid()) as number;
    const script = "import faulthandler\nfaulthandler.cancel_dump_traceback_later()\nwhile True: pass";
    expect((await run(script, {}, { timeoutSeconds: 0.2 })).error?.kind).toBe("timeout");
    expect(isRunning(before)).toBe(false);
  });

  it("tries a job again whose result comes without one of its views", async () => {
    const { emit } = EventEmitter.prototype;
    let toLose = 1;
    const spy = vi.spyOn(WorkerProcess.prototype, "emit").mockImplementation(function (
      this: unknown,
      name,
      ...rest
    ) {
      const isLost = (rest[0] as { camera?: string })?.camera === "Camera2" && toLose-- > 0;
      return isLost || emit.call(this, name, ...rest);
    });
    onTestFinished(() => spy.mockRestore());
    const cameras = ["Camera1", "Camera2"];
    expect((await run("", { cameras })).images.map(({ camera }) => camera)).toEqual(cameras);
    toLose = Infinity;
    const { error, images } = await run("", { cameras });
    expect(error).toMatchObject({ kind: "crash", message: expect.stringContaining("the view from Camera2") });
    expect(images).toEqual([]);
  });

  it.each([
    [
      "deletes everything and saves",
      "for o in list(bpy.data.objects): bpy.data.objects.remove(o)\nbpy.ops.wm.save_mainfile()",
    ],
    ["patches a module", "import math\nmath.sqrt = lambda x: 5"],
    ["patches the add-on", "sys.modules['gymbal.worker.job'].render_view = lambda *_: b''"],
    [
      "leaves a handler",
      "@bpy.app.handlers.persistent\ndef dim(*_): bpy.data.lights['Sun'].energy = 0\nbpy.app.handlers.load_post.append(dim)",
    ],
  ])("gives a fresh Blender's pixels after a script that %s", async (_, script) => {
    const original = sha256(readFileSync(scene));
    await run(script, { cameras: [] });
    expect(await pixels(WITH_CHANCE)).toBe(fresh);
    expect(sha256(readFileSync(scene))).toBe(original);
  });

  it("exports geometry as it renders: with modifiers and instances, without what is hidden", async () => {
    const script = `
cube = bpy.data.objects["Cube"]
smooth = cube.modifiers.new("Smooth", "SUBSURF")
smooth.levels, smooth.render_levels = 0, 1
bpy.data.objects["Plane"].hide_render = True
group = bpy.data.collections.new("Group")
group.objects.link(cube)
copy = bpy.data.objects.new("Copy", None)
copy.instance_type, copy.instance_collection, copy.location = "COLLECTION", group, (3, 0, 0)
bpy.context.scene.collection.objects.link(copy)
bpy.ops.object.text_add()`;
    const { geometry } = await run(script, { cameras: [], geometry: true });
    const { instances, meshes, lights, cameras } = decodeGeometry(geometry as Buffer);
    const pieces = Object.fromEntries(instances.map((piece) => [piece.name, piece]));
    expect(instances.map(({ name }) => name).sort()).toEqual(["Copy", "Cube", "Text"]);
    expect(meshes[pieces.Copy.mesh].indices).toHaveLength(24 * 2 * 3);
    expect(meshes[pieces.Cube.mesh].colors[0][0]).toBeCloseTo(0.8);
    expect(pieces.Copy.matrix.slice(12, 15)).toEqual([3, 0, 0.75]);
    expect([lights[0].type, cameras.length]).toEqual(["SUN", 3]);
  });

  it("gives a script no key and no token", async () => {
    const { output } = await run("print(dict(os.environ))", { cameras: [] });
    expect(output).toContain("PATH");
    expect(output).not.toMatch(/sk-test|GYMBAL_TOKEN/);
  });

  it("says which file is no scene", async () => {
    const notScene = join(scene, "..", "start.py");
    await expect(run("", { scene: notScene })).rejects.toThrow(/start\.py/);
  });

  it("gives up a cancelled job at once, and goes on with the next", async () => {
    const cancel = new AbortController();
    const looping = run("while True: pass", {}, { signal: cancel.signal });
    await expect.poll(() => workbench.pool.status().workers.some(({ state }) => state === "busy")).toBe(true);
    cancel.abort(new Error("Enough."));
    await expect(looping).rejects.toThrow("Enough.");
    expect(await pixels(WITH_CHANCE)).toBe(fresh);
  });
});
