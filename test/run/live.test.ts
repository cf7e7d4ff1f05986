import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { ProgressLine } from "../../bridge/cli/progress-line.ts";
import { watchRun } from "../../bridge/cli/watch-run.ts";
import type { LiveDraft } from "../../bridge/protocol/draft.ts";
import { startBridge, TINY } from "../support/bridge.ts";
import { expectAccessible, openPage } from "../support/browser.ts";
import { startModelServer } from "../support/model-server.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const server = await startModelServer();
const bridge = await startBridge({ env: server.env });
const { runs, store, pool } = bridge.workbench;
const task = await writeTinyTask(bridge.workbench);
afterAll(() => Promise.all([bridge.close(), server.close()]));

/** Denoising tells the scored renders from those that stand in for them. */
const settings = { ...TINY, denoise: true };

/** Keeps the Blender jobs that `holds` picks waiting, until the function that is returned is called. */
function holdJobs(holds: (job: Parameters<typeof pool.run>[0]) => boolean): () => void {
  const run = pool.run.bind(pool);
  let release = (): void => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const spy = vi.spyOn(pool, "run").mockImplementation(async (job, options) => {
    if (holds(job)) await released;
    return run(job, options);
  });
  const stop = (): void => {
    spy.mockRestore();
    release();
  };
  onTestFinished(stop);
  return stop;
}

function holdDraftsAfter(count: number): () => void {
  let drafts = 0;
  return holdJobs((job) => job.kind === "draft" && ++drafts > count);
}

test("drafts of start and goal stand in until the full renders come", async () => {
  const release = holdJobs((job) => job.settings?.denoise === true);
  const id = await runs.start({ config: { task, settings }, paused: true });
  const page = await openPage(bridge.link(`/runs/${id}`));
  const live = page.getByRole("region", { name: "Live" });
  await live.getByAltText("The start, as a draft").waitFor();
  await live.getByAltText("What it should become, as a draft").waitFor();
  await live.getByRole("progressbar", { name: "Preparing the run" }).waitFor();
  release();
  await page.getByRole("complementary", { name: "Goal" }).getByAltText("The goal", { exact: true }).waitFor();
  await live.waitFor({ state: "detached" });
  await runs.control(id, { action: "cancel" });
});

test("fit's best draft reaches a page that opens late and a log, and is not stored", async () => {
  const release = holdDraftsAfter(12);
  const id = await runs.start({ config: { task, settings, depth: 1, breadth: 1 } });
  const drafts: LiveDraft[] = [];
  onTestFinished(
    store.runs.follow(id, 0, (message) => message.type === "draft" && drafts.push(message.draft)),
  );
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  onTestFinished(watchRun(bridge.workbench, id, new ProgressLine()));
  await expect.poll(() => drafts.at(-1)?.curve.at(-1)?.drafts).toBeGreaterThanOrEqual(12);

  const page = await openPage(bridge.link(`/runs/${id}`));
  const live = page.getByRole("region", { name: "Live" });
  await live.getByAltText("The best so far, as a draft").waitFor();
  await live.getByRole("img", { name: "The error of the best draft so far" }).locator("svg").waitFor();
  await expectAccessible(page);
  release();
  await runs.finished(id);
  await live.waitFor({ state: "detached" });

  const { curve, views } = drafts.at(-1) as LiveDraft;
  expect(curve.at(-1)?.loss).toBeLessThan(curve[0].loss / 2);
  expect(views.map(({ camera }) => camera)).toEqual(["Camera1", "Camera2"]);
  expect(drafts.map(({ trying }) => trying).join()).toMatch(/Cube location|energy/i);
  expect(JSON.stringify(store.runs.events(id))).not.toContain("data:image");
  const late = vi.fn();
  store.runs.follow(id, store.runs.state(id).seq, late)();
  expect(late).not.toHaveBeenCalled();

  const lines = printed.mock.calls.map(([line]) => String(line));
  const ofDrafts = lines.filter((line) => line.includes("Best draft: PL about"));
  expect(ofDrafts.length).toBeGreaterThan(0);
  expect(ofDrafts.length).toBeLessThan(drafts.length);
  expect(lines.join("\n")).not.toContain("–");
});

test("the tool agent's tune shows its best draft in its call", async () => {
  const release = holdDraftsAfter(4);
  server.queue.push(
    { calls: [{ name: "tune", input: { candidate: "start", budget: 30 } }] },
    { calls: [{ name: "submit", input: { candidate: "c1" } }] },
  );
  const id = await runs.start({ config: { task, settings, generator: "agent:anthropic/claude-sonnet-5-5" } });
  const page = await openPage(bridge.link(`/runs/${id}`));
  const transcript = page.getByRole("region", { name: "Transcript" });
  await transcript.getByAltText("The best so far, from Camera2, as a draft").waitFor();
  await transcript.getByText(/^PL about/).waitFor();
  release();
  await transcript.getByText(/^PL on the input views/).waitFor();
  expect(await page.getByText(/^PL about/).count()).toBe(0);
  await runs.finished(id);

  // A replay has no drafts, just as a run of another process, and shows the progress that is on record.
  const { calls, nodes } = store.runs.state(id);
  expect(calls.get("t1.1").result.renders).toBe(nodes.get("c1").renders + 2);
  const { seq } = store.runs.events(id).findLast(({ event }) => event.type === "call.progressed");
  await page.getByRole("status", { name: "Run status" }).getByText("Finished").waitFor();
  await page.getByRole("slider", { name: "Position in the run" }).fill(String(seq));
  await transcript.getByText(/^\d+% of its budget, \d+ renders, PL about/).waitFor();
});
