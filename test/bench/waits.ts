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
import { seconds } from "./waits/timing.ts";
import { app, defaultRun, firstDraft, http, mcp, pausedRun, python } from "./waits/warm-doors.ts";

type Figures = Record<string, number>;

/**
 * Times each feature through each door, at the default quality, against the least that the same work could take.
 * `GYMBAL_BENCH_ROW` is a pattern for the inputs' names. `GYMBAL_BENCH_SEED` varies the generated scenes, and
 * `GYMBAL_BENCH_PUBLIC` adds a folder of scenes, each with a script of its name that plain Blender can run.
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
  const { first, megabytes, rest: commands } = await commandLine(input, name === "3M triangles");
  if (!commands) return { "MB stored by the first score": megabytes };
  const bridge = await startBridge();
  try {
    const { scoring, tasks, home } = bridge.workbench;
    const plain = await plainSeconds(
      input,
      (await scoring.scene(await tasks.load(input.folder))).task.info.cameras,
    );
    const run = await pausedRun(bridge, input);
    const warm = {
      ...(await http(bridge, run, input)),
      ...(await python(bridge, input)),
      ...(await app(bridge, browser, run, input)),
      ...(await mcp(home, input)),
    };
    await ask(bridge, `/runs/${run}/control`, { action: "cancel" });
    const cold = { "first score": first, ...commands };
    const { cached, ...rendering } = cold;
    const over = (times: Figures, least: number, label: (what: string) => string) =>
      Object.fromEntries(Object.entries(times).map(([what, time]) => [label(what), time / least]));
    return {
      "plain Blender from its start, s": plain.cold,
      ...over(rendering, plain.cold, (what) => `command line, ${what}, over that`),
      "command line, explain, over score": commands.explain / commands.score,
      "command line, cached score, over node -e 0": cached / (await nodeSeconds()),
      "plain Blender with the scene open, s": plain.open,
      ...over(warm, plain.open, (what) => `${what}, over that`),
      ...(DESKTOP_BLENDER && input.builder && !/lines/.test(name) && (await addOn(home, input.builder))),
    };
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
        await page.locator("tbody tr").first().waitFor();
        await page.close();
      },
      () => browser.newPage(),
    ),
  };
  await bridge.close();
  return figures;
}
