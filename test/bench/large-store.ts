import type { Browser } from "playwright-core";
import { Random } from "../../bridge/support/random.ts";
import { startBridge } from "../support/bridge.ts";
import { launchBrowser } from "../support/chromium.ts";
import { storeRun } from "../support/stored-runs.ts";

const SYSTEMS = { small: 1, large: 10 };
const OPENINGS = 5;
/** A page is open once it shows this. */
const PAGES = { runList: ["/runs", "tbody tr"], leaderboard: ["/benchmarks", ".board-cell button"] } as const;

/**
 * Stores one run, and then ten, for each of the 245 built-in tasks, with made-up scores for 12 candidates.
 * Times the opening of the run list and of the leaderboard in Chromium.
 */
export async function run(): Promise<Record<string, number>> {
  const browser = await launchBrowser();
  const figures: Record<string, number> = {};
  try {
    for (const [size, systems] of Object.entries(SYSTEMS)) {
      const bridge = await startBridge();
      try {
        const { store, tasks } = bridge.workbench;
        const random = new Random("large-store");
        const all = await tasks.list();
        store.database.transaction(() => {
          for (let system = 0; system < systems; system++) {
            for (const { id } of all) {
              const losses = Array.from({ length: 12 }, () => random.uniform(0, 0.05));
              storeRun(store, { task: id, generator: `vllm/stand-in-${system}`, losses: [0.04, ...losses] });
            }
          }
        });
        figures[`${size}.runs`] = store.runs.list({ limit: 0 }).total;
        for (const [name, [path, shown]] of Object.entries(PAGES)) {
          const [first = 0, ...later] = await openings(browser, bridge.link(path), shown);
          figures[`${size}.${name}FirstMs`] = first;
          figures[`${size}.${name}MedianMs`] =
            [first, ...later].sort((a, b) => a - b)[Math.floor(OPENINGS / 2)] ?? 0;
        }
      } finally {
        await bridge.close();
      }
    }
  } finally {
    await browser.close();
  }
  for (const name of Object.keys(PAGES)) {
    figures[`ratio.${name}`] =
      (figures[`large.${name}MedianMs`] ?? 0) / (figures[`small.${name}MedianMs`] ?? 0);
  }
  return figures;
}

async function openings(browser: Browser, link: string, shown: string): Promise<number[]> {
  const times: number[] = [];
  while (times.length < OPENINGS) {
    // A new page has a profile of its own, so nothing is cached.
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(link, { waitUntil: "commit" });
    const opened = await page.waitForFunction(
      (selector) => document.querySelector(selector) && performance.now(),
      shown,
    );
    times.push(Number(await opened.jsonValue()));
    await page.close();
  }
  return times;
}
