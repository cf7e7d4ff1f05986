import { readFile } from "node:fs/promises";
import type { Page } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { writeReferenceOutput } from "../reference/reference-output.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { startModelServer } from "../support/model-server.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const models = await startModelServer();
const bridge = await startBridge({ env: models.env });
const task = await writeTinyTask(bridge.workbench, { cameras: ["Camera1"] });
afterAll(() => Promise.all([bridge.close(), models.close()]));

async function fillPlan(page: Page): Promise<void> {
  await page.getByLabel("Generator", { exact: true }).selectOption("openai");
  await page.getByLabel("Generator model").fill("gpt-4o");
  const values = { Depth: "1", Breadth: "2", Tasks: task, Resolution: "16", Samples: "1" };
  for (const [label, value] of Object.entries(values))
    await page.getByLabel(label, { exact: true }).fill(value);
}

async function saved(page: Page, click: Promise<void>): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent("download"), click]);
  return readFile(await file.path(), "utf8");
}

test("a benchmark is estimated, capped, resumed, exported, compared and followed to its run", async () => {
  const page = await openPage(bridge.link("/benchmarks/new"));
  await fillPlan(page);
  await page.getByLabel("Seeds").fill("0, one");
  await page.reload();
  await page.getByRole("alert").getByText("Seeds: Enter a number", { exact: true }).waitFor();
  await page.getByLabel("Seeds").fill("0");
  await page
    .getByText(/1 run on 1 task\. About 6 generation and 0 verification queries, for about \$0\.0/)
    .waitFor();
  await page.getByLabel("Spending cap").fill("0.001");
  await expectAccessible(page);
  await page.getByRole("button", { name: "Start" }).dblclick();
  await page.getByText("does not cover another query").waitFor();
  expect(await (await bridge.request("/benchmarks")).json()).toHaveLength(1);
  expect(models.requests).toEqual([]);
  await page.getByRole("button", { name: "Resume" }).click();
  await page.getByLabel("Spending cap").fill("1");
  await page.keyboard.press("Enter");

  const row = page.getByRole("row", { name: /gpt-4o \+ pixel, 1×2/ });
  await row.waitFor();
  await expectAccessible(page);
  await page.getByRole("button", { name: "Export" }).click();
  expect(await saved(page, page.getByRole("menuitem", { name: "LaTeX" }).click())).toContain(
    "{Untouched start} &",
  );
  await page.getByRole("button", { name: "Compare" }).click();
  await page.getByText(/^PL: A is nearer the goal on/).waitFor();
  await page.keyboard.press("Escape");
  await row.getByRole("button").first().click();
  await page.getByRole("link", { name: "Side by side" }).click();
  await page.getByRole("button", { name: "Done" }).click();
  await page
    .getByRole("region", { name: "Run A" })
    .getByRole("link", { name: /gpt-4o/ })
    .click();
  await page.waitForURL(/\/runs\/\w+$/);
});

test("verifier scaling draws its figure and saves it", async () => {
  const page = await openPage(bridge.link("/experiments"));
  await page.getByRole("link", { name: "Set up verifier scaling" }).click();
  await fillPlan(page);
  await page.getByRole("button", { name: "Start" }).click();
  await page.locator(".experiment-figure svg").getByText("Simulated, 20% errors").waitFor();
  await expectAccessible(page);
  expect(await saved(page, page.getByRole("button", { name: "Save SVG" }).click())).toMatch(
    /^<svg.*Oracle \(best in pool\)/s,
  );
});

test("an output folder opens as a tree", async () => {
  const { folder } = await writeReferenceOutput(tempFolder());
  const page = await openPage(bridge.link("/benchmarks"));
  await page.getByRole("button", { name: "Open an output folder" }).click();
  await page.getByLabel("Path").fill(folder);
  await page.keyboard.press("Enter");
  await expect.poll(() => page.locator(".node-card img").count()).toBe(4);
});

test("the server starts no outside program", async () => {
  const response = await bridge.request("/benchmarks", {
    plan: { selection: task, systems: [{ command: "echo" }] },
  });
  expect([response.status, await response.text()]).toEqual([
    400,
    expect.stringContaining("command line only"),
  ]);
});
