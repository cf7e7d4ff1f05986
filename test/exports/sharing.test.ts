import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { unzipSync } from "fflate";
import type { Page } from "playwright-core";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { BenchmarkStore } from "../../bridge/benchmarks/benchmark-store.ts";
import { designFor } from "../../bridge/benchmarks/design.ts";
import { BenchmarkRunner } from "../../bridge/benchmarks/runner.ts";
import { planToRerun } from "../../bridge/benchmarks/sharing/rerun.ts";
import { readResults } from "../../bridge/benchmarks/sharing/results-file.ts";
import { saveSite } from "../../bridge/benchmarks/sharing/site.ts";
import { claimsOf, verify } from "../../bridge/benchmarks/sharing/verify.ts";
import type { PlanInput } from "../../bridge/protocol/benchmark.ts";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { startBridge, TINY, tempFolder } from "../support/bridge.ts";
import { openPage } from "../support/browser.ts";
import { gymbal } from "../support/cli.ts";
import { API_KEY, startModelServer } from "../support/model-server.ts";
import { unpackedText } from "../support/pages.ts";
import { TINY_GOAL, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const models = await startModelServer();
const bridge = await startBridge({ env: models.env });
const { workbench } = bridge;
const { store } = workbench;
const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
afterAll(() => Promise.all([bridge.close(), models.close()]));

const HOSTILE = "</script><img src=x onerror=alert(1)><!-- $& ";
const GOAL_MARK = "only_the_goal_says_this";
const PRIVATE = [
  API_KEY,
  bridge.server.token,
  GOAL_MARK,
  "= 2.50",
  dirname(task),
  workbench.home,
  packagePath(),
];
const NEAR = `${tinyScript(0.7, 2.4)}# ${HOSTILE}\nprint(${JSON.stringify(`${task}/start.py`)})\n`;
const ONE_SHOT = "one-shot:openai/<b>&model";
let benchmark: string;
/** The tool agent's. */
let run: string;

async function runBenchmark(plan: PlanInput) {
  models.queue.push(
    {
      text: `Look: ${HOSTILE} ![x](https://example.org/x.png) ${API_KEY} ${bridge.server.token} ${workbench.home}`,
      calls: [{ name: "try_script", input: { script: NEAR } }],
    },
    { calls: [{ name: "submit", input: { candidate: "c1" } }] },
    `\`\`\`python\n${tinyScript(-1, 0.5)}\`\`\``,
  );
  const runner = new BenchmarkRunner(workbench, await designFor(workbench, plan), { parallel: 1 });
  await runner.ended;
  return { id: runner.id, results: new BenchmarkStore(store).resultsOf(runner.id) };
}

beforeAll(async () => {
  writeFileSync(join(task, "goal.py"), `${TINY_GOAL}${GOAL_MARK} = 1\n`);
  const systems = [{ generator: "agent:openai/gpt-4o" }, { generator: ONE_SHOT }];
  const { id, results } = await runBenchmark({ selection: task, systems, settings: TINY });
  [benchmark, run] = [id, results[0].run];
});

const bytesOf = async (path: string, body?: object) =>
  Buffer.from(await (await bridge.request(path, body)).arrayBuffer());
const rawOf = (picture: Buffer) => sharp(picture).removeAlpha().raw().toBuffer();

function expectPublic(file: string): void {
  const text = unpackedText(file);
  expect(PRIVATE.filter((secret) => text.includes(secret))).toEqual([]);
}

/** With the network off. `asked` lists every address that the page then requests. */
async function openFromDisk(path: string) {
  const page = await openPage("about:blank", { offline: true });
  const asked: string[] = [];
  page.on("request", (request) => /^(blob|data):/.test(request.url()) || asked.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  return { page, asked };
}

async function savedFrom(page: Page, role: "menuitem" | "button", name: string): Promise<Buffer> {
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole(role, { name }).click()]);
  return readFileSync(await file.path());
}

test("a run's page is its run screen, from disk, with nothing private and no text run as code", async () => {
  const path = join(tempFolder(), "run.html");
  writeFileSync(path, await bytesOf(`/runs/${run}/export?format=html`));
  expect(unpackedText(readFileSync(path, "utf8"))).toContain("sun.energy = 2.40");
  expectPublic(readFileSync(path, "utf8"));

  const { page, asked } = await openFromDisk(path);
  await page.getByRole("article", { name: "Reply 1" }).getByText(HOSTILE.slice(0, 30)).waitFor();
  const shown = await page
    .getByAltText("The goal", { exact: true })
    .evaluate(async (image: HTMLImageElement) => {
      await image.decode();
      return [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())];
    });
  const goal = await store.blobs.read(store.runs.state(run).goal.views[0].image);
  expect(await rawOf(Buffer.from(shown))).toEqual(await rawOf(goal));

  const tab = (name: string) => page.getByRole("tab", { name, exact: true });
  await tab("Changes").click();
  await page.getByText('objects["Cube"].location').click();
  await page.getByRole("img", { name: "Outline of Cube" }).waitFor();
  await tab("3D").click();
  await page.getByText("Distance", { exact: true }).click();
  await page.locator(".scene-status").getByText(/^0\.1/).first().waitFor();
  await tab("Script").click();
  await page.getByText(`# ${HOSTILE}`).first().waitFor();
  expect(await tab("Goal values").count()).toBe(0);
  expect(await page.getByRole("button", { name: /^(Try|Export|Branch|Send|Rerun)/ }).count()).toBe(0);

  await page.getByRole("slider", { name: "Position in the run" }).press("Home");
  await page.getByText("Nothing said yet").waitFor();
  expect(asked).toEqual([pathToFileURL(path).href]);
});

test("a benchmark's folder leads from a figure to its runs, and replaces only itself", async () => {
  const out = tempFolder();
  const warnings: string[] = [];
  const options = { benchmark, out, changes: "selected" as const, onWarning: (text) => warnings.push(text) };
  mkdirSync(join(out, ".git"));
  const path = await saveSite(workbench, options);
  expect(warnings).toEqual([expect.stringContaining("--with-tasks")]);
  const files = readdirSync(out, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\w\.\w+$/.test(name),
  );
  expect(files).toHaveLength(5);
  for (const name of files) expectPublic(readFileSync(join(out, name), "utf8"));

  const { page, asked } = await openFromDisk(path);
  await page.getByRole("row", { name: ONE_SHOT }).getByRole("button").first().click();
  await page.getByRole("link", { name: "Side by side" }).click();
  await page
    .getByRole("region", { name: "Run B" })
    .getByRole("link", { name: /gpt-4o/ })
    .click();
  await page.getByRole("article", { name: "Reply 2" }).waitFor();
  await page.reload();
  await page.getByRole("link", { name: "Results" }).click();
  await page.getByText("gymbal benchmarks rerun").waitFor();
  expect(asked.filter((address) => !address.startsWith(pathToFileURL(out).href))).toEqual([]);

  await expect(saveSite(workbench, options)).rejects.toThrow("--force");
  await saveSite(workbench, { ...options, force: true });
  expect(existsSync(join(out, ".git"))).toBe(true);
  const project = tempFolder();
  mkdirSync(join(project, "runs"));
  await expect(saveSite(workbench, { ...options, out: project, force: true })).rejects.toThrow(
    "another folder",
  );
});

test("the grid has each picture in its place, and the animation ends on the selected one", async () => {
  const [board] = await (await bridge.request(`/leaderboard?benchmark=${benchmark}`)).json();
  const grid = (more: object) => bytesOf("/results/grid", { benchmark, board: board.id, ...more });
  const drawing = String(await grid({ format: "svg", systems: ["one-shot", "agent"] }));
  const [agent, oneShot] = new BenchmarkStore(store).resultsOf(benchmark);
  const imageOf = (id: string, node?: string) => {
    const { nodes, selected } = store.runs.state(id);
    return nodes.get(node ?? selected).rendering.views[0].image;
  };
  const images = [
    imageOf(run, "start"),
    imageOf(oneShot.run),
    imageOf(run),
    store.runs.state(run).goal.views[0].image,
  ];
  expect([...drawing.matchAll(/base64,([^"]+)/g)].map(([, data]) => Buffer.from(data, "base64"))).toEqual(
    await Promise.all(images.map((image) => store.blobs.read(image))),
  );
  expect(drawing).toContain(`font-weight="bold">PL ${formatMetric(agent.selected.pl)}<`);
  expect(drawing).toContain(`fill="#1a1a1a">PL ${formatMetric(oneShot.selected.pl)}<`);
  expect(drawing).not.toContain("<b>");
  expectPublic(drawing);
  expect(String(await grid({ systems: ["openai"] }))).toContain("Give more of the name");
  expect(String(await grid({ camera: "Top" }))).toContain("It has Camera1");

  const film = await bytesOf(`/runs/${run}/export?format=gif`);
  const brightness = async (picture: Buffer) => (await sharp(picture).stats()).channels[0].mean;
  expect((await sharp(film).metadata()).pages).toBe(2);
  for (const [page, image] of [images[0], images[2]].entries()) {
    const panel = await sharp(film, { page })
      .extract({ left: 12, top: 32, width: 256, height: 256 })
      .toBuffer();
    expect(
      Math.abs((await brightness(panel)) - (await brightness(await store.blobs.read(image)))),
    ).toBeLessThan(3);
  }
});

test("verifying renders again, and names what differs", async () => {
  const file = join(tempFolder(), "run.gymbal");
  writeFileSync(file, await bytesOf(`/runs/${run}/export`));
  const [claim] = await claimsOf(store, file);
  expect(store.runs.list().total).toBe(2);
  const changed = join(tempFolder(), "placement1");
  cpSync(task, changed, { recursive: true });
  writeFileSync(join(changed, "goal.py"), tinyScript(0.9, 3));
  const rendered: string[] = [];
  const pool = Object.assign(Object.create(null), {
    installation: () => workbench.pool.installation(),
    run: (job, options) => {
      if (job.kind === "render") rendered.push(job.script);
      return workbench.pool.run(job, options);
    },
  });
  const { holds, results } = await verify({ ...workbench, pool, requireConsent: async () => {} }, [
    claim,
    { ...claim, environment: { blender: "3.6.0", device: "OPTIX" } },
    { ...claim, selected: { ...claim.selected, pl: claim.selected.pl * 0.99 } },
    { ...claim, script: TINY_GOAL, selected: { ...claim.selected, pl: 1e-9, psnr: 90, ssim: 1, cd: 0 } },
    { ...claim, script: "1 / 0" },
    { ...claim, task: { ...claim.task, id: changed } },
    { ...claim, task: { id: "no-such-task" } },
  ]);
  expect(rendered).toContain(NEAR);
  expect(holds).toBe(false);
  expect(
    results.map(({ holds, differences }) => [holds, ...new Set(differences.map(({ what }) => what))]),
  ).toEqual([
    [true],
    [true, "blender", "device"],
    [false, "score"],
    [true],
    [false, "script"],
    [false, "task", "score"],
    [false, "task"],
  ]);
});

test("an export with its tasks is run again elsewhere, and a forged score exits with 1", async () => {
  const out = tempFolder();
  await saveSite(workbench, { benchmark, out, changes: "none", withTasks: true, onWarning: () => {} });
  const file = await readResults(out);
  const { results } = await runBenchmark(planToRerun(file));
  expect(results[0].task.id).toBe(join(out, "tasks", "1", "placement1"));
  expect(results.map(({ selected }) => selected)).toEqual(file.results.map(({ selected }) => selected));
  const program = { ...file.plan, systems: [{ ...file.plan.systems[0], command: "python …/mine.py" }] };
  expect(() => planToRerun({ ...file, plan: program })).toThrow(/"python .\/mine.py".*--allow-programs/);

  const stored = JSON.parse(readFileSync(join(out, "results.json"), "utf8"));
  stored.results[1].selected.pl /= 2;
  writeFileSync(join(out, "results.json"), JSON.stringify(stored));
  const { status, stdout } = await gymbal(["runs", "verify", out], { GYMBAL_HOME: tempFolder() });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^holds .*\ndiffers .*\n +The score differs: PL of the selected script was/);
});

test("the app's Export menu gives the grid and the site, and verifies", async () => {
  const page = await openPage(bridge.link(`/benchmarks/${benchmark}`));
  const menu = page.getByRole("button", { name: "Export" });
  await menu.click();
  const site = unzipSync(await savedFrom(page, "menuitem", "Site with every run"));
  expect(Object.keys(site)).toEqual(expect.arrayContaining(["index.html", "results.json", `runs/${run}.js`]));
  await menu.click();
  await page.getByRole("menuitem", { name: "Grid of pictures" }).click();
  await page.getByRole("checkbox", { name: ONE_SHOT }).uncheck();
  expect(await sharp(await savedFrom(page, "button", "Save PNG")).metadata()).toMatchObject({ width: 1636 });
  await page.keyboard.press("Escape");
  await menu.click();
  await page.getByRole("menuitem", { name: "Verify the scores" }).click();
  await page.getByText("The scores of all 2 runs hold.").waitFor();
});

test("a name that promises another format is refused, and nothing is written", async () => {
  const out = tempFolder();
  const env = { GYMBAL_HOME: workbench.home };
  const answers = await Promise.all([
    gymbal(["runs", "export", run, "-o", join(out, "run.pdf")], env),
    gymbal(["runs", "export", run, "--format", "gymbal", "-o", join(out, "run.html")], env),
  ]);
  expect(answers).toMatchObject([
    { status: 2, stderr: expect.stringContaining("There is no format .pdf") },
    { status: 2, stderr: expect.stringContaining("ends in .html") },
  ]);
  expect(readdirSync(out)).toEqual([]);
});
