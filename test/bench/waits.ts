import { rmSync } from "node:fs";
import type { Browser } from "playwright-core";
import { ask, type Bridge } from "../episodes/client.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { launchBrowser } from "../support/chromium.ts";
import { DESKTOP_BLENDER } from "../support/desktop-blender.ts";
import { storeRun } from "../support/stored-runs.ts";
import { addOn } from "./waits/add-on.ts";
import { commandLine, nodeSeconds, succeed } from "./waits/command-line.ts";
import { plainSeconds } from "./waits/plain.ts";
import { type Input, inputs } from "./waits/scenes.ts";
import { seconds, shown } from "./waits/timing.ts";
import { app, defaultRun, firstDraft, http, mcp, pausedRun, python } from "./waits/warm-doors.ts";

type Figures = Record<string, number>;

/**
 * Times each feature through each door, at the default quality, against the least that the same work could take.
 * `GYMBAL_BENCH_ROW` is a pattern for the inputs' names, and `GYMBAL_BENCH_DOOR` for the doors'. `GYMBAL_BENCH_SEED`
 * varies the generated scenes, and `GYMBAL_BENCH_PUBLIC` adds a folder of scenes, each with a script of its name
 * that plain Blender can run.
 */
export async function run(): Promise<Figures> {
  const browser = await launchBrowser();
  const rows: Record<string, () => Promise<Figures>> = {
    start: async () => ({
      "--help, over node -e 0":
        (await seconds(() => succeed(["--help"], tempFolder()))) / (await nodeSeconds()),
    }),
    async "5,000 runs, over 500"() {
      const [few, many] = [await listing(browser, 500), await listing(browser, 5000)];
      return Object.fromEntries(Object.keys(few).map((door) => [door, many[door] / few[door]]));
    },
    ...Object.fromEntries(["lighting3", "blendshape3"].map((task) => [task, () => newUser(browser, task)])),
    ...Object.fromEntries(
      Object.entries(inputs()).map(([name, make]) => [name, async () => doors(browser, name, await make())]),
    ),
  };
  const figures: Figures = {};
  for (const [name, measure] of Object.entries(rows)) {
    if (!new RegExp(process.env.GYMBAL_BENCH_ROW ?? "").test(name)) continue;
    const own = await measure();
    console.error(name, own);
    for (const [figure, value] of Object.entries(own)) figures[`${name}: ${figure}`] = value;
  }
  await browser.close();
  return figures;
}

async function doors(browser: Browser, name: string, input: Input): Promise<Figures> {
  if (name === "3M triangles")
    return { "MB stored by the first score": (await commandLine(input, true)).megabytes };
  const bridge = await startBridge();
  try {
    const { scoring, tasks, home } = bridge.workbench;
    const { cameras } = (await scoring.scene(await tasks.load(input.folder))).task.info;
    const plain = await plainSeconds(input, cameras);
    const run = await pausedRun(bridge, input);
    const over = (times: Figures, least: number, floor: string) =>
      Object.fromEntries(
        Object.entries(times).map(([what, time]) => [`${what}, over ${floor}`, time / least]),
      );
    const warm = async (times: Promise<Figures>) => over(await times, plain.open, "an open Blender");
    const each: Record<string, () => Promise<Figures>> = {
      async "command line"() {
        const { first, rest } = await commandLine(input, false);
        const { cached, ...commands } = rest;
        return {
          ...over({ "first score": first, ...commands }, plain.cold, "a new Blender"),
          "explain, over score": commands.explain / commands.score,
          "cached score, over node -e 0": cached / (await nodeSeconds()),
        };
      },
      HTTP: () => warm(http(bridge, run, input)),
      Python: () => warm(python(bridge, input)),
      app: () => warm(app(bridge, browser, run, input)),
      MCP: () => warm(mcp(home, input)),
      "add-on": async () =>
        DESKTOP_BLENDER && input.builder && !/lines/.test(name) ? addOn(home, input.builder) : {},
    };
    const figures = { "a new Blender, s": plain.cold, "an open Blender, s": plain.open };
    for (const [door, measure] of Object.entries(each))
      if (new RegExp(process.env.GYMBAL_BENCH_DOOR ?? "").test(door)) Object.assign(figures, await measure());
    return figures;
  } finally {
    await bridge.close();
    rmSync(input.folder, { recursive: true });
  }
}

async function newUser(browser: Browser, task: string): Promise<Figures> {
  const inEmptyHome = async <Result>(measure: (bridge: Bridge) => Promise<Result>) => {
    const bridge = await startBridge();
    return measure(bridge).finally(() => bridge.close());
  };
  const inApp = (isAtOnce: boolean) => inEmptyHome((bridge) => firstDraft(bridge, browser, task, isAtOnce));
  return {
    "app, first draft, with Run pressed at once, s": await inApp(true),
    "app, first draft, once the set-up page has its pictures, s": await inApp(false),
    ...(await inEmptyHome((bridge) => defaultRun(bridge, task))),
  };
}

async function listing(browser: Browser, count: number): Promise<Figures> {
  const bridge = await startBridge();
  const { store, home } = bridge.workbench;
  store.database.transaction(() => {
    for (let run = 0; run < count; run++) storeRun(store, { task: "lighting1", losses: [0.04, 0.01] });
  });
  const figures = {
    "command line, runs list": await seconds(() => succeed(["runs", "list"], home)),
    "HTTP, a page of runs": await seconds(() => ask(bridge, "/runs?limit=100")),
    "app, the run list": await seconds(
      async (page) => {
        await page.goto(bridge.link("/runs"));
        await shown(page.locator("tbody tr"));
        await page.close();
      },
      () => browser.newPage(),
    ),
  };
  await bridge.close();
  return figures;
}
