import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { gymbal, startGymbal } from "../support/cli.ts";
import { startModelServer } from "../support/model-server.ts";
import { descendantsOf, isRunning } from "../support/processes.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench();
const env = { GYMBAL_HOME: workbench.home };
const SMALL = ["--resolution", "32", "--samples", "2", "--json"];
let task: string;

beforeAll(async () => {
  task = await writeTinyTask(workbench);
});
afterAll(() => workbench.close());

function scriptFile(text: string) {
  const path = join(tempFolder(), "script.py");
  writeFileSync(path, text);
  return path;
}

test("tasks list gives ids, families, descriptions and cameras", async () => {
  const tasks = (await gymbal(["tasks", "list", "--json"], env)).json();
  expect(tasks).toHaveLength(245);
  expect(tasks[0]).toMatchObject({
    id: "blendshape1",
    family: "blendshape",
    description: expect.any(String),
  });
  expect(tasks[0].cameras).toContain("Camera3");
});

test("the goal scores 0, also right after a script that wrecked the scene", async () => {
  const wreck = "for o in list(bpy.data.objects): bpy.data.objects.remove(o)\nbpy.ops.wm.save_mainfile()";
  expect((await gymbal(["score", task, scriptFile(wreck), ...SMALL], env)).json().metrics.pl).toBeGreaterThan(
    0.01,
  );
  // The comment keeps the cache from answering.
  const goal = scriptFile(`${readFileSync(join(task, "goal.py"))}# again`);
  const { status, json, stderr } = await gymbal(["score", task, goal, ...SMALL], env);
  expect([status, json()]).toMatchObject([
    0,
    { status: "ok", error: null, metrics: { pl: 0, nclip: null, cd: 0 } },
  ]);
  expect(stderr).toMatch(/N-CLIP is unavailable.*GYMBAL_CLIP/);
  expect(json().views.map(({ camera }) => camera)).toEqual(["Camera1", "Camera2", "Camera3"]);
  expect(readFileSync(json().views[0].render)).toEqual(readFileSync(json().views[0].goal));
});

test("an exported task scores as the built-in one, and a folder in use is left alone", async () => {
  const folder = join(tempFolder(), "lighting1");
  expect((await gymbal(["tasks", "export", "lighting1", folder], env)).status).toBe(0);
  const scoreOn = async (name: string) =>
    (await gymbal(["score", name, join(folder, "start.py"), ...SMALL], env)).json().metrics;
  const builtIn = await scoreOn("lighting1");
  expect(builtIn.pl).toBeGreaterThan(0);
  expect(await scoreOn(folder)).toEqual(builtIn);
  expect(await gymbal(["tasks", "export", "lighting2", folder], env)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not empty/),
  });
});

test("a failed script ends with status 1 and its line", async () => {
  const { status, json } = await gymbal(["score", task, scriptFile("\nprint('x')\n1/0"), ...SMALL], env);
  expect([status, json()]).toMatchObject([
    1,
    {
      status: "failed",
      error: { kind: "exception", line: 3 },
      metrics: { pl: null, nclip: null, cd: null },
      views: [],
    },
  ]);
});

test("a folder with a lone Camera, a shared scene and only a stored goal render is scored", async () => {
  const folder = await writeTinyTask(workbench, { name: "placement2", cameras: ["Camera"] });
  const goal = scriptFile(readFileSync(join(folder, "goal.py"), "utf8"));
  const [view] = (await gymbal(["score", folder, goal, ...SMALL], env)).json().views;
  cpSync(view.goal, join(folder, "renders", "goal", "render.png"));
  rmSync(join(folder, "goal.py"));
  mkdirSync(join(folder, "..", "blender_files"));
  renameSync(join(folder, "blender_file.blend"), join(folder, "..", "blender_files", "placement_1_5.blend"));
  const scored = (await gymbal(["score", folder, goal, ...SMALL], env)).json();
  expect(scored).toMatchObject({ metrics: { pl: 0, cd: null }, views: [{ camera: "Camera" }] });
});

test.each([
  [["run", "nothing9"], /no task or folder "nothing9"/],
  [["run", "lighting1", "--tree", "3"], /such as 3x4/],
  [["run", "lighting1", "--generator", "gpt"], /such as openai\/gpt-5.6-terra/],
  [["score", "lighting1", "missing.py"], /missing\.py/],
  [["frobnicate"], /frobnicate/],
])("wrong use ends with status 2 and says why: %j", async (args, message) => {
  const { status, stderr, json } = await gymbal([...args, "--json"], env);
  expect([status, stderr, json()]).toEqual([
    2,
    expect.stringMatching(message),
    { error: { message: expect.any(String) } },
  ]);
});

test("doctor names what is missing, with a remedy, and fails without a working Blender", async () => {
  const well = await gymbal(["doctor", "--json"], env);
  expect([well.status, well.json()[0]]).toMatchObject([0, { name: "Blender", status: "ok" }]);
  expect(well.json()).toContainEqual(
    expect.objectContaining({ remedy: expect.stringContaining("OPENAI_API_KEY") }),
  );
  const ill = await gymbal(["doctor", "--json"], { ...env, GYMBAL_BLENDER: "/no/blender" });
  expect([ill.status, ill.json()[0].status]).toEqual([1, "failed"]);
});

test.each([
  ["SIGINT", "optional"],
  ["SIGKILL", "optional"],
  ["SIGKILL", "off"],
] as const)(
  "no Blender outlives a %s with the sandbox %s, even one that holds the interpreter",
  async (signal, sandbox) => {
    const temp = tempFolder();
    const script = "open('began', 'w').close()\n10**10**10";
    const { child, ended } = startGymbal(["score", task, scriptFile(script), ...SMALL], {
      ...env,
      TMPDIR: temp,
      GYMBAL_SANDBOX: sandbox,
    });
    await expect
      .poll(() => readdirSync(temp, { recursive: true }).some((name) => name.endsWith("began")))
      .toBe(true);
    const blenders = descendantsOf(child.pid as number);
    expect(blenders).not.toEqual([]);
    child.kill(signal);
    await ended;
    await expect.poll(() => blenders.filter(isRunning)).toEqual([]);
  },
);

test("a cached score starts no Blender, unless another may be meant", async () => {
  const args = ["score", task, scriptFile("import bpy # scored twice"), ...SMALL, "--json"];
  const [first, second] = [await gymbal(args, env), await gymbal(args, env)];
  expect(first.stderr).toContain("Starting Blender");
  expect(second.stderr).not.toContain("Starting Blender");
  expect(second.json()).toEqual(first.json());
  expect((await gymbal(args, { ...env, GYMBAL_DEVICE: "CPU" })).stderr).toContain("Starting Blender");
});

test("no worker outlives a bridge that is killed while the worker starts", async () => {
  const args = ["score", task, scriptFile("# never scored"), ...SMALL];
  const { child, ended } = startGymbal(args, { ...env, GYMBAL_SANDBOX: "off" });
  const isWorker = (pid: number) => readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("start_worker");
  const workers = () => descendantsOf(child.pid as number).filter(isWorker);
  await expect.poll(workers, { interval: 5 }).not.toEqual([]);
  const starting = workers();
  child.kill("SIGKILL");
  await ended;
  await expect.poll(() => starting.filter(isRunning)).toEqual([]);
});

test("a killed run resumes without asking a stored query again, and a budget ends it in good order", async () => {
  const server = await startModelServer();
  const withModel = { ...env, ...server.env };
  const model = ["--generator", "openai/test", "--verifier", "openai/test", "--concurrency", "1"];
  const { child, seen, ended } = startGymbal(
    ["run", task, ...model, "--max-queries", "14", ...SMALL],
    withModel,
  );
  const id = () => /Run (\w+):/.exec(seen.stderr)?.[1] as string;
  const answered = () => (id() ? workbench.store.runs.summary(id()).usage.generation : 0);
  await expect.poll(answered, { interval: 5 }).toBeGreaterThan(2);
  child.kill("SIGKILL");
  await ended;
  expect(workbench.store.runs.summary(id()).status).toBe("interrupted");

  const [stored, asked] = [workbench.store.runs.summary(id()).usage, server.requests.length];
  const { status, json, stderr } = await gymbal(["runs", "resume", id(), "--json"], withModel);
  await server.close();
  expect([status, stderr]).toEqual([0, expect.stringContaining("The budget of 14 queries is spent.")]);
  expect(json().queries.generation + json().queries.verification).toBe(14);
  expect(server.requests.length - asked).toBe(14 - stored.generation - stored.verification);
});
