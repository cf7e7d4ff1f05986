import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import which from "which";
import { CHECK_SETTINGS, checkTask } from "../../bridge/authoring/check.ts";
import type { Task } from "../../bridge/tasks/task.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench();
const settings = { ...CHECK_SETTINGS, resolution: 64, samples: 2 };
let folder: string;
let tiny: Task;

beforeAll(async () => {
  folder = await writeTinyTask(workbench, { name: "one, two" });
  tiny = await workbench.tasks.load(folder);
});
afterAll(() => workbench.close());

const check = (changes: Partial<Task>) => checkTask(workbench, { ...tiny, ...changes }, { settings });
const problem = (name: string, text: string) => ({ check: name, message: expect.stringContaining(text) });

const pebble = (place: string, red = 0.1) => `
bpy.ops.mesh.primitive_cube_add(size=0.5, location=(${place}))
bpy.context.object.name = 'A "pébble"'
stone = bpy.data.materials.new("Stone")
stone.use_nodes = True
stone.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (${red}, 0.1, 0.6, 1)
bpy.context.object.data.materials.append(stone)
`;
const IN_VIEW = "0, -1.5, 0.25";
const UNDER_THE_FLOOR = "0, 0, -1";
const lamp = (place: string, energy: number) => `
bpy.ops.object.light_add(type="POINT", location=(${place}))
bpy.context.object.data.energy = ${energy}
`;
/** Both scripts also make a change that is plain to see. */
const besides = (start: string, goal: string) =>
  check({ startScript: TINY_START + start, goalScript: TINY_GOAL + goal });

describe("checkTask", () => {
  it("passes a sound task, and names what changes", async () => {
    const result = await besides(pebble(IN_VIEW), pebble(IN_VIEW, 0.9));
    expect(result).toMatchObject({ status: "ok", problems: [], skipped: [] });
    expect(result.changed.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
      "object Cube",
      "light Sun",
      "material Stone",
    ]);
  });

  it.each(["start", "goal"])("fails a %s script that does not run", async (name) => {
    expect(await check({ [`${name}Script`]: "\nbpy.data.objects['Nothing']\n" })).toMatchObject({
      status: "failed",
      problems: [problem("runs", `The ${name} script of ${folder} fails on line 2`)],
      skipped: ["differs", "shows"],
    });
  });

  it("fails a change too small to see", async () => {
    const { problems } = await check({ goalScript: TINY_START.replace("0.20", "0.201") });
    expect(problems).toEqual([problem("differs", "do not differ visibly")]);
  });

  it.each([
    ["an object that moves inside another", pebble(IN_VIEW), pebble("0.8, 0, 0.7"), 'object "A "pébble""'],
    ["an object that only its shadow shows", "", pebble("1.9, -3.6, 6"), 'object "A "pébble""'],
    ["a hidden object that goes", pebble(UNDER_THE_FLOOR), "", 'object "A "pébble""'],
    ["a hidden material", pebble(UNDER_THE_FLOOR), pebble(UNDER_THE_FLOOR, 0.9), 'material "Stone"'],
    ["a light under the floor", lamp(UNDER_THE_FLOOR, 10), lamp(UNDER_THE_FLOOR, 300), 'light "Point"'],
  ])("fails %s", async (_, start, goal, part) => {
    const { problems } = await besides(start, goal);
    expect(problems).toContainEqual(problem("shows", part));
    expect(problems.every(({ check }) => check === "shows")).toBe(true);
  });

  it.each([
    ["a visible object that goes", pebble(IN_VIEW), "", 'A "pébble"'],
    ["a light out of view that is turned off", lamp("0, -3, 9", 900), lamp("0, -3, 9", 0), "Point"],
  ])("passes %s", async (_, start, goal, name) => {
    const { problems, changed } = await besides(start, goal);
    expect(problems).toEqual([]);
    expect(changed.find((part) => part.name === name)?.share).toBeGreaterThan(0);
  });

  it("compares the start with a goal that is pictures", async () => {
    const scene = await workbench.scoring.scene(tiny);
    const pictureOf = async (script: string) => {
      const { images } = await scene.run({
        kind: "render",
        script,
        settings: { ...CHECK_SETTINGS, samples: 16 },
        cameras: ["Camera2"],
      });
      const path = join(tempFolder(), "render2.png");
      await writeFile(path, images[0]?.png ?? "");
      return check({ goalScript: null, goalPictures: new Map([[2, path]]) });
    };
    expect(await pictureOf(TINY_GOAL)).toMatchObject({ status: "ok", skipped: ["shows", "secret"] });
    expect((await pictureOf(TINY_START)).problems).toEqual([problem("differs", "Camera2")]);
  });

  it("only runs the start of a goal that is text", async () => {
    const result = await check({ goalScript: null });
    expect(result).toMatchObject({ status: "ok", difference: null, skipped: ["differs", "shows", "secret"] });
  });
});

describe("gymbal tasks check", () => {
  const run = (...args: string[]) => gymbal(["tasks", "check", ...args], { GYMBAL_HOME: workbench.home });

  it("exits with 1 for a folder whose start script gives the goal away", async () => {
    await writeFile(join(folder, "start.py"), `${TINY_START}# It should be 2.5\n`);
    const { status, stdout } = await run(folder, "--resolution", "32");
    expect(stdout).toContain("Line 8 of the start script holds the goal's value 2.5.\n0 of 1 passed.");
    expect(status).toBe(1);
  });

  it("passes a seeded sample of the built-in suite", async () => {
    const { status, json } = await run("--scenes", "--sample", "5", "--seed", "1", "--json");
    expect(json()).toEqual(
      Array(5).fill(expect.objectContaining({ status: "ok", problems: [], skipped: [] })),
    );
    expect(status).toBe(0);
  });

  // In CI this is Debian's 3.4, the oldest that is supported, where nodes have other sockets.
  const blender = which.sync("blender", { nothrow: true });
  it.skipIf(!blender)("passes node graphs on the Blender that is on PATH", async () => {
    const env = { GYMBAL_HOME: workbench.home, GYMBAL_BLENDER: blender ?? "" };
    const { stdout } = await gymbal(["tasks", "check", "material38,geometry48", "--resolution", "48"], env);
    expect(stdout).toContain("2 of 2 passed.");
  });

  it("exits with 2 for a selection that names nothing", async () => {
    const { status, stderr } = await run("material,teapots");
    expect(stderr).toContain('"teapots"');
    expect(status).toBe(2);
  });
});
