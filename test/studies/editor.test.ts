import type { Page, Route } from "playwright-core";
import { Vector3 } from "three";
import { afterAll, beforeAll, expect, test } from "vitest";
import { collectEntries } from "../../bridge/benchmarks/leaderboard/entries.ts";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import { winningPath } from "../../bridge/protocol/run-summary.ts";
import { participantPath } from "../../bridge/protocol/study.ts";
import { viewOf } from "../../renderer/scene/pieces.ts";
import { startBridge } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { drawn } from "../support/canvas.ts";

const settings = { resolution: 48, samples: 2, denoise: false };
let bridge: Awaited<ReturnType<typeof startBridge>>;

beforeAll(async () => {
  bridge = await startBridge();
});
afterAll(() => bridge.close());

/** A study of one task, started in a profile that has no token. */
async function begin(task: string) {
  const studies = bridge.workbench.studies;
  const study = await studies.create({ name: "Test", selection: task, settings, minutes: 60 });
  const [participant] = studies.participants(study.id);
  if (!participant) throw new Error("The study has no participant.");
  const page = await openPage(bridge.server.origin + participantPath(participant.code));
  await page.getByRole("button", { name: "Start" }).click();
  await page.getByRole("group").first().waitFor();
  return {
    page,
    participant,
    saved: () => studies.attempts.find(participant, 1)?.work.script,
    /** Returns the share of the start's PL that is left. */
    async finish() {
      await page.locator(".views:not([data-quality=stale])").waitFor();
      await submit(page);
      await page.getByText("You have finished every task").waitFor();
      await studies.attempts.settle();
      const { run } = studies.attempts.find(participant, 1) ?? {};
      const { start, selected, status, tags } = bridge.workbench.store.runs.summary(run ?? "");
      expect({ status, tags }).toEqual({ status: "finished", tags: { study: study.id, participant: "P01" } });
      return Number(selected.pl) / Number(start.pl);
    },
  };
}

async function submit(page: Page) {
  await page.getByRole("button", { name: "Submit" }).click();
  await page.getByRole("dialog").getByRole("button", { name: "Submit" }).click();
}

const slider = (page: Page, name: string) => page.getByRole("slider", { name, exact: true });

test("blend shape: sliders, undo and redo, and a second tab", async () => {
  const { page, saved, finish } = await begin("blendshape1");
  const yours = page.getByAltText("Yours, Camera1");
  await page.locator("[data-quality=full]").waitFor();
  const before = await yours.getAttribute("src");

  const box = await slider(page, "Smile").boundingBox();
  if (!box) throw new Error("The slider is not on the page.");
  await page.mouse.move(box.x + 0.15 * box.width, box.y + box.height / 2);
  await page.mouse.down();
  await page.mouse.move(box.x + 0.7 * box.width, box.y + box.height / 2, { steps: 4 });
  await page.mouse.up();
  await expect.poll(saved).toMatch(/"Smile", 0\.7\d?\)/);
  await page.locator("[data-quality=full]").waitFor();
  expect(await yours.getAttribute("src")).not.toBe(before);

  // The whole drag is one step.
  await page.keyboard.press("Control+z");
  await expect.poll(saved).toContain('"Smile", 0.1)');
  await expect.poll(() => yours.getAttribute("src")).toBe(before);
  await page.getByRole("button", { name: "Redo" }).click();
  await page.getByLabel("Ear size as a number").fill("0.59");
  await expect.poll(saved).toMatch(/"Smile", 0\.7.*"Ear Size", 0\.59\)/s);
  await page.getByText("Saved", { exact: true }).waitFor();

  // A second tab goes on, and the first then tries to submit what it has.
  const newer = await openPage(page.url());
  expect(await slider(newer, "Ear size").inputValue()).toBe("0.59");
  await newer.getByLabel("Ear size as a number").fill("0.6");
  await expect.poll(saved).toContain('"Ear Size", 0.6)');
  await submit(page);
  await page.getByRole("button", { name: "Load the newer work" }).click();
  await expect.poll(() => slider(page, "Ear size").inputValue()).toBe("0.6");
  expect(saved()).toContain('"Ear Size", 0.6)');
  await page.getByRole("button", { name: "Undo" }).click();
  await expect.poll(saved).toContain('"Ear Size", 0.59)');
  expect(await finish()).toBeLessThan(0.3);
});

test("placement: a dragged object is drawn and picked at its new place, and its score reaches the study", async () => {
  const { page, participant, saved, finish } = await begin("placement1");
  const scene = await bridge.workbench.scoring.scene(await bridge.workbench.tasks.load("placement1"));
  const { geometry } = await scene.render(scene.task.startScript, { settings, cameras: [], geometry: true });
  const { cameras } = decodeGeometry(await bridge.workbench.store.blobs.read(geometry ?? ""));
  const camera = cameras.find(({ name }) => name === "Camera1");
  const canvas = await page.getByRole("application").boundingBox();
  if (!camera || !canvas) throw new Error("There is no 3D view.");
  const onScreen = (y: number, z = 0, x = -1.01): [number, number] => {
    const point = new Vector3(x, y, z).project(viewOf(camera));
    const half = Math.min(canvas.width, canvas.height) / 2;
    return [canvas.x + canvas.width / 2 + half * point.x, canvas.y + canvas.height / 2 - half * point.y];
  };

  // The armchair is the room's one large yellow thing.
  const armchair = () =>
    drawn(
      page.getByRole("application"),
      (red, green, blue) => red > 150 && green > 0.6 * red && blue < 0.4 * red,
    );
  const across = (y: number) => (onScreen(y, 0.35)[0] - canvas.x) / canvas.width;
  const down = (y: number) => (onScreen(y, 0.35)[1] - canvas.y) / canvas.height;
  const offBy = async (y: number) => {
    const centre = await armchair();
    return Math.hypot(centre.x - across(y), centre.y - down(y));
  };
  const moved = Math.hypot(across(-1.31) - across(-0.43), down(-1.31) - down(-0.43));
  await expect.poll(() => offBy(-0.43)).toBeLessThan(moved / 3);

  await page.mouse.click(...onScreen(-0.43, 0.35));
  const label = page.locator(".scene-label", { hasText: "Armchair" });
  await label.waitFor();
  await expectAccessible(page);
  // With Blender's answers held back, only the page itself can move the object.
  let release = () => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  await page.route("**/preview", async (route) => released.then(() => route.continue()));
  const labelled = await label.getAttribute("style");
  await page.mouse.move(...onScreen(-0.43 - 0.9));
  await page.mouse.down();
  await page.mouse.move(...onScreen(-1.31 - 0.9), { steps: 3 });
  await expect.poll(() => label.getAttribute("style")).not.toBe(labelled);
  await page.mouse.up();
  const reshaped = page.waitForResponse("**/blobs/*");
  release();

  await expect.poll(saved).toMatch(/"Armchair", \(-1\.01, -1\.[23]\d*, 0\.0\)/);
  // Blender's own geometry has now replaced the page's guess.
  await reshaped;
  await page.locator("[data-quality=full]").waitFor();
  await page.keyboard.press("Escape");
  await label.waitFor({ state: "detached" });
  await expect.poll(() => offBy(-1.31)).toBeLessThan(moved / 3);
  await page.mouse.click(...onScreen(-1.31, 0.35));
  await label.waitFor();

  // The ring keeps its size on screen, so its radius grows with the distance.
  const eye = viewOf(camera).position;
  const slope = Math.tan(camera.fov / 2) / Math.min(1, canvas.width / canvas.height);
  const radius = (eye.distanceTo(new Vector3(-1.01, -1.31, 0)) * 1.9 * slope) / 7;
  await page.keyboard.press("r");
  await page.mouse.move(...onScreen(-1.31 - radius), { steps: 2 });
  await page.mouse.down();
  await page.mouse.move(...onScreen(-1.31 - radius, 0, -0.6), { steps: 2 });
  await page.mouse.up();
  const degrees = () => Number(/"Armchair", degrees=(.+)\)/.exec(saved() ?? "")?.[1]);
  await expect.poll(degrees).toBeGreaterThan(85);
  await page.keyboard.press("Control+z");
  await expect.poll(degrees).toBe(81);
  expect(await finish()).toBeLessThan(0.9);

  // The study and the leaderboard show one result, and lose it together.
  const run = bridge.workbench.studies.attempts.find(participant, 1)?.run ?? "";
  const onBoard = () => collectEntries(bridge.workbench.store).find((entry) => entry.run === run);
  const pl = formatMetric(onBoard()?.selected.pl);
  await page.goto(bridge.link(`/studies/${participant.study}`));
  await page
    .getByRole("row", { name: /^placement1 Finished/ })
    .getByText(pl)
    .waitFor();
  await page.goto(bridge.link("/runs"));
  await page.setViewportSize({ width: 1280, height: 800 });
  await page.getByRole("row", { name: /placement1/ }).waitFor();
  const hidden = (all: Element[]) =>
    all.filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.textContent);
  expect(await page.locator(".table, .run-row-link *").evaluateAll(hidden)).toEqual([]);
  await page
    .getByRole("row", { name: /placement1/ })
    .getByRole("button", { name: "Delete run" })
    .click();
  await page.getByRole("dialog").getByText("participant P01").waitFor();
  await page.getByRole("button", { name: "Delete", exact: true }).click();
  await expect.poll(onBoard).toBeUndefined();
  await page.goto(bridge.link(`/studies/${participant.study}`));
  expect(await page.getByRole("row", { name: /^placement1 Run deleted/ }).innerText()).not.toContain(pl);
});

test("lighting: a light's type, colour and power", async () => {
  const { page, saved, finish } = await begin("lighting1");
  const key = page.getByRole("group", { name: "Key" });
  const bottle = () => drawn(page.getByRole("application"), (red, green) => green > red + 30);
  await expect.poll(async () => (await bottle()).share).toBeGreaterThan(0.005);
  const picture = () => page.getByAltText("Yours, Camera1").getAttribute("src");
  await page.locator("[data-quality=full]").waitFor();
  const before = await picture();
  const held: Route[] = [];
  await page.route("**/preview", (route) => void held.push(route));
  await key.getByLabel("Type").selectOption("Sun");
  await expect.poll(saved).toContain('type="SUN"');
  await expect.poll(() => held.length).toBe(1);
  await key.getByLabel("Type").selectOption("Area");
  // The sun's render arrives too late to be shown.
  await held[0]?.continue();
  await expect.poll(() => held.length).toBe(2);
  expect(await picture()).toBe(before);
  await page.unroute("**/preview");

  // A drag is shown as it goes, without a pause or a release.
  await page.locator("[data-quality=full]").waitFor();
  const box = (await key.getByRole("slider", { name: "Power" }).boundingBox()) ?? expect.fail("No slider.");
  const seen = new Set([await picture()]);
  await page.mouse.move(box.x + 1, box.y + box.height / 2);
  await page.mouse.down();
  for (let step = 0; seen.size < 3; step++) {
    await page.mouse.move(box.x + box.width * (0.1 + (step % 16) / 20), box.y + box.height / 2);
    seen.add(await picture());
  }
  await page.mouse.up();

  await key.getByLabel("Color", { exact: true }).fill("#ffc473");
  await key.getByRole("slider", { name: "Power" }).fill("74");
  await expect.poll(saved).toMatch(/type="AREA",\s+color=\(1\.0, 0\.552, 0\.1714\),\s+power=74\.0/);
  expect(await finish()).toBeLessThan(0.05);
});

test("material: a colour and a number, on top of work from Blender", async () => {
  const { page, participant, saved, finish } = await begin("material1");
  const script = `${saved()}# From Blender\n`;
  bridge.workbench.studies.attempts.save(participant, 1, { script, editor: "blender" });
  await page.getByRole("button", { name: "Continue" }).click();
  await page.getByLabel("Lower color in hex").fill("712b6c");
  await slider(page, "Drip length").fill("0.35");
  expect(await finish()).toBeLessThan(0.05);
  expect(saved()).toContain("# From Blender");
});

test("geometry, in practice: live metrics, the script editor, and the replay", async () => {
  const page = await openPage(bridge.link("/practice?task=geometry1"));
  await page.getByLabel("Resolution").fill("48");
  await page.getByLabel("Samples").fill("2");
  await page.getByLabel("Denoise").uncheck();
  await page.getByLabel("Minutes for a task").fill("60");
  await page.getByRole("button", { name: "Start" }).click();
  await slider(page, "Petal length").fill("0.3");
  await page.getByRole("group", { name: "Leaf" }).getByLabel("Length as a number").fill("0.323");
  await page
    .locator("[aria-label='Distance to the goal'][aria-busy=false]")
    .getByLabel("down")
    .first()
    .waitFor();

  await page.getByRole("tab", { name: "Script" }).click();
  await page.getByRole("textbox", { name: "Script" }).press("Control+End");
  await page.keyboard.insertText("wobble = 0.25 * missing");
  await page.getByRole("alert").getByText("'missing' is not defined").waitFor();
  await page.keyboard.press("Control+z");
  await page.locator(".views:not([data-quality=stale])").waitFor();

  await submit(page);
  await page.getByRole("link", { name: "Replay the attempt" }).click();
  const id = /runs\/(\w+)/.exec(page.url())?.[1] ?? "";
  const { start, selected, kind, tags } = bridge.workbench.store.runs.summary(id);
  expect({ kind, tags }).toEqual({ kind: "attempt", tags: {} });
  expect(Number(selected.pl)).toBeLessThan(0.2 * Number(start.pl));
  expect(winningPath(bridge.workbench.store.runs.state(id)).at(-1)).toBe("submitted");
  await page.locator(".node-card").first().waitFor();
});

test("a researcher makes a study, hands out a link and exports it", async () => {
  const page = await openPage(bridge.link("/studies/new"));
  await page.getByLabel("Name").fill("Pilot <b>1</b>");
  await page.getByLabel("Tasks for each").fill("5");
  await expectAccessible(page);
  await page.getByRole("button", { name: "Create study" }).click();
  await page.getByText("49 tasks (20% of all, seed 0)").waitFor();
  await page.getByRole("button", { name: "Add participant" }).click();
  await page.getByRole("heading", { name: "P02" }).waitFor();
  await page.getByLabel("All tasks").last().check();
  expect(await page.getByText("Not started").count()).toBe(5);
  await expectAccessible(page);
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: "Export CSV" }).click();
  expect((await download).suggestedFilename()).toMatch(/^study-\w+\.csv$/);

  const guest = await openPage(await page.getByText("/participate/").last().innerText());
  await guest.getByRole("heading", { name: "Pilot <b>1</b>" }).waitFor();
  await guest.getByText("You are P02").waitFor();
  await expectAccessible(guest);
});
