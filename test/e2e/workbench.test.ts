import { readFile } from "node:fs/promises";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import type { RunConfigInput } from "../../bridge/protocol/run-config.ts";
import { winningPath, winningSide } from "../../bridge/protocol/run-summary.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { type ModelServer, startModelServer } from "../support/model-server.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

let bridge: Awaited<ReturnType<typeof startBridge>>;
let models: ModelServer;
let task: string;

beforeAll(async () => {
  models = await startModelServer();
  bridge = await startBridge({ env: { ...models.env, ANTHROPIC_API_KEY: "" } });
  task = await writeTinyTask(bridge.workbench, { cameras: ["Camera1"] });
});
beforeEach(() => {
  models.respond = () => undefined;
});
afterAll(async () => {
  await bridge.close();
  await models.close();
});

const stateOf = (id: string) => bridge.workbench.store.runs.state(id);
const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name, exact: true });
const card = (page: Page, node: string, state = "") => button(page, new RegExp(`^Node ${node}, ${state}`));
const status = (page: Page, text: string) =>
  page.getByRole("status", { name: "Run status" }).getByText(text).waitFor();
const cardLabels = (page: Page) =>
  page
    .locator(".node-card")
    .evaluateAll((cards) => cards.map((card) => `${card.ariaLabel} ${card.textContent}`));

async function openRun(config: Partial<RunConfigInput>, paused = false) {
  const defaults = { task, generator: "openai/gpt-4o", depth: 2, breadth: 2, settings: TINY };
  const id = await bridge.workbench.runs.start({ config: { ...defaults, ...config }, paused });
  return { id, page: await openPage(bridge.link(`/runs/${id}`)) };
}

test("a run started from the gallery shows nodes and metrics before it ends, and survives a reload", async () => {
  const page = await openPage(bridge.link("/tasks?q=nothing-is-called-this"));
  await page.getByText("No task matches").waitFor();
  await button(page, "Open a folder").click();
  await page.getByLabel("Path").fill(task);
  await button(page, "Open").click();

  await page.getByLabel("Generator", { exact: true }).selectOption("anthropic");
  await page.getByText("ANTHROPIC_API_KEY is not set.").waitFor();
  await page.getByLabel("Generator", { exact: true }).selectOption("openai");
  await page.getByLabel("Depth").fill("0");
  await page.getByText("Depth: At least 1").waitFor();
  expect(await button(page, "Run").isDisabled()).toBe(true);
  // A field that the form no longer shows does not hold the run back.
  await page.getByLabel("System", { exact: true }).selectOption("agent:");
  await expect.poll(() => button(page, "Run").isDisabled()).toBe(false);
  await page.getByLabel("System", { exact: true }).selectOption("");
  for (const [label, value] of Object.entries({ Depth: 2, Breadth: 2, Resolution: 32, Samples: 2 })) {
    await page.getByLabel(label).fill(String(value));
  }
  await page.getByLabel("Denoise").uncheck();
  await page.reload();
  await page.getByLabel("Seed").waitFor();
  await expectAccessible(page);

  // The second iteration's brainstorms wait, so the run cannot end before the test has looked.
  let release = () => {};
  const held = new Promise<undefined>((resolve) => {
    release = () => resolve(undefined);
  });
  let brainstorms = 0;
  models.respond = ({ role }) => (role === "brainstormer" && ++brainstorms > 2 ? held : undefined);
  const runsBefore = bridge.workbench.store.runs.list().total;
  await button(page, "Run").dblclick();
  for (const node of ["2.1", "2.2"]) await card(page, node, "Brainstorming").waitFor();
  for (const node of ["1.1", "1.2"]) await card(page, node, "Scored").waitFor();
  const id = page.url().split("/").at(-1) ?? "";
  expect(bridge.workbench.store.runs.list().total).toBe(runsBefore + 1);
  const midway = stateOf(id);
  expect(midway).toMatchObject({ status: "running", config: { depth: 2, breadth: 2, settings: TINY } });
  expect(await card(page, "1.1").textContent()).toContain(
    formatMetric(midway.nodes.get("1.1")?.score?.metrics.pl),
  );
  await expect
    .poll(() => page.getByRole("img", { name: "PL over the run" }).locator("circle").count())
    .toBe(3);

  await card(page, "1.2").click();
  const before = await cardLabels(page);
  await page.reload();
  await page.getByRole("heading", { name: "Node 1.2" }).waitFor();
  await expect.poll(() => cardLabels(page)).toEqual(before);
  release();
  await status(page, "Finished");
  expect(await page.locator(".node-card[data-winning=true]").count()).toBe(winningPath(stateOf(id)).length);
  await expectAccessible(page);
});

test("step, override, branch and scrub", async () => {
  const { id, page } = await openRun({ verifier: "openai/gpt-4o", depth: 1 }, true);
  for (const stage of ["brainstorm", "edit", "render"]) {
    await status(page, `before the ${stage}`);
    expect(stateOf(id).nodes.get("1.1")?.rendering ?? null).toBeNull();
    await button(page, "Step one stage").click();
  }
  await status(page, "before the comparison");
  await button(page, "Step one iteration").click();
  await status(page, "Finished");
  expect(await page.getByText("Assisted").count()).toBe(0);

  const first = stateOf(id);
  const final = first.matches.get(first.iterations.get(1)?.matches.at(-1) ?? "");
  const loser = final?.[winningSide(final) === "left" ? "right" : "left"] ?? "";
  await page.getByRole("tab", { name: "Tournament" }).click();
  await button(page, new RegExp(`^${final?.left} against ${final?.right}`))
    .last()
    .click();
  await page.getByRole("region", { name: "Match" }).getByText("Both differ from the goal").first().waitFor();
  await expectAccessible(page);
  await button(page, `Choose ${loser}`).click();
  await page.getByText("Assisted", { exact: true }).waitFor();
  await expect.poll(() => stateOf(id)).toMatchObject({ status: "finished", selected: loser });
  await page.getByRole("complementary", { name: "Goal" }).getByText(`Selected ${loser}`).waitFor();

  const other = loser === "1.1" ? "1.2" : "1.1";
  await card(page, other).click();
  await page.keyboard.press("b");
  await page.getByRole("dialog").getByRole("button", { name: "Branch" }).click();
  await card(page, "2.2", "Scored").waitFor();
  await status(page, "Finished");
  expect(stateOf(id).nodes.get("2.2")?.parent).toBe(other);
  await page.getByRole("tab", { name: "Interventions" }).click();
  await page.getByText(`Chose ${loser} over`).waitFor();
  await page.getByText(`Branched from ${other}`).waitFor();

  await page.getByRole("slider", { name: "Position in the run" }).fill(String(first.seq));
  await card(page, "2.2").waitFor({ state: "detached" });
  await page.getByText("Nobody has intervened").waitFor();
  expect(await button(page, "Branch").isDisabled()).toBe(true);
  await button(page, "Latest").click();
  await card(page, "2.2").click();
  await page.keyboard.press("ArrowLeft");
  await page.waitForURL("**/nodes/2.1");
  await page.keyboard.press("ArrowUp");
  await page.waitForURL(`**/nodes/${other}`);
  // A desktop Blender is told to show the same node.
  await expect
    .poll(async () => (await bridge.request("/desktop")).json())
    .toMatchObject({ following: { run: id, node: other } });
});

test("a reply streams in as text, a hint reaches the model, and a breakpoint holds the run", async () => {
  const { id, page } = await openRun({ depth: 1, breadth: 1 }, true);
  await status(page, "before the brainstorm");
  await button(page, "Give a hint").click();
  await page.getByRole("textbox", { name: "Hint" }).fill("The sun is too weak.");
  await button(page, "Add hint").click();
  await button(page, "Breakpoints").click();
  await page.getByRole("menuitemcheckbox", { name: "Before each verdict" }).click();
  await expect.poll(() => stateOf(id).breakpoints).toEqual(["verdict"]);

  models.respond = () => ({ text: `<b>Half</b> of a reply${" and more".repeat(8)}`, fault: "stall" });
  await button(page, "Resume").click();
  await card(page, "1.1").getByText("<b>Half</b> of a reply").waitFor();
  expect(models.requests.at(-1)?.text).toContain("The sun is too weak.");
  await button(page, "Cancel the run").click();
  await status(page, "Cancelled");

  models.respond = () => undefined;
  await button(page, "Resume").click();
  await status(page, "before the comparison");
  await page.getByRole("tab", { name: "Usage" }).click();
  await page.getByRole("region", { name: "Tokens" }).getByText("2K in, 200 out").waitFor();
  await button(page, "Resume").click();
  await status(page, "Finished");
});

test("a person gives verdicts with the arrow keys, and a dropped socket loses nothing", async () => {
  const { id, page } = await openRun({ verifier: "person", depth: 1, breadth: 1 });
  let drop = () => {};
  await page.routeWebSocket(/\/live/, (socket) => {
    socket.connectToServer();
    drop = () => void socket.close();
  });
  await page.reload();
  await button(page, "Right is closer").waitFor();
  await expectAccessible(page);
  drop();
  await page.keyboard.press("ArrowRight");
  await status(page, "Finished");
  const { matches, selected, interventions, seq } = stateOf(id);
  expect([...matches.values()]).toMatchObject([{ verdict: { winner: "right" }, right: selected }]);
  expect(interventions).toEqual([]);
  expect(await page.getByRole("slider", { name: "Position in the run" }).getAttribute("max")).toBe(
    String(seq),
  );
});

test("a recorded run has no search controls, and is exported, deleted and opened again", async () => {
  const { runs, store } = bridge.workbench;
  const log = await runs.create("external", { task, generator: "my-agent", settings: TINY });
  const recorder = await runs.recorder(log);
  await recorder.prepare();
  await recorder.add({ id: "1", parent: "start", origin: "generator", script: TINY_GOAL });
  await recorder.scored();
  log.append({ type: "run.selected", node: "1" }, { type: "run.status", status: "finished" });
  log.release();

  const page = await openPage(bridge.link("/runs"));
  await page.getByRole("link", { name: /my-agent/ }).click();
  await card(page, "1", "Scored, on the winning path").waitFor();
  expect(await button(page, /Branch|Step|Pause|Resume/).count()).toBe(0);

  async function exported(item: string): Promise<string> {
    await button(page, "Export").click();
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("menuitem", { name: item }).click(),
    ]);
    return download.path();
  }
  expect(await readFile(await exported("Script (.py)"), "utf8")).toContain(TINY_GOAL);
  const file = await exported("Whole run");

  await page.goBack();
  const row = page.getByRole("row", { name: /my-agent/ });
  await row.waitFor();
  await expectAccessible(page);
  await row.getByRole("button", { name: "Delete run" }).click();
  await button(page, "Delete").click();
  await row.waitFor({ state: "detached" });
  expect(store.runs.list().runs.map(({ id }) => id)).not.toContain(log.id);
  await page.goto(bridge.link(`/runs/${log.id}`));
  await page.getByText(`There is no run ${log.id}`).waitFor();

  await page.getByRole("navigation").getByRole("link", { name: "Runs" }).click();
  await page.locator("input[type=file]").setInputFiles(file);
  await card(page, "1", "Scored, on the winning path").waitFor();
});

test("the gallery filters its tasks, and renders only the thumbnails in view, two at a time", async () => {
  const page = await openPage(bridge.link("/runs"));
  // Left unanswered, as behind a slow render.
  const asked: string[] = [];
  await page.route(
    "**/api/tasks/thumbnail?*",
    (route) => void asked.push(new URL(route.request().url()).searchParams.get("task") ?? ""),
  );
  await page.goto(bridge.link("/tasks?family=lighting"));
  await page.getByRole("status").getByText("40 tasks").waitFor();
  await expect.poll(() => asked).toEqual(["lighting1", "lighting1"]);
  await page.getByRole("link", { name: /^lighting40 / }).scrollIntoViewIfNeeded();
  await expect.poll(() => asked.length).toBeGreaterThan(2);
  expect(asked.slice(2).every((id) => Number(id.replace("lighting", "")) > 15)).toBe(true);

  await page.getByLabel("Difficulty").selectOption("hard");
  const hard = (await bridge.workbench.tasks.list()).filter(
    ({ family, difficulty }) => family === "lighting" && difficulty === "hard",
  );
  await expect
    .poll(() => page.locator(".task-card strong").allTextContents())
    .toEqual(hard.map(({ id }) => id));
  await expectAccessible(page);
});
