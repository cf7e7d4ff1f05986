import type { Locator, Page } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import { sideBySideLink } from "../../renderer/client/links.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { colourIn, drawn } from "../support/canvas.ts";
import { startModelServer } from "../support/model-server.ts";
import { TINY_GOAL, TINY_START, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const server = await startModelServer();
const bridge = await startBridge({ env: server.env });
const { runs, store } = bridge.workbench;
const task = await writeTinyTask(bridge.workbench);
afterAll(() => Promise.all([bridge.close(), server.close()]));

const LAPTOP = { viewport: { width: 1280, height: 800 } };
const submit = (candidate: string) => ({ calls: [{ name: "submit", input: { candidate } }] });
const isPaint = (red: number, green: number, blue: number) => red > green + 50 && red > blue + 50;
const pictureOf = (run: string, node: string, view = 0) =>
  store.runs.state(run).nodes.get(node).rendering.views[view].image;
const button = (scope: Page | Locator, name: string | RegExp) => scope.getByRole("button", { name });

/** The picture that the browser has decoded there, by its name in the store. */
function decoded(picture: Locator) {
  return expect.poll(() =>
    picture.evaluate((image: HTMLImageElement) => image.naturalWidth > 0 && image.src.split("/").at(-1)),
  );
}

/** The names of the replies of which some part is scrolled into view. */
function repliesInView(transcript: Locator) {
  return transcript.locator(".pane-body").evaluate((body) => {
    const { top, bottom } = body.getBoundingClientRect();
    return [...body.querySelectorAll("article")]
      .filter(
        (reply) => reply.getBoundingClientRect().bottom > top && reply.getBoundingClientRect().top < bottom,
      )
      .map((reply) => reply.ariaLabel);
  });
}

/** Texts that end in an ellipsis, and that no tooltip spells out. */
function cutTexts(page: Page) {
  return page
    .locator(".truncate:not([title])")
    .evaluateAll((all) =>
      all.filter((text) => text.scrollWidth > text.clientWidth).map((text) => text.textContent),
    );
}

test("a person watches an agent, steers it, replays it, and compares it with fit", async () => {
  server.queue.push(
    { status: 429, message: "Slow down.", headers: { "retry-after": "300" } },
    { text: "I am thinking of the sun. ".repeat(4), fault: "stall" },
    {
      text: "It is **too dark**. <img src=x onerror=alert(1)>",
      calls: [{ name: "try_script", input: { script: tinyScript(-2, 0.1) } }],
    },
    submit("c1"),
  );
  const config = { task, settings: TINY, generator: "agent:anthropic/claude-sonnet-5-5", maxSteps: 2 };
  const id = await runs.start({ config, breakpoints: ["call"] });
  const state = () => store.runs.state(id);
  const page = await openPage(bridge.link(`/runs/${id}`), LAPTOP);
  const transcript = page.getByRole("region", { name: "Transcript" });
  const status = page.getByRole("status", { name: "Run status" });
  async function restart(): Promise<void> {
    await button(page, "Cancel the run").click();
    await status.getByText("Cancelled").waitFor();
    await button(page, "Resume").click();
  }

  // No wait is silent, also on a page that opens in the middle of one.
  const rateLimit = transcript.getByText(/^Try 2 of 9 in \d min \d+ s: Anthropic limits the rate.*Slow down/);
  await rateLimit.waitFor();
  await page.reload();
  await rateLimit.waitFor();
  await restart();
  await transcript.getByText(/about \d+ tokens so far/).waitFor();
  await transcript.getByText("I am thinking of the sun.").waitFor();
  await button(page, "Pause").click();
  await status.getByText("after 1 reply").waitFor();
  await restart();
  await transcript.locator("strong", { hasText: "too dark" }).waitFor();
  expect(await transcript.innerText()).toMatch(/1,000 tokens in.*\$0\.00.*<img src=x/s);

  // What is typed outlives Escape and a reload, and a second Enter sends nothing.
  const words = transcript.getByLabel("Say something to the agent");
  await words.fill("Mind the shadow.");
  await button(transcript, "Edit script").click();
  await page.getByRole("textbox", { name: "The call's script" }).fill(TINY_GOAL);
  await page.keyboard.press("Escape");
  await page.reload();
  await button(transcript, "Edit script").click();
  await button(page, "Use this script").click();
  await transcript.getByText("Edited").waitFor();
  await words.focus();
  await Promise.all([page.keyboard.press("Enter"), page.keyboard.press("Enter")]);
  await transcript.getByText("Goes with the next query").waitFor();
  await button(page, "Step one query or call").click();
  await transcript.getByText("PL on the input views 0").waitFor();
  await transcript.getByText(/^[\d.]+ s · 2 renders · about [\d,]+ tokens back · \$0\.00\d/).waitFor();
  await decoded(transcript.getByAltText("Returned by try_script").first()).toBe(state().goal.views[0].image);
  expect(state().interventions.map(({ kind }) => kind)).toEqual(["edit-call", "hint"]);
  await expectAccessible(page);

  await runs.control(id, { action: "breakpoints", breakpoints: [] });
  await button(page, "Resume").click();
  await transcript.getByRole("article", { name: "Reply 2" }).getByText("Mind the shadow.").waitFor();
  await status.getByText("Finished").waitFor();

  // Its steps are spent, so a message needs a higher limit.
  await words.fill("Try once more.");
  await words.press("Enter");
  const offer = page.getByRole("dialog", { name: "Raise the limit and go on?" });
  await offer.getByText("The limit of 2 steps is reached.").waitFor();
  expect(state().interventions).toHaveLength(2);
  const astray = { name: "try_script", input: { script: tinyScript(-1.2, 2.5), parent: "c1" } };
  server.queue.push({ text: "It is right.\n\n".repeat(30), calls: [astray, ...submit("c1").calls] });
  await button(offer, "Raise and go on").dblclick();
  await transcript.getByRole("article", { name: "Reply 3" }).getByText("Try once more.").waitFor();
  await runs.finished(id);
  expect([state().config.maxSteps, await words.inputValue()]).toEqual([4, ""]);
  expect(await cutTexts(page)).toEqual([]);
  await page.getByRole("region", { name: "PSNR (dB)" }).getByText("∞").waitFor();

  // The transcript follows the timeline, a reply at a time.
  await expect.poll(() => repliesInView(transcript)).toEqual(["Reply 3"]);
  await words.blur();
  for (const [key, last] of [
    ["[", 2],
    ["[", 1],
    ["]", 2],
    ["]", 3],
  ] as const) {
    await page.keyboard.press(key);
    await expect.poll(async () => (await repliesInView(transcript)).at(-1)).toBe(`Reply ${last}`);
  }

  // The arrow keys step through the tree. The card and the 3D canvas show each node as Blender rendered it.
  await button(page, /^Node start,/).click();
  await page.getByRole("tab", { name: "3D" }).click();
  for (const name of ["Goal", "Lights and cameras"]) await page.getByRole("checkbox", { name }).uncheck();
  await button(page, /^Node start,/).focus();
  const places: number[] = [];
  for (const node of ["start", "c1", "c2"]) {
    await page.waitForURL(`**/nodes/${node}`);
    await decoded(page.locator(".node-card[aria-current=true] img")).toBe(pictureOf(id, node));
    const { x } = await colourIn(await store.blobs.read(pictureOf(id, node)), isPaint);
    const inCanvas = async () => (await drawn(page.locator(".scene-passepartout"), isPaint)).x;
    await expect.poll(async () => Math.abs((await inCanvas()) - x)).toBeLessThan(0.04);
    places.push(x);
    await page.keyboard.press("ArrowDown");
  }
  expect(Math.min(places[1] - places[0], places[0] - places[2])).toBeGreaterThan(0.08);
  await page.getByRole("tab", { name: "Compare" }).click();

  server.queue.push({ text: "On second thought.", ...submit("c1") });
  await button(transcript, "Branch after reply 1").click();
  await button(page.getByRole("dialog"), "Branch").dblclick();
  await transcript.getByRole("article", { name: "Reply 2" }).getByText("On second thought.").waitFor();
  await runs.finished(id);
  expect(state().head).toBe("t4");

  // Side by side with a run that is still to come.
  const other = await runs.start({ config: { task, settings: TINY, depth: 1, breadth: 1 }, paused: true });
  await page.getByRole("link", { name: "Side by side" }).click();
  await page.getByRole("checkbox", { name: /^fit/ }).click();
  await button(page, "Done").click();
  expect(page.url()).toContain(sideBySideLink([id, other]));
  const lane = (letter: string) => page.getByRole("region", { name: `Run ${letter}` });
  const selectedIn = (letter: string) => lane(letter).getByAltText(/has selected/);
  await lane("B").getByText("Paused").waitFor();
  await runs.control(other, { action: "resume" });
  await lane("B").getByText("Finished").waitFor();
  await decoded(selectedIn("A")).toBe(pictureOf(id, "c1"));
  await decoded(selectedIn("B")).toBe(pictureOf(other, "1.1"));
  await lane("A")
    .getByText(/4 queries · \$0\.0/)
    .waitFor();
  for (const axis of ["working time", "queries", "cost"]) {
    const lines = page.getByRole("region", { name: `PL against ${axis}` }).locator("[aria-label=line] path");
    await expect
      .poll(() => lines.evaluateAll((all) => all.map((line: SVGPathElement) => line.getBBox().height > 20)))
      .toEqual([true, true]);
  }
  await expectAccessible(page);
  await page.keyboard.press("Home");
  await page.getByLabel("View").selectOption("Camera3");
  for (const letter of "AB") await decoded(selectedIn(letter)).toBe(pictureOf(id, "start", 2));
  await lane("A").getByText("0:00 · 0 queries").waitFor();
  await button(page, "One change on").click();
  await page
    .getByAltText(/^Candidate /)
    .first()
    .waitFor();
});

test("a disqualified candidate shows its raw score and the reason, and counts as the start", async () => {
  const script = `${TINY_START}
glow = bpy.data.materials.new("Glow")
glow.use_nodes = True
shader = glow.node_tree.nodes["Principled BSDF"]
shader.inputs["Emission Strength"].default_value = 0.3
shader.inputs.get("Emission Color", shader.inputs.get("Emission")).default_value = (1, 1, 1, 1)
bpy.data.objects["Plane"].data.materials.append(glow)`;
  server.queue.push({ calls: [{ name: "try_script", input: { script } }, ...submit("c1").calls] });
  const id = await runs.start({ config: { task, settings: TINY, generator: "agent:openai/gpt-4o" } });
  await runs.finished(id);
  const [start, raw] = ["start", "c1"].map((node) => store.runs.state(id).nodes.get(node).score.metrics.pl);
  expect(raw).toBeLessThan(start);
  const page = await openPage(bridge.link(`/runs/${id}`), LAPTOP);
  const card = await button(page, /^Node c1,/).innerText();
  expect(card).toMatch(/Does not count\. Camera1 does not see the scene/);
  expect(card).toContain(formatMetric(raw));
  const counted = (scope: Locator) => scope.getByText(formatMetric(start), { exact: true }).waitFor();
  await counted(page.getByRole("complementary", { name: "Goal" }));
  await counted(page.getByRole("region", { name: "PL", exact: true }).locator(".chart-head"));
  await page.goto(bridge.link(sideBySideLink([id])));
  await button(page, "Done").click();
  const lane = page.getByRole("region", { name: "Run A" });
  await lane.getByText("Disqualified").waitFor();
  await counted(lane);
});

test("a recorded example opens from the run list, labelled, and stays off the leaderboard", async () => {
  const fresh = await startBridge();
  const page = await openPage(fresh.link("/runs"), LAPTOP);
  await page.getByRole("button", { name: /spiral staircase/ }).click();
  const reply = page.getByRole("article", { name: "Reply 2" });
  await reply.getByText("I count about 13 steps").waitFor();
  await reply.getByText(/[\d.]+K tokens in, \S+ out \(estimate\)/).waitFor();
  await page.getByText("Recorded, model-written").waitFor();
  expect(await cutTexts(page)).toEqual([]);
  const examples = await (await fresh.request("/examples")).json();
  for (const { name } of examples) await fresh.request(`/examples/${name}`, {});
  const stored = fresh.workbench.store.runs.list().runs;
  expect(stored.map(({ status }) => status)).toEqual(["finished", "finished", "finished"]);
  expect(await (await fresh.request("/leaderboard")).json()).toEqual([]);

  await page.goto(fresh.link(sideBySideLink([...stored.map(({ id }) => id), "gone"])));
  await page.getByText("is of another task").first().waitFor();
  await page.getByText("There is no run").waitFor();
  await page.getByRole("region", { name: "IoU against cost" }).getByText("No cost is on record.").waitFor();
  await page.close();
  await fresh.close();
});
