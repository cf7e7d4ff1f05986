import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { TOOL_NAMES } from "../../bridge/agents/tools/list.ts";
import { collectEntries } from "../../bridge/benchmarks/leaderboard/entries.ts";
import type { RunPage } from "../../bridge/protocol/api.ts";
import type { Rollout, RolloutGroup } from "../../bridge/protocol/episodes.ts";
import { rewardOf } from "../../bridge/runs/episodes/training/reward.ts";
import { trainingTools } from "../../bridge/runs/episodes/training/tools.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, TINY_START, tinyScript, writeTinyTask } from "../support/tiny-task.ts";
import { ask, type Bridge, runPython, startEpisode, variantOf } from "./client.ts";

const PYTHON = process.env.GYMBAL_TEST_PYTHON ?? "python3";
const PYTHONPATH = packagePath("python", "src");
let bridge: Bridge;
let tasks: string;

beforeAll(async () => {
  bridge = await startBridge({ env: { GYMBAL_WORKERS: "1" } });
  tasks = await writeTinyTask(bridge.workbench);
});
afterAll(() => bridge.close());

test("a reward falls strictly as PL rises, in 32 bits too, and stays above a failure's at any ratio", () => {
  const loss = fc.double({ min: -9, max: 0, noNaN: true }).map((exponent) => 10 ** exponent);
  fc.assert(
    fc.property(loss, fc.oneof(fc.constant(0), loss), (pl, start) => {
      const worse = Math.max(pl, start) * 1.01;
      const [high, low] = [pl, worse].map((each) => Math.fround(rewardOf(each, start)));
      return high <= 1 && high > low && low < 0 && low > -1;
    }),
  );
  const rewards = [0, 0.01, 0.04, 0.08, 0.4, 40].map((pl) => rewardOf(pl, 0.04).toFixed(2));
  expect(rewards).toEqual(["1.00", "0.75", "0.00", "-0.41", "-0.70", "-0.87"]);
  expect(rewardOf(0, 0)).toBe(1);
  expect(rewardOf(1, Number.MIN_VALUE)).toBeGreaterThan(-1);
});

test("an episode gets tune only where it is named", () => {
  const allBut = (...names: string[]) => TOOL_NAMES.filter((name) => !names.includes(name));
  expect(trainingTools(undefined)).toEqual(allBut("tune"));
  expect(trainingTools(["-look"])).toEqual(allBut("tune", "look"));
  expect(trainingTools([])).toEqual(["submit"]);
  expect(trainingTools(["+tune"])).toEqual(TOOL_NAMES);
  expect(trainingTools(["+tune", "-look"])).toEqual(allBut("look"));
  expect(trainingTools(["tune", "try_script"])).toEqual(["try_script", "tune", "submit"]);
});

test("steps give rewards to the trainer, and only input views to the policy", async () => {
  const episode = await startEpisode(bridge, { tasks, maxSteps: 4, messages: true, group: "steps" });
  expect(episode.observation).toMatchObject({ script: TINY_START, error: null });
  const steps = [];
  for (const action of [
    `${TINY_START}pass`,
    "\n1 / 0",
    { reply: "No." },
    { reply: `\`\`\`python\n${TINY_GOAL}pass\n\`\`\`` },
  ])
    steps.push(await episode.step(action));
  expect(steps.map(({ reward, truncated }) => [reward, truncated])).toEqual([
    [0, false],
    [-1, false],
    [-1, false],
    [1, true],
  ]);
  expect(steps[1].observation).toMatchObject({ renders: [], error: { kind: "exception", line: 2 } });
  expect(steps[3].observation.renders).toEqual(episode.observation.goal);
  expect(episode.observation.goal.map(({ camera }) => camera)).toEqual(["Camera1", "Camera2"]);
  const seen = JSON.stringify([episode.observation, episode.task, steps[0].observation]);
  for (const secret of ["Camera3", "reward", String(steps[0].info.pl), tasks])
    expect(seen).not.toContain(secret);

  await expect(episode.step("pass")).rejects.toThrow(/^400 Episode \w+ is over/);
  expect(await episode.end()).toEqual({ id: episode.id, reward: 1, steps: 4 });
  const { score, rendering } = bridge.workbench.store.runs.state(episode.id).nodes.get("c1") ?? {};
  expect([score?.views.length, score?.metrics.ssim, rendering?.geometry]).toEqual([3, null, null]);
});

test("a step may be any tool call, and submit ends the episode", async () => {
  const episode = await startEpisode(bridge, { tasks, record: false });
  const tried = await episode.step({ tool: "try_script", input: { script: tinyScript(0.7, 2.3) } });
  expect(tried.reward).toBeGreaterThan(0.5);
  expect(tried.observation.result?.value).toMatchObject({ candidate: "c1", causes: [] });
  const looked = await episode.step({ tool: "look", input: { position: [5, 5, 5] } });
  expect([looked.reward, looked.observation.result?.pictures.length]).toEqual([null, 1]);
  const refused = await episode.step({ tool: "tune", input: { candidate: "c1" } });
  expect(refused).toMatchObject({ reward: null, observation: { error: { kind: "tool" } } });
  expect((await episode.step("(")).reward).toBe(-1);
  const submitted = await episode.step({ tool: "submit", input: { candidate: "c1" } });
  expect(submitted).toMatchObject({ reward: tried.reward, terminated: true });
  await expect(ask(bridge, `/runs/${episode.id}`)).rejects.toThrow(/^404/);
});

test("wrong requests are refused with their cause, and an abandoned episode expires", async () => {
  await expect(ask(bridge, "/episodes", { tasks, maxStep: 2 })).rejects.toThrow(/^400 .*maxStep/);
  await expect(ask(bridge, "/episodes/none/step", { script: "" })).rejects.toThrow(/^404/);
  const episode = await startEpisode(bridge, { tasks, idleSeconds: 0.2, group: "idle" });
  await expect(episode.step({ code: "" })).rejects.toThrow(/^400 .*"script"/);
  await expect.poll(() => bridge.workbench.store.runs.summary(episode.id).status).toBe("interrupted");
  await expect(episode.step("pass")).rejects.toThrow(/expired after 0.2 s/);
});

test("a group lists its rollouts worst first, in the app and on the command line, and nowhere else", async () => {
  const group = "batch <7> & more";
  const play = async (script: string) => {
    const episode = await startEpisode(bridge, { tasks, group, maxSteps: 1 });
    return { id: episode.id, reward: (await episode.step(script)).reward };
  };
  const [best, worst, middle] = await Promise.all(
    [TINY_GOAL, "bpy.data.objects['Lamp']", tinyScript(0.5, 1.6)].map(play),
  );
  const listed = await gymbal(["rollouts", group, "--json"], { GYMBAL_HOME: bridge.workbench.home });
  expect(listed.json().map(({ run, reward }: Rollout) => ({ id: run.id, reward }))).toEqual([
    worst,
    middle,
    best,
  ]);
  expect(listed.json()[0].url).toBe(bridge.link(`/runs/${worst.id}/nodes/c1`));
  expect((await ask<RunPage>(bridge, "/runs")).total).toBe(0);
  expect(collectEntries(bridge.workbench.store)).toEqual([]);

  const page = await openPage(bridge.link("/runs"));
  await page.getByRole("link", { name: group }).click();
  const first = page.getByRole("table", { name: "Rollouts", exact: true }).getByRole("link").first();
  await first.waitFor();
  await expectAccessible(page);
  await first.click();
  await page
    .getByText(/key "Lamp" not found/)
    .first()
    .waitFor();
  expect(page.url()).toContain(`/runs/${worst.id}/nodes/c1`);
});

test("only the latest rollouts are kept, and any that are under way", async () => {
  const open = await startEpisode(bridge, { tasks, group: "open" });
  bridge.workbench.env.GYMBAL_ROLLOUTS = "2";
  for (const _ of [1, 2, 3]) await (await startEpisode(bridge, { tasks, group: "late" })).end();
  const groups = await ask<RolloutGroup[]>(bridge, "/rollouts/groups");
  expect(groups.map(({ group, rollouts }) => [group, rollouts])).toEqual([
    ["late", 2],
    ["open", 1],
  ]);
  expect((await open.step(TINY_GOAL)).reward).toBe(1);
});

test("the Gymnasium environment passes check_env, and works in vector environments", async () => {
  const scene = `for name in ("Camera2", "Camera3"): bpy.data.objects.remove(bpy.data.objects[name])`;
  const wide = await variantOf(bridge, tasks, { scene });
  writeFileSync(join(wide, "task.json"), JSON.stringify({ version: 1, aspect: 2 }));
  const args = [packagePath("test", "episodes", "gymnasium_checks.py"), tasks, wide, TINY_GOAL];
  const printed = await runPython(PYTHON, args, { PYTHONPATH, GYMBAL_BRIDGE: bridge.server.url });
  const errors = ["", "Line 2: ZeroDivisionError: division by zero"];
  const stepped = [[TINY_GOAL, "# 光 🌞\n1 / 0"], errors, [1, -1], [true, true]];
  expect(JSON.parse(printed)).toEqual({
    shapes: [
      [2, 16, 16],
      [1, 8, 16],
    ],
    "in the space": [true, true],
    lit: [true, false, false],
    // The goal, the goal again, a failure and the goal; then the same first step of a new episode.
    paid: [1, 0, -2, 2, 1],
    sync: stepped,
    async: stepped,
    refusal: 404,
  });
});

test("the Python package starts the gymbal on PATH, which ends with it", async () => {
  const code =
    "import gymbal; client = gymbal.Client(); print(client.count('test'), client.count('train'), client.url)";
  const printed = await runPython(PYTHON, ["-c", code], { PYTHONPATH, GYMBAL_HOME: tempFolder() });
  expect(printed).toMatch(/^15 None http/);
  await expect(fetch(printed.split(" ")[2])).rejects.toThrow();
});
