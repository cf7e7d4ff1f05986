import sharp from "sharp";
import { afterEach, expect, test, vi } from "vitest";
import { contentOf, taskPage, text } from "../../bridge/mcp/content.ts";
import { SlowCalls } from "../../bridge/mcp/slow-calls.ts";

afterEach(() => vi.useRealTimers());

test("a slow result is given again only to a client that gave up on it", async () => {
  vi.useFakeTimers();
  let runs = 0;
  const handler = new SlowCalls().handler("start_task", async () => {
    const run = `run ${++runs}`;
    await new Promise((done) => setTimeout(done, 90_000));
    return () => [text(run)];
  });
  const start = async ({ signal } = new AbortController()) => {
    const { content } = await handler({ task: "a" }, { signal } as Parameters<typeof handler>[1]);
    return content.map((part) => part.type === "text" && part.text).join();
  };
  const finish = async (...calls: Promise<string>[]) => {
    await vi.advanceTimersByTimeAsync(90_000);
    return Promise.all(calls);
  };

  expect(await finish(start())).toEqual(["run 1"]);
  expect(await finish(start(), start())).toEqual(["run 2", "run 3"]);

  const cancel = new AbortController();
  const cancelled = start(cancel);
  cancel.abort();
  await finish(cancelled);
  expect(await finish(start())).toEqual(["run 4"]);

  const silentlyGivenUp = start();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(await finish(silentlyGivenUp, start())).toEqual(["run 5", "run 5"]);
  expect(await finish(start())).toEqual(["run 6"]);
});

test("a long list of tasks comes whole, in pages", async () => {
  const tasks = Array.from({ length: 2000 }, (_, nth) => ({ id: `lighting${nth}`, scene: "A desk lamp" }));
  const seen: object[] = [];
  while (seen.length < tasks.length) {
    const [page, rest] = await contentOf((characters) => taskPage(tasks, seen.length, characters));
    expect(JSON.stringify(page).length).toBeLessThan(50_000);
    seen.push(...JSON.parse(page.type === "text" ? page.text : ""));
    if (seen.length < tasks.length) expect(JSON.stringify(rest)).toContain(`from: ${seen.length}.`);
  }
  expect(seen).toEqual(tasks);
});

test("many large pictures stay within a client's tokens", async () => {
  const png = await sharp({ create: { width: 1500, height: 1000, channels: 3, background: "red" } })
    .png()
    .toBuffer();
  const content = await contentOf(() => Array(8).fill({ type: "image", png }));
  const sizes = await Promise.all(
    content.map((part) => sharp(Buffer.from(part.type === "image" ? part.data : "", "base64")).metadata()),
  );
  const tokens = sizes.reduce((sum, { width, height }) => sum + (width * height) / 750, 0);
  expect(tokens).toBeGreaterThan(6000);
  expect(tokens).toBeLessThan(7010);
});
