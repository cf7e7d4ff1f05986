import { rm } from "node:fs/promises";
import type { Locator, Page } from "playwright-core";
import sharp from "sharp";
import { afterAll, beforeAll, expect, it } from "vitest";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import { replay } from "../../bridge/protocol/reducer.ts";
import type { RunNode, RunState } from "../../bridge/protocol/run-state.ts";
import { DIFFERENCE_SCALE, heatColor } from "../../renderer/compare/heat-scale.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { colourIn, drawn } from "../support/canvas.ts";
import { type ModelServer, startModelServer } from "../support/model-server.ts";
import { TINY_GOAL, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const MARKUP = '<img src="x" class="injected">';
const BROKEN = 'bpy.data.lights["Lamp"].energy = 2.50';
const change = (before: string, after: string) => `* Change \`${before}\` to \`${after}\``;
/** Model-written stand-ins for a brainstormer: one breaks the script, one half helps, one does nothing. */
const BRAINSTORMS = [
  [change("cube.location.x = 0.20", "cube.location.x = 0.80"), change("sun.energy = 1.00", BROKEN)],
  [
    change("cube.location.x = 0.20", "cube.location.x = -1.20"),
    change("sun.energy = 1.00", "sun.energy = 2.50"),
  ],
  [change("import bpy", `import bpy; print('${MARKUP}')`), change(`absent = ${MARKUP}`, "pass")],
];

let models: ModelServer;
let bridge: Awaited<ReturnType<typeof startBridge>>;
let task: string;
let runId: string;
let run: RunState;

const currentRun = async () => replay(await (await bridge.request(`/runs/${runId}/events`)).json());

beforeAll(async () => {
  const brainstorms = [...BRAINSTORMS];
  models = await startModelServer(({ role }) =>
    role === "brainstormer"
      ? `Difference: ${MARKUP}\n\nChanges:\n${brainstorms.shift()?.join("\n")}`
      : undefined,
  );
  bridge = await startBridge({ env: models.env });
  task = await writeTinyTask(bridge.workbench);
  const config = { task, generator: "openai/gpt-4o", depth: 1, breadth: 3, settings: TINY };
  runId = (await (await bridge.request("/runs", { config })).json()).id;
  await bridge.workbench.runs.finished(runId);
  run = await currentRun();
});

afterAll(async () => {
  await bridge.close();
  await models.close();
  await rm(task, { recursive: true });
});

function nodeWith(code: string): RunNode {
  const node = [...run.nodes.values()].find(({ script }) => script?.includes(code));
  if (!node) throw new Error(`No script has ${code}.`);
  return node;
}

async function inspect(node: RunNode, tab: string): Promise<[Page, Locator]> {
  const page = await openPage(bridge.link(`/runs/${runId}/nodes/${node.id}`));
  const inspector = page.getByRole("region", { name: /^Node / });
  await inspector.getByRole("tab", { name: tab }).click();
  return [page, inspector];
}

async function storedPixel(image: string | undefined, x: number, y: number): Promise<number[]> {
  const png = Buffer.from(await (await bridge.request(`/blobs/${image}`)).arrayBuffer());
  return [
    ...(await sharp(png).removeAlpha().extract({ left: x, top: y, width: 1, height: 1 }).raw().toBuffer()),
  ];
}

/** What is on the screen at the middle of a render's pixel. */
async function screenPixel(frame: Locator, x: number, y: number): Promise<number[]> {
  const shot = sharp(await frame.screenshot());
  const { width } = await shot.metadata();
  const [left, top] = [x, y].map((place) => Math.floor(((place + 0.5) * width) / TINY.resolution)) as [
    number,
    number,
  ];
  return [...(await shot.removeAlpha().extract({ left, top, width: 1, height: 1 }).raw().toBuffer())];
}

const isPaint = (red: number, green: number, blue: number) => red > green + 50 && red > blue + 50;
const near = (color: number[]) => color.map((value) => expect.closeTo(value, -1));

it("shows true pixels in every mode of comparison", async () => {
  const node = nodeWith("-1.20");
  const [page, inspector] = await inspect(node, "Compare");
  await inspector.getByRole("button", { name: /Camera3 Evaluation only/ }).waitFor();
  const scored = formatMetric(node.score?.views[0]?.pl);
  await inspector.getByRole("button", { name: `Camera1 Input PL ${scored}` }).click();

  // On the goal's cube, where the candidate shows the floor.
  const [x, y] = [21, 14];
  const views = [run.nodes.get("start")?.rendering?.views, node.rendering?.views, run.goal?.views];
  const [start = [], ours = [], goal = []] = await Promise.all(
    views.map((list) => storedPixel(list?.[0]?.image, x, y)),
  );
  const distance = Math.hypot(...ours.map((value, channel) => value - (goal[channel] ?? 0))) / Math.sqrt(3);
  expect(distance).toBeGreaterThan(30);

  const frame = inspector.locator(".frame-window").first();
  const pixel = ((await frame.boundingBox())?.width ?? 0) / TINY.resolution;
  await frame.hover({ position: { x: (x - 0.5) * pixel, y: (y + 0.5) * pixel } });
  await inspector.getByRole("application").press("ArrowRight");
  const readOut = inspector.getByRole("status", { name: "Pixel read-out" }).locator("code");
  await expect
    .poll(() => readOut.allTextContents())
    .toEqual([`${x}, ${y}`, ...[start, ours, goal].map((rgb) => rgb.join(" ")), distance.toFixed(1)]);
  await expectAccessible(page);

  await inspector.getByRole("radio", { name: "Wipe" }).check();
  await inspector.getByRole("slider", { name: "Wipe position" }).fill("10");
  expect(await screenPixel(frame, x, y)).toEqual(near(goal));
  await inspector.getByRole("slider", { name: "Wipe position" }).fill("90");
  expect(await screenPixel(frame, x, y)).toEqual(near(ours));

  await inspector.getByRole("radio", { name: "Flicker" }).check();
  expect(await screenPixel(frame, x, y)).toEqual(near(ours));
  await inspector.getByRole("button", { name: "Swap" }).click();
  expect(await screenPixel(frame, x, y)).toEqual(near(goal));

  await inspector.getByRole("radio", { name: "Difference" }).check();
  await inspector.getByRole("combobox", { name: "Range of the heat map" }).selectOption("255");
  expect(await screenPixel(frame, x, y)).toEqual(near(heatColor(DIFFERENCE_SCALE, distance / 255)));

  await inspector.getByRole("radio", { name: "Side by side" }).check();
  await inspector.getByRole("button", { name: "All", exact: true }).click();
  await inspector.getByRole("button", { name: "Zoom in" }).click();
  const zoomed = Math.round(2 * ((await frame.boundingBox())?.width ?? 0));
  const widths = await inspector
    .locator(".frame-window img")
    .evaluateAll((images) => images.map((image) => image.clientWidth));
  expect(widths).toEqual(Array(9).fill(zoomed));
});

it("draws the geometry, the goal's ghost and the distance between them", async () => {
  const [page, inspector] = await inspect(nodeWith("-1.20"), "3D");
  const canvas = inspector.getByRole("application", { name: /3D view/ });
  const paint = async () => (await drawn(canvas, isPaint)).share;
  const ghost = async () => (await drawn(canvas, (red, _, blue) => blue > red + 15)).share;
  await expect.poll(paint).toBeGreaterThan(0.03);
  const withGhost = await ghost();
  await inspector.getByRole("checkbox", { name: "Goal" }).uncheck();
  await expect.poll(ghost).toBeLessThan(withGhost - 0.01);
  await inspector.getByText("Sun · 2.5 W/m²").waitFor({ state: "attached" });

  // The cube stands 2 to the left of the goal's, and its upper far edge 1.5 above the floor.
  await inspector.getByRole("radio", { name: "Distance" }).check();
  await inspector.getByRole("img", { name: "Distance to the goal, from 0 to 1.50" }).waitFor();
  await inspector.getByRole("combobox", { name: "Look through" }).selectOption("Camera2");
  await expectAccessible(page);
  await canvas.press("ArrowLeft");
  await expect.poll(() => inspector.getByRole("combobox", { name: "Look through" }).inputValue()).toBe("");
});

it("says so where the browser has no WebGL", async () => {
  const [page, inspector] = await inspect(nodeWith("-1.20"), "Output");
  await page.evaluate("HTMLCanvasElement.prototype.getContext = () => null; undefined");
  await page.keyboard.press("2");
  await inspector.getByText("The 3D view needs WebGL 2").waitFor();
});

it("finds the hunk that hurt, and leaves the run as it was", async () => {
  const [page, inspector] = await inspect(nodeWith("-1.20"), "Script");
  await inspector.getByRole("button", { name: "Test each" }).click();
  const hunks = inspector.getByRole("region", { name: "Hunks" }).getByRole("listitem");
  await expect
    .poll(() => hunks.allTextContents())
    .toEqual([expect.stringMatching(/4Change `cube.*Hurts$/), expect.stringMatching(/7Change `sun.*Helps$/)]);

  await inspector.getByRole("switch", { name: "Hunk 1" }).uncheck();
  const expected = await (
    await bridge.request(`/runs/${runId}/try`, { script: tinyScript(0.2, 2.5) })
  ).json();
  const trial = inspector.getByRole("region", { name: "Trial render" });
  expect(await trial.getByRole("img", { name: "Trial, Camera1" }).getAttribute("src")).toContain(
    expected.rendering.views[0].image,
  );
  expect(await trial.textContent()).toContain(formatMetric(expected.score.metrics.pl));
  await expectAccessible(page);
  expect((await currentRun()).seq).toBe(run.seq);
});

it("shows the exact exchange, and keeps a model's markup as text", async () => {
  const node = nodeWith("print(");
  const [page, inspector] = await inspect(node, "Script");
  await inspector.getByRole("region", { name: "Hunks" }).getByText(MARKUP).waitFor();
  const stayedText = async () => expect(await page.locator(".injected").count()).toBe(0);
  await stayedText();

  await inspector.getByRole("button", { name: /^Changed nothing/ }).waitFor();
  await inspector.getByRole("button", { name: /^Edit matched nothing/ }).click();
  const sent = models.requests.find(({ role, text }) => role === "editor" && text.includes("to `pass`"));
  expect((await inspector.locator(".exchange-prompt pre").allTextContents()).join("\n")).toBe(sent?.text);
  await inspector.getByText("1,000 tokens in · 100 out").waitFor();
  await inspector.getByRole("button", { name: /^Brainstormer/ }).click();
  await inspector.getByRole("img", { name: "Sent with the prompt" }).waitFor();
  await inspector.getByText(`Difference: ${MARKUP}`).waitFor();
  await stayedText();
  await expectAccessible(page);

  await inspector.getByRole("tab", { name: "Output" }).click();
  await inspector.locator("section", { hasText: "Printed" }).getByText(MARKUP).waitFor();
  await stayedText();
  await expectAccessible(page);
});

it("shows a reply while it streams", async () => {
  const text = `The cube in the goal stands further right. ${"And so on. ".repeat(2000)}`;
  models.queue.push({ text, delayMs: 240_000 });
  const { id } = await (await bridge.request("/runs", { config: { ...run.config, breadth: 1 } })).json();
  const page = await openPage(bridge.link(`/runs/${id}/nodes/1.1`));
  const inspector = page.getByRole("region", { name: "Node 1.1" });
  await inspector.getByRole("tab", { name: "Queries" }).click();
  await inspector.locator("[aria-busy=true]").getByText("stands further right").waitFor();
  await bridge.request(`/runs/${id}/control`, { action: "cancel" });
});

it("debugs a failed edit: its cause, its line, the mended script, and where each node puts the cube", async () => {
  const broken = nodeWith(BROKEN);
  const [page, inspector] = await inspect(nodeWith("-1.20"), "Compare");
  await page.getByRole("tab", { name: /Failures/ }).click();
  await page.getByRole("button", { name: "API error 1" }).click();
  const failures = page.getByRole("list", { name: "Failures" }).getByRole("button");
  await expect.poll(() => failures.count()).toBe(1);
  await failures.click();
  expect(await inspector.locator(".script-error-line").textContent()).toContain(BROKEN);
  expect(await inspector.locator(".script-error").textContent()).toMatch(
    /Traceback.*line 7.*"Lamp" not found/s,
  );
  await expectAccessible(page);

  // The click left the cursor at the start of that line.
  await page.keyboard.press("Shift+End");
  await page.keyboard.type("sun.energy = = 2.50");
  await page.keyboard.press("ControlOrMeta+Enter");
  await inspector.getByRole("region", { name: "Trial render" }).getByText("Syntax error").waitFor();
  await page.keyboard.press("Shift+Home");
  await page.keyboard.type("sun.energy = 2.50");

  await page.reload();
  await inspector.getByRole("tab", { name: "Script" }).click();
  await inspector.getByRole("button", { name: "Rerun as revision" }).dblclick();
  await page.waitForURL(`**/nodes/${broken.id}r1`);
  await expect.poll(() => inspector.locator(".inspector-header dd strong").first().textContent()).toBe("0");
  const after = await currentRun();
  expect(after.nodes.get(`${broken.id}r1`)).toMatchObject({ script: TINY_GOAL, revises: broken.id });
  expect(after.interventions).toMatchObject([{ kind: "edit" }]);

  // One canvas serves every node. In it the cube stands where Blender rendered it for that node.
  await inspector.getByRole("tab", { name: "3D" }).click();
  await inspector.getByRole("checkbox", { name: "Goal" }).uncheck();
  await inspector.getByRole("checkbox", { name: "Lights and cameras" }).uncheck();
  const frame = inspector.locator(".scene-passepartout");
  const places: number[] = [];
  for (const id of [`${broken.id}r1`, nodeWith("-1.20").id, "start"]) {
    await page.getByRole("button", { name: new RegExp(`^(Node )?${id},`, "i") }).dispatchEvent("click");
    const image = after.nodes.get(id)?.rendering?.views[0]?.image;
    const rendered = await colourIn(await bridge.workbench.store.blobs.read(image ?? ""), isPaint);
    await expect.poll(async () => Math.abs((await drawn(frame, isPaint)).x - rendered.x)).toBeLessThan(0.04);
    places.push(rendered.x);
  }
  const [mended = 0, astray = 0, start = 0] = places;
  expect(Math.min(mended - start, start - astray)).toBeGreaterThan(0.08);
});
