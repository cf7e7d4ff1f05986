import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import type { Browser } from "playwright-core";
import { QUALITIES } from "../../../bridge/protocol/settings.ts";
import { packagePath } from "../../../bridge/support/paths.ts";
import { ask, type Bridge, runPython, startEpisode } from "../../episodes/client.ts";
import { tempFolder } from "../../support/bridge.ts";
import { median } from "../closeness/measure.ts";
import type { Input } from "./scenes.ts";
import { once, PAUSE_SECONDS, seconds, shown, TRIES } from "./timing.ts";

type Seconds = Record<string, number>;

/** A run that is held before its first proposal, with its goal and start scored, and a warm worker for candidates. */
export async function pausedRun(bridge: Bridge, { folder, nextScript }: Input): Promise<string> {
  const { id } = await ask(bridge, "/runs", { config: { task: folder, generator: "fit" }, paused: true });
  await ask(bridge, `/runs/${id}/try`, { script: nextScript() });
  return id;
}

export async function http(bridge: Bridge, run: string, { folder, nextScript }: Input): Promise<Seconds> {
  const send = (path: string) => (script: string) => ask(bridge, `/runs/${run}/${path}`, { script });
  const episode = await startEpisode(bridge, { tasks: folder, ...QUALITIES.standard, maxSteps: 99 });
  await send("nodes/start/explanation")(nextScript());
  return {
    "HTTP, score": await seconds(send("try"), nextScript),
    "HTTP, explain": await seconds(send("nodes/start/explanation"), nextScript),
    "HTTP, episode step": await seconds(episode.step, nextScript),
    "HTTP, export a run": await seconds(async () => (await bridge.request(`/runs/${run}/export`)).blob()),
  };
}

export async function python(bridge: Bridge, { folder, nextScript }: Input): Promise<Seconds> {
  const scripts = join(tempFolder(), "scripts.json");
  writeFileSync(scripts, JSON.stringify(Array.from({ length: TRIES }, nextScript)));
  const code = `import gymbal, gymnasium, json, sys, time
env = gymnasium.make("gymbal/Edit-v0", tasks=sys.argv[1], resolution=256, samples=16, denoise=True, max_steps=99)
env.reset(seed=0)
for script in json.load(open(sys.argv[2])):
    time.sleep(${PAUSE_SECONDS})
    began = time.perf_counter()
    assert not env.step(script)[0]["error"]
    print(time.perf_counter() - began)`;
  const env = { PYTHONPATH: packagePath("python", "src"), GYMBAL_BRIDGE: bridge.server.url };
  const printed = await runPython(
    process.env.GYMBAL_TEST_PYTHON ?? "python3",
    ["-c", code, folder, scripts],
    env,
  );
  return { "Python, episode step": median(printed.trim().split("\n").map(Number)) };
}

export async function mcp(home: string, { folder, nextScript }: Input): Promise<Seconds> {
  const client = new Client({ name: "bench", version: "1" });
  const env = { ...(process.env as Record<string, string>), GYMBAL_HOME: home };
  const args = [packagePath("bin", "gymbal.js"), "mcp"];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, env, stderr: "ignore" }));
  const call = async (name: string, input: object) => {
    const { content, isError } = await client.callTool({ name, arguments: input }, undefined, {
      timeout: 600_000,
    });
    if (isError) throw new Error(content[0].text);
    return JSON.parse(content[0].text);
  };
  try {
    const { run } = await call("start_task", { task: folder });
    const tryScript = (script: string) => call("try_script", { run, script });
    await tryScript(nextScript());
    return { "MCP, try_script with its causes": await seconds(tryScript, nextScript) };
  } finally {
    await client.close();
  }
}

/** A revision is sent as the Script tab sends it, and timed until the page shows it. */
export async function app(bridge: Bridge, browser: Browser, run: string, input: Input): Promise<Seconds> {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  page.setDefaultTimeout(600_000);
  const inspector = page.getByRole("region", { name: /^Node / });
  const open = await once(async () => {
    await page.goto(bridge.link(`/runs/${run}`));
    await shown(inspector.locator("img, canvas"));
  });
  const [scores, changes]: number[][] = [[], []];
  for (let tries = 0; tries < TRIES; tries++) {
    await inspector.getByRole("tab", { name: "Compare" }).click();
    await page.waitForTimeout(1000 * PAUSE_SECONDS);
    const edit = { action: "edit", node: "start", script: input.nextScript() };
    scores.push(
      await once(async () => {
        const { node } = await ask(bridge, `/runs/${run}/control`, edit);
        await page.getByRole("button", { name: new RegExp(`^(Node )?${node},`, "i") }).dispatchEvent("click");
        const header = page
          .getByRole("region", { name: `Node ${node}` })
          .locator(".inspector-header dd strong");
        await shown(header.filter({ hasText: /\d/ }));
      }),
    );
    await page.waitForTimeout(1000 * PAUSE_SECONDS);
    changes.push(
      await once(async () => {
        await inspector.getByRole("tab", { name: "Changes" }).click();
        await shown(inspector.getByRole("list", { name: "Changes" }));
      }),
    );
  }
  await page.close();
  return {
    "app, open a run": open,
    "app, score a revision": median(scores),
    "app, Changes": median(changes),
  };
}

/** Blender is warm, and the home is empty. The set-up page renders the goal's and the start's input views. */
export async function firstDraft(bridge: Bridge, browser: Browser, task: string, isAtOnce: boolean) {
  await bridge.workbench.pool.installation();
  const page = await browser.newPage();
  await page.goto(bridge.link(`/tasks/run?task=${task}`), { waitUntil: isAtOnce ? "load" : "networkidle" });
  await page.getByRole("button", { name: "Run", exact: true }).click();
  const draft = await once(() => shown(page.getByAltText("The best so far")));
  await page.close();
  return draft;
}

/** The same with no page, and then to the end of a default run. */
export async function defaultRun(bridge: Bridge, task: string): Promise<Seconds> {
  const { pool, store, runs } = bridge.workbench;
  await pool.installation();
  let [id, stop] = ["", () => {}];
  const draft = await once(async () => {
    ({ id } = await ask(bridge, "/runs", { config: { task, generator: "fit" } }));
    await new Promise((resolve) => {
      stop = store.runs.follow(id, 0, ({ type }) => type === "draft" && resolve(null));
    });
  });
  stop();
  const rest = await once(() => runs.finished(id));
  const { start, selected } = store.runs.summary(id);
  return {
    "HTTP, first draft, s": draft,
    "whole run, s": draft + rest,
    "its PL over the start's": selected.pl / start.pl,
  };
}
