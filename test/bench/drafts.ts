import { rm } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { findParameters, setParameters } from "../../bridge/python/parameters.ts";
import type { Scene } from "../../bridge/scoring/scene.ts";
import { Random } from "../../bridge/support/random.ts";
import { startBridge } from "../support/bridge.ts";
import { launchBrowser } from "../support/chromium.ts";
import { median } from "./closeness/measure.ts";
import { publicScripts } from "./closeness/public-scripts.ts";
import { writeTask } from "./closeness/task-folder.ts";
import { repeatedRenders } from "./drafts/repeated-render.ts";
import { openSliders } from "./drafts/sliders.ts";

/** What `fit` begins with, and what a slider's preview has. */
const DRAFT = { resolution: 64, samples: 4, denoise: false };
const PREVIEW = { resolution: 80, samples: 3, denoise: false };
const DRAFTS = 16;
const RELEASE_DRAFTS = 2;
const REPEATS = 7;
const DRAGS = 3;

/** Scripts that each have one number of the start script changed, as for a finite difference. */
function nudged(name: string, script: string): string[] {
  const random = new Random(process.env.GYMBAL_BENCH_SEED ?? "0", name);
  // A number that is written without a point may be an integer socket's, which refuses a fraction.
  const hasPoint = ({ from, to }: { from: number; to: number }) => script.slice(from, to).includes(".");
  const numbers = findParameters(script).flatMap((each) =>
    "quantity" in each && each.spans.some(hasPoint) ? each : [],
  );
  return Array.from({ length: DRAFTS }, () => {
    const parameter = random.pick(numbers);
    const index = random.integer(0, parameter.value.length - 1);
    const value = parameter.value.with(index, parameter.value[index] * random.uniform(0.9, 0.98) + 0.005);
    return setParameters(script, [{ parameter, value }]);
  });
}

/** One at a time, after the start script. The last release has no drafts of its own, and ignores the field. */
async function drafts(scene: Scene, scripts: string[]) {
  const costs = [];
  for (const script of [scene.task.startScript, ...scripts]) {
    const began = performance.now();
    const job = { kind: "draft", script, settings: DRAFT, cameras: scene.task.info.inputCameras };
    const { error, renderMs } = await scene.run(job);
    if (error) throw new Error(error.message);
    costs.push({ seconds: (performance.now() - began) / 1000, renderSeconds: renderMs / 1000 });
  }
  return costs.slice(1);
}

async function releaseDrafts(release: string, home: string, folder: string, scripts: string[]) {
  const { Workbench } = await import(pathToFileURL(join(release, "dist", "bridge", "workbench.js")).href);
  const workbench = new Workbench({ home: join(home, "release") });
  const costs = await drafts(await workbench.scene(await workbench.tasks.load(folder)), scripts);
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return costs;
}

/**
 * `GYMBAL_BENCH_PUBLIC` is a folder of scenes, each with a script of its name. `GYMBAL_BENCH_RELEASE` is a built
 * copy of an earlier release, to compare with on lotion.blend. `GYMBAL_BENCH_SLIDERS=0` leaves out the browser.
 */
export async function run() {
  const { GYMBAL_BENCH_PUBLIC, GYMBAL_BENCH_RELEASE: release, GYMBAL_BENCH_SLIDERS } = process.env;
  const scenes = publicScripts(GYMBAL_BENCH_PUBLIC);
  const bridge = await startBridge();
  const { workbench } = bridge;
  const figures: Record<string, number> = {};
  const report = (name: string, own: Record<string, number>) => {
    console.error(name, own);
    for (const [figure, value] of Object.entries(own)) figures[`${name}: ${figure}`] = value;
  };
  const opened = [];
  for (const { name, script, scene: blend } of scenes) {
    const folder = await writeTask(workbench, name, { scene: blend, start: script, goal: script });
    const scene = await workbench.scoring.scene(await workbench.tasks.load(folder));
    const scripts = nudged(name, script);
    const [repeated, repeatedPreview] = await repeatedRenders(scene, [DRAFT, PREVIEW], REPEATS);
    const ours = await drafts(scene, scripts);
    const own: Record<string, number> = { "repeated render, s": median(repeated) };
    own["median draft over that"] = median(seconds(ours)) / median(repeated);
    own["mean draft over that"] = mean(seconds(ours)) / median(repeated);
    own["median draft over its own render call"] = median(
      ours.map((cost) => cost.seconds / cost.renderSeconds),
    );
    if (release && name === "lotion") {
      const theirs = await releaseDrafts(release, workbench.home, folder, scripts.slice(0, RELEASE_DRAFTS));
      own["drafts a minute"] = 60 / mean(seconds(ours));
      own["drafts a minute over the release's"] = mean(seconds(theirs)) / mean(seconds(ours));
    }
    report(name, own);
    opened.push({ name, folder, repeated: median(repeatedPreview) });
  }
  const browser = GYMBAL_BENCH_SLIDERS === "0" ? null : await launchBrowser();
  for (const { name, folder, repeated } of opened) {
    if (!browser) break;
    const { page, timeDrag, rest } = await openSliders(bridge, browser, folder, PREVIEW);
    const waits = [];
    for (let drag = 0; drag < DRAGS; drag++) waits.push(await rest().then(() => timeDrag(0.3 + 0.08 * drag)));
    report(name, { "slider's preview over a repeated render": median(waits) / repeated });
    await page.close();
  }
  await browser?.close();
  await bridge.close();
  return figures;
}

const seconds = (costs: { seconds: number }[]) => costs.map((cost) => cost.seconds);
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
