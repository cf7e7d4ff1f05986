import { rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Browser } from "playwright-core";
import { startBridge } from "../support/bridge.ts";
import { launchBrowser } from "../support/chromium.ts";
import { frameTimes, GESTURE_NAMES } from "../support/frame-times.ts";
import { startModelServer } from "../support/model-server.ts";
import { TINY_START, writeTinyTask } from "../support/tiny-task.ts";

const BREADTH = 4;
const DEPTHS = { small: 3, large: 125 };
const OPENINGS = 3;
/** Every prompt holds the script, so its length sets the size of a run. This makes it 5 kB. */
const PADDING = "# A line of comment, about as long as a line of code.\n".repeat(90);

/**
 * Searches 3x4 and 125x4 (501 nodes, with every query) on real Blender against a local model server. Then
 * opens each run in Chromium, and times the frames while panning, selecting and scrubbing.
 */
export async function run(): Promise<Record<string, number>> {
  process.env.HF_HUB_OFFLINE = "1";
  const models = await startModelServer();
  const bridge = await startBridge({ env: models.env });
  const browser = await launchBrowser();
  try {
    const { runs, store } = bridge.workbench;
    const task = await writeTinyTask(bridge.workbench, { cameras: ["Camera1"] });
    await writeFile(join(task, "start.py"), TINY_START + PADDING);
    const figures: Record<string, number> = {};
    for (const [size, depth] of Object.entries(DEPTHS)) {
      const agents = { generator: "vllm/stand-in", verifier: "vllm/stand-in" };
      const settings = { resolution: 128, samples: 1, denoise: false };
      const id = await runs.start({ config: { task, ...agents, depth, breadth: BREADTH, settings } });
      await runs.finished(id);
      const state = store.runs.state(id);
      const timings = await measure(browser, bridge.link(`/runs/${id}`));
      for (const [name, value] of Object.entries({
        nodes: state.nodes.size,
        events: state.seq,
        ...timings,
      })) {
        figures[`${size}.${name}`] = value;
      }
    }
    await rm(dirname(task), { recursive: true });
    for (const name of ["openMs", ...GESTURE_NAMES.map((gesture) => `${gesture}P95Ms`)]) {
      figures[`ratio.${name.replace("Ms", "")}`] =
        (figures[`large.${name}`] ?? 0) / (figures[`small.${name}`] ?? 0);
    }
    return figures;
  } finally {
    await browser.close();
    await bridge.close();
    await models.close();
  }
}

async function measure(browser: Browser, link: string): Promise<Record<string, number>> {
  const openings: number[] = [];
  const figures: Record<string, number> = {};
  for (let opening = 1; opening <= OPENINGS; opening++) {
    // A new page has a profile of its own, so nothing is cached.
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(link, { waitUntil: "commit" });
    // Open means: the selected node's render is in the tree, and the charts are drawn.
    const opened = await page.waitForFunction(() => {
      const render = document.querySelector<HTMLImageElement>(".node-card[aria-current=true] img");
      return render?.naturalWidth && document.querySelector(".chart svg") && performance.now();
    });
    openings.push(Number(await opened.jsonValue()));
    for (const gesture of opening === OPENINGS ? GESTURE_NAMES : []) {
      for (const [name, value] of Object.entries(await frameTimes(page, gesture)))
        figures[gesture + name] = value;
    }
    await page.close();
  }
  return { openMs: openings.sort((a, b) => a - b)[Math.floor(OPENINGS / 2)] ?? Number.NaN, ...figures };
}
