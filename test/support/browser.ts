import { AxeBuilder } from "@axe-core/playwright";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchBrowser } from "./chromium.ts";

let browser: Promise<Browser> | undefined;

afterAll(async () => (await browser)?.close());

/**
 * Opens `url` in a fresh profile of the file's one Chromium. Call it inside a test: the page closes with the
 * test, which fails if the page threw or broke its content security policy. The bridge serves dist/renderer,
 * so run `npm run build` after a change.
 */
export async function openPage(url: string, options: BrowserContextOptions = {}): Promise<Page> {
  browser ??= launchBrowser();
  const context = await (await browser).newContext({
    viewport: { width: 1440, height: 900 },
    reducedMotion: "reduce",
    ...options,
  });
  context.setDefaultTimeout(120_000);
  const page = await context.newPage();
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  page.on("console", (message) => {
    // Chromium also logs each 4xx answer and dropped socket, which tests bring about on purpose.
    const network = /^(Failed to load resource|WebSocket connection)/.test(message.text());
    if (message.type() === "error" && !network) errors.push(message.text());
  });
  onTestFinished(async () => {
    await context.close();
    expect(errors, "errors in the page").toEqual([]);
  });
  await page.goto(url);
  return page;
}

/** Fails on any serious or critical violation that axe finds, in either theme. */
export async function expectAccessible(page: Page): Promise<void> {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor({ state: "attached" });
    const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ["violations"] });
    // Only contrast depends on the theme.
    const { violations } = await (colorScheme === "dark" ? axe.withRules("color-contrast") : axe).analyze();
    const serious = violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`));
    expect(serious, `axe, ${colorScheme} theme`).toEqual([]);
  }
}
