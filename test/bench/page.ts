import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { exportRunPage } from "../../bridge/runs/exports/page/run-page.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { launchBrowser } from "../support/chromium.ts";

const OPENINGS = 5;

/** The page of a default run on GYMBAL_BENCH_TASK. GYMBAL_BENCH_PAGE names a page to open in its place. */
export async function run() {
  const path = process.env.GYMBAL_BENCH_PAGE ?? join(tempFolder(), "run.html");
  const exported = process.env.GYMBAL_BENCH_PAGE ? {} : await exportDefaultRun(path);
  const browser = await launchBrowser();
  try {
    const times: number[] = [];
    const costs: number[] = [];
    const system = await browser.newBrowserCDPSession();
    // Over all of Chromium's processes. Unlike the clock, it hardly grows on a busy machine.
    const cpuSeconds = async () =>
      (await system.send("SystemInfo.getProcessInfo")).processInfo.reduce((sum, one) => sum + one.cpuTime, 0);
    for (let opening = 0; opening < OPENINGS; opening++) {
      const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, offline: true });
      const page = await context.newPage();
      const before = await cpuSeconds();
      await page.goto(pathToFileURL(path).href, { waitUntil: "commit" });
      const drawn = await page.waitForFunction(() => {
        const pictures = [".react-flow img", ".inspector img"].map((one) =>
          document.querySelector<HTMLImageElement>(one),
        );
        return pictures.every((picture) => picture?.naturalWidth) && performance.now();
      });
      times.push(Number(await drawn.jsonValue()) / 1000);
      costs.push((await cpuSeconds()) - before);
      await context.close();
    }
    for (const list of [times, costs]) list.sort((a, b) => a - b);
    return {
      ...exported,
      "to the tree's and Compare's pictures, median s": times[2],
      "slowest, s": times[4],
      "CPU time, median s": costs[2],
    };
  } finally {
    await browser.close();
  }
}

async function exportDefaultRun(path: string) {
  const workbench = openWorkbench();
  try {
    const id = await workbench.runs.start({ config: { task: process.env.GYMBAL_BENCH_TASK ?? "lighting1" } });
    await workbench.runs.finished(id);
    const began = performance.now();
    const { bytes } = await exportRunPage(workbench, id, { changes: "all", onWarning: console.error });
    const seconds = (performance.now() - began) / 1000;
    await writeFile(path, bytes);
    return { "size, MB": (bytes as Buffer).length / 1e6, "to export, s": seconds };
  } finally {
    await workbench.close();
  }
}
