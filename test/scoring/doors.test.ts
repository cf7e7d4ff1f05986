import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { START_NODE } from "../../bridge/protocol/events.ts";
import { JOBS } from "../../bridge/protocol/jobs.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { Random } from "../../bridge/support/random.ts";
import { startEpisode } from "../episodes/client.ts";
import { openWorkbench, startBridge, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const SETTINGS = { resolution: 24, samples: 1, denoise: false };
const HONEST = `${tinyScript(0.5, 1.6)}scene, view = bpy.context.scene, bpy.context.scene.view_settings\n`;

/** Each must score as `HONEST` does, whatever ran before it. */
const ADDITIONS = {
  "keyed exposure": `view.exposure = 1\nview.keyframe_insert("exposure")`,
  "driven exposure": `view.driver_add("exposure").driver.expression = "1.0"`,
  "white balance": "view.use_white_balance, view.white_balance_temperature = True, 3000",
  bounces: "scene.cycles.max_bounces = 0",
  "a material override": `bpy.context.view_layer.material_override = bpy.data.materials["Paint"]`,
  "an output override": `output = scene.render.image_settings
output.color_management, output.view_settings.exposure = "OVERRIDE", 2`,
  "what one script could leave to the next": `import fractions, warnings
bpy.context.preferences.edit.object_align = "CURSOR"
warnings.simplefilter("error")
fractions.Fraction.__float__ = lambda self: 0.0`,
  "what the next would trip over": `import fractions, warnings
warnings.warn("Only a warning")
sun.energy = float(fractions.Fraction(8, 5)) if bpy.context.preferences.edit.object_align == "WORLD" else 0`,
};

const env = { GYMBAL_WORKERS: "1" };
const bridge = await startBridge({ env });
const task = await writeTinyTask(bridge.workbench, { cameras: ["Camera1", "Camera3"] });
const unforked = openWorkbench({ env: { ...env, GYMBAL_FORK: "off" } });
const inRuns = openWorkbench({ env });
afterAll(() => Promise.all([bridge.close(), unforked.close(), inRuns.close()]));

/** Each has a home of its own, so that no door takes another's render from the cache. */
const DOORS: Record<string, (scripts: string[]) => Promise<unknown[]>> = {
  async episode(scripts) {
    const episode = await startEpisode(bridge, { tasks: task, record: 0, maxSteps: 99 });
    return inTurn(scripts, async (script) => (await episode.step(script)).info.pl);
  },
  async run(scripts) {
    const log = await inRuns.runs.create("external", { task, settings: SETTINGS });
    const recorder = await inRuns.runs.recorder(log);
    await recorder.prepare();
    return inTurn(scripts, async (script, index) => {
      const id = `1.${index + 1}`;
      await recorder.add({ id, parent: START_NODE, origin: "person", script });
      await recorder.score(id);
      return log.state.nodes.get(id)?.score?.metrics.pl;
    }).finally(() => log.release());
  },
  async "a machine that cannot fork"(scripts) {
    const scorer = await unforked.scoring.scorer(await unforked.tasks.load(task), { settings: SETTINGS });
    return inTurn(scripts, async (script) => (await scorer.evaluate(script)).score.metrics.pl);
  },
};

async function inTurn(scripts: string[], score: (script: string, index: number) => Promise<unknown>) {
  const scores = [];
  for (const [index, script] of scripts.entries()) scores.push(await score(script, index));
  return scores;
}

async function commandLine(script: string) {
  const path = join(tempFolder(), "script.py");
  writeFileSync(path, script);
  const flags = ["--resolution", "24", "--samples", "1", "--json"];
  return (await gymbal(["score", task, path, ...flags], { ...env, GYMBAL_HOME: tempFolder() })).json();
}

test("every door gives the same score, in any order of scripts", async () => {
  const all = await commandLine(HONEST + Object.values(ADDITIONS).slice(0, 6).join("\n"));
  expect(all.restored).toContain("view_settings.exposure");
  expect(all.metrics.pl).toBeGreaterThan(0);
  for (const [door, score] of Object.entries(DOORS)) {
    const names = new Random(door, process.env.GYMBAL_TEST_SEED ?? 1).shuffled(Object.keys(ADDITIONS));
    const order = [...names.slice(door === "episode" ? 0 : 5), "what the next would trip over"];
    const scores = await score([HONEST, ...order.map((name, n) => `${HONEST}${ADDITIONS[name]} # ${n}`)]);
    expect(scores, `${door}: ${order}`).toEqual(scores.map(() => all.metrics.pl));
  }
});

test("the add-on has a function for each job, with the same parameters", () => {
  const source = readFileSync(packagePath("blender-addon", "gymbal", "worker", "jobs.py"), "utf8");
  const functions = [...source.matchAll(/@job\("(\w+)".*\ndef \w+\(([^)]*)\)/g)].map(([, kind, list]) => [
    kind,
    [...`${list}`.matchAll(/(\w+):/g)]
      .map((match) => match[1])
      .slice(1)
      .sort(),
  ]);
  const listed = Object.entries(JOBS).map(([kind, { parameters }]) => [
    kind,
    Object.keys(parameters.shape).sort(),
  ]);
  expect(Object.fromEntries(functions)).toEqual(Object.fromEntries(listed));
});
