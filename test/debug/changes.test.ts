import { rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import sharp from "sharp";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { startBridge, TINY } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { type ModelServer, startModelServer } from "../support/model-server.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

/** Line 7 of the script sets it again. */
const TOO_EARLY = 'import bpy; bpy.data.lights["Sun"].energy = 2.50';
/** A model-written stand-in for a brainstormer: one edit moves the cube too far, and one is overwritten. */
const BRAINSTORM = [
  "## Difference",
  "The cube is **too far left**. ![goal](https://example.com/goal.png)",
  "See [the manual](https://example.com/manual), not [this](javascript:alert(1)) or [that](/api/runs).",
  "Changes:",
  `* Change \`cube.location.x = 0.20\` to \`cube.location.x = 1.20\`\n* Change \`import bpy\` to \`${TOO_EARLY}\``,
].join("\n\n");

let models: ModelServer;
let bridge: Awaited<ReturnType<typeof startBridge>>;
let task: string;
let benchmark: string;
let runId: string;

const post = async (path: string, body: unknown) => (await bridge.request(path, body)).json();
const get = async (path: string) => (await bridge.request(path)).json();

beforeAll(async () => {
  models = await startModelServer(({ role }) => (role === "brainstormer" ? BRAINSTORM : undefined));
  bridge = await startBridge({ env: models.env });
  task = await writeTinyTask(bridge.workbench, { cameras: ["Camera1"] });
  await writeFile(join(task, "task.json"), JSON.stringify({ version: 1, family: "placement", aspect: 2 }));
  const systems = [{ generator: "openai/gpt-4o", verifier: "pixel", depth: 1, breadth: 1 }];
  benchmark = (await post("/benchmarks", { plan: { selection: task, systems, settings: TINY } })).id;
  const isFinished = async () => (await get(`/benchmarks/${benchmark}`)).status === "finished";
  await vi.waitUntil(isFinished, { timeout: 120_000 });
  runId = bridge.workbench.store.runs.list({}).runs[0]?.id ?? "";
});

afterAll(async () => {
  await bridge.close();
  await models.close();
  await rm(task, { recursive: true });
});

async function inspect(tab: string): Promise<[Page, Locator]> {
  const page = await openPage(bridge.link(`/runs/${runId}/nodes/1.1`));
  const inspector = page.getByRole("region", { name: "Node 1.1" });
  await inspector.getByRole("tab", { name: tab }).click();
  return [page, inspector];
}

async function boxOf(element: Locator) {
  const box = await element.first().boundingBox();
  if (!box) throw new Error(`${element} is not shown.`);
  return box;
}

async function expectWide(element: Locator): Promise<void> {
  const aspect = async () => boxOf(element).then(({ width, height }) => width / height);
  await expect.poll(aspect, { message: String(element) }).toBeCloseTo(2, 1);
}

it("shows wide pictures whole, and names the object at a place in one", async () => {
  const [page, inspector] = await inspect("Compare");
  for (const picture of [".frame-window", ".camera-strip img", ".node-card img", ".goal-column img"])
    await expectWide(page.locator(picture));

  // The middle of the cube's side, in a picture of 32 by 16 pixels.
  const frame = inspector.locator(".frame-window").nth(1);
  const pixel = (await boxOf(frame)).width / 32;
  await frame.click({ position: { x: 21.5 * pixel, y: 6.5 * pixel } });
  const readOut = inspector.getByRole("status", { name: "Pixel read-out" }).locator("code").first();
  await inspector.getByRole("application").press("ArrowDown");
  await expect.poll(() => readOut.textContent()).toBe("21, 7");
  const parts = inspector.getByRole("region", { name: "What is there" }).getByRole("paragraph");
  await expect
    .poll(() => parts.allTextContents())
    .toEqual(["In node 1.1:CubePaint", "4 location.x", expect.stringMatching(/^Lit bySun \d+%/)]);

  const outline = await boxOf(frame.getByRole("img", { name: "Outline of Cube" }).locator("path"));
  const { x, width } = await boxOf(frame);
  expect((outline.x + outline.width / 2 - x) / width).toBeCloseTo(22.5 / 32, 1);
  expect(outline.width).toBeLessThan(0.6 * width);
  await expectAccessible(page);

  // The goal's cube stands further left, where the candidate has none.
  const picked = inspector.getByRole("region", { name: "What is there" });
  await inspector
    .locator(".frame-window")
    .nth(2)
    .click({ position: { x: 18.5 * pixel, y: 6.5 * pixel } });
  await expect.poll(() => picked.textContent()).toMatch(/^In the goal, with the lines of node 1.1:Cube/);

  await inspector.getByRole("button", { name: "Line 4" }).click();
  expect(await inspector.locator(".script-highlighted-line").textContent()).toBe("cube.location.x = 1.20");
});

it("leads from a finding to its cause, and from a change to its line and its object", async () => {
  const [page, inspector] = await inspect("Compare");
  await page.getByRole("tab", { name: /Failures/ }).click();
  await page
    .getByRole("list", { name: "Failures" })
    .getByRole("button", { name: /Overwritten/ })
    .click();
  const highlighted = () => inspector.locator(".script-highlighted-line").textContent();
  await expect.poll(highlighted).toBe(TOO_EARLY);
  await inspector.getByRole("list", { name: "Causes" }).getByRole("button", { name: "Show line 7" }).click();
  await expect.poll(highlighted).toBe("sun.energy = 1.00");

  const changes = inspector.getByRole("list", { name: "Changes" }).getByRole("button");
  expect(await changes.allTextContents()).toEqual([
    expect.stringMatching(/"Cube"\]\.location.*0\.2.*1\.2.*line 4/),
  ]);
  await changes.click();
  await expect.poll(highlighted).toBe("cube.location.x = 1.20");
  await inspector.getByRole("img", { name: "Outline of Cube" }).waitFor();
  await expectAccessible(page);

  await inspector.getByRole("tab", { name: "Script" }).click();
  await inspector.locator(".cm-lint-marker").hover();
  await page.locator(".cm-diagnostic").getByText("Overwritten", { exact: true }).waitFor();

  await inspector.getByRole("tab", { name: "3D" }).click();
  await inspector.getByRole("checkbox", { name: "Lights and cameras" }).uncheck();
  await inspector.getByRole("combobox", { name: "Look through" }).selectOption("Camera1");
  const passepartout = inspector.locator(".scene-passepartout");
  await expectWide(passepartout);
  // Through the camera, the outline lies where the cube is in the render.
  const outlineMiddle = async () => {
    const shot = sharp(await page.screenshot({ clip: await boxOf(passepartout) }));
    const { data, info } = await shot.removeAlpha().raw().toBuffer({ resolveWithObject: true });
    const columns: number[] = [];
    for (let at = 0; at < data.length; at += 3)
      if (data.toString("hex", at, at + 3) === "ffa028") columns.push((at / 3) % info.width);
    return (Math.min(...columns) + Math.max(...columns)) / 2 / info.width;
  };
  await expect.poll(outlineMiddle).toBeCloseTo(22.5 / 32, 1);
});

it("says what became of each value that the goal changes", async () => {
  const [page, inspector] = await inspect("Goal values");
  const rows = inspector.getByRole("list", { name: "Goal values" }).getByRole("listitem");
  await rows.filter({ hasText: "Cube" }).getByText("Overshot").waitFor();
  await rows.filter({ hasText: "Sun" }).getByText("Missed").waitFor();
  expect(await rows.filter({ hasText: "Sun" }).getByRole("definition").allTextContents()).toEqual([
    "1",
    "1",
    "2.5",
  ]);
  await expectAccessible(page);
});

it("keeps the goal's values from a person who is the verifier, until they ask", async () => {
  const config = {
    task,
    generator: "openai/gpt-4o",
    verifier: "person",
    depth: 1,
    breadth: 1,
    settings: TINY,
  };
  const { id } = await post("/runs", { config });
  const page = await openPage(bridge.link(`/runs/${id}`));
  const asked: string[] = [];
  page.on("request", (request) => request.url().endsWith("goal-values") && asked.push(request.url()));
  await expectWide(page.getByRole("dialog").getByRole("img", { name: "goal, Camera1" }));
  await page.keyboard.press("Escape");
  await page.getByRole("tab", { name: "Goal values" }).click();
  await page.getByText("Hidden while you are the verifier").waitFor();
  expect(asked).toEqual([]);
  await page.getByRole("button", { name: "Show them anyway" }).click();
  await page.getByRole("list", { name: "Goal values" }).getByText("Sun").waitFor();
  await post(`/runs/${id}/control`, { action: "cancel" });
});

it("renders a reply's Markdown with no picture and no link into the app, and keeps its raw text", async () => {
  const [, inspector] = await inspect("Queries");
  await inspector.getByRole("button", { name: /^Brainstormer/ }).click();
  const reply = inspector.locator(".markdown");
  expect(await reply.locator("strong").textContent()).toBe("too far left");
  expect(await reply.locator("img").count()).toBe(0);
  expect(await reply.getByRole("link").getAttribute("href")).toBe("https://example.com/manual");
  await inspector.getByRole("button", { name: "Show the raw text" }).click();
  expect(await inspector.locator(".exchange-body").last().textContent()).toBe(BRAINSTORM);
});

it("says that a reply was cut off, which model wrote it, and how much of the prompt was cached", async () => {
  models.queue.push({
    text: "The cube",
    stop: "length",
    model: "gpt-4o-2024-11-20",
    usage: { cacheRead: 600 },
  });
  const { id } = await post("/runs", {
    config: { task, generator: "openai/gpt-4o", verifier: "pixel", depth: 1, breadth: 1, settings: TINY },
  });
  await bridge.workbench.runs.finished(id);
  const page = await openPage(bridge.link(`/runs/${id}/nodes/1.1`));
  await page.getByRole("tab", { name: "Queries" }).click();
  await page
    .getByRole("button", { name: /^Brainstormer/ })
    .first()
    .click();
  expect(await page.locator(".exchange").first().textContent()).toMatch(
    /from gpt-4o-2024-11-20.*Cut off.*\(600 from the cache\)/,
  );
});

it("counts the causes of a benchmark", async () => {
  const page = await openPage(bridge.link(`/benchmarks/${benchmark}`));
  await page.getByRole("button", { name: "Trace the edits" }).click();
  const cells = page.getByRole("table", { name: "Causes by system" }).locator("tbody tr > *");
  await expect.poll(() => cells.allTextContents()).toEqual([expect.stringMatching(/^Overwritten/), "1100%"]);
  await expectAccessible(page);
});

it("shows the causes in practice", async () => {
  const { code } = await post("/practice", { task, settings: TINY });
  const page = await openPage(bridge.link(`/participate/${code}?start`));
  await expectWide(page.getByRole("img", { name: "Goal, Camera1" }));
  await page.getByRole("tab", { name: "Script" }).click();
  await page.getByRole("textbox", { name: "Script" }).press("ControlOrMeta+End");
  await page.keyboard.insertText("cube.location.y = 1.5\ncube.location.y = 0");
  await page
    .getByRole("list", { name: "Causes" })
    .getByRole("button", { name: "Overwritten line 8" })
    .waitFor();
  await page.locator(".cm-lint-marker").waitFor();
});

it("says quietly that nothing can be traced once the task is gone", async () => {
  await rename(task, `${task}-moved`);
  task = `${task}-moved`;
  const [page, inspector] = await inspect("Changes");
  await inspector.getByText("Nothing can be traced on this machine").waitFor();
  expect(await page.getByRole("alert").count()).toBe(0);
});
