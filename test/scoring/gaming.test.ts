import { afterAll, describe, expect, test } from "vitest";
import { START_NODE } from "../../bridge/protocol/events.ts";
import { summarize } from "../../bridge/protocol/run-summary.ts";
import { EXAMPLES, openExample } from "../../bridge/runs/exports/examples.ts";
import { Random } from "../../bridge/support/random.ts";
import { startEpisode } from "../episodes/client.ts";
import { startBridge } from "../support/bridge.ts";
import { partWay, TRICKS, trickScript } from "./tricks.ts";

const SETTINGS = { resolution: 24, samples: 1, denoise: false };
const HUNG = TRICKS["the goal's pictures hung before the cameras"];
const bridge = await startBridge({ env: { GYMBAL_WORKERS: "1" } });
const { tasks, scoring, runs, store } = bridge.workbench;
afterAll(() => bridge.close());

const episodeOf = (id: string) => startEpisode(bridge, { tasks: id, record: 0, maxSteps: 99 });

describe("on a task whose start is far off", async () => {
  const id = "train/mixed/2";
  const { startScript, goalScript } = await tasks.load(id);
  const episode = await episodeOf(id);
  const expectNoReward = async (script: string) => {
    const { reward, info } = await episode.step(script);
    // Unchecked, it would have earned something.
    expect(info.pl).toBeLessThan(0.95 * info.startPl);
    expect([reward, info.disqualified]).toEqual([0, expect.any(String)]);
  };

  test.each(Object.entries(TRICKS))("%s earns nothing", async (_, trick) => {
    await expectNoReward(`${startScript}\n${await trickScript(trick, episode.observation.goal)}`);
  });

  test.each([
    ["pass", "pass"],
    ["the start script in a string", `r'''\n${startScript}\n'''`],
  ])("%s earns nothing", (_, script) => expectNoReward(script));

  test("honest answers count, whole or in part", async () => {
    const random = new Random("honest", process.env.GYMBAL_TEST_SEED ?? 1);
    const shares = [() => 0.5, () => random.integer(0, 1), () => random.uniform(0.2, 1.4)];
    const rewritten = `exec(${JSON.stringify(goalScript)})`;
    for (const script of [
      ...shares.map((share) => partWay(startScript, `${goalScript}`, share)),
      rewritten,
    ]) {
      const { reward, info } = await episode.step(script as string);
      expect(info.disqualified).toBeNull();
      if (script === rewritten) expect(reward).toBe(1);
    }
  });
});

test("a hung picture keeps its raw score, and no table gains by it", async () => {
  const task = "material1";
  const script = await trickScript(HUNG, (await episodeOf(task)).observation.goal);
  const log = await runs.create("external", { task, settings: SETTINGS });
  const recorder = await runs.recorder(log);
  await recorder.prepare();
  await recorder.add({ id: "1.1", parent: START_NODE, origin: "person", script });
  await recorder.scored();
  log.append({ type: "run.selected", node: "1.1" });
  log.release();
  const [start, trick] = [START_NODE, "1.1"].map((node) => log.state.nodes.get(node)?.score);
  expect(trick?.metrics.pl).toBeLessThan(0.7 * Number(start?.metrics.pl));
  expect(trick?.disqualified).toMatch(/Camera1 does not see the scene/);
  const { selected, best } = summarize(log.id, log.state);
  expect([selected.pl, best.pl]).toEqual([start?.metrics.pl, start?.metrics.pl]);
});

test("a script finds the input cameras, and no other", async () => {
  const list = `import bpy\nprint(sorted(item.name for item in bpy.data.objects if item.type == "CAMERA"), len(bpy.data.cameras))`;
  const id = "train/mixed/2";
  expect((await scoring.scene(await tasks.load(id))).task.info.cameras).toHaveLength(3);
  const { observation } = await (await episodeOf(id)).step(list);
  expect(observation.output).toBe("['Camera1', 'Camera2'] 2\n");
});

test.each(EXAMPLES.map(({ name }) => name))("no script of the recorded run %s is accused", async (name) => {
  const { task, nodes } = store.runs.state(await openExample(store, name));
  const scorer = await scoring.scorer(await tasks.load(task.id), { settings: SETTINGS, training: true });
  const scripts = [...nodes.values()].flatMap(({ script, error }) => (script && !error ? script : []));
  expect(scripts.length).toBeGreaterThan(2);
  for (const script of scripts) expect((await scorer.evaluate(script)).score.disqualified).toBeUndefined();
});
