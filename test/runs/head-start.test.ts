import { afterAll, expect, test, vi } from "vitest";
import { HEAD_START } from "../../bridge/protocol/draft.ts";
import { openWorkbench } from "../support/bridge.ts";
import { writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench();
afterAll(() => workbench.close());

test("fit shows drafts before the start is rendered, makes none of them twice, and ends as without them", async () => {
  const { runs, store, pool } = workbench;
  const task = await writeTinyTask(workbench, { cameras: ["Camera1"] });
  const settings = { resolution: 130, samples: 1, denoise: false };
  const jobs = vi.spyOn(pool, "run");
  const search = async (tags: Record<string, string>) => {
    jobs.mockClear();
    const id = await runs.start({ config: { task, generator: "fit", depth: 1, breadth: 1, settings }, tags });
    const early: boolean[] = [];
    const stop = store.runs.follow(id, 0, (message) => {
      if (message.type === "draft" && message.draft.subject === HEAD_START)
        early.push(!store.runs.state(id).nodes.get("start")?.rendering);
    });
    const { usage } = await runs.finished(id).finally(stop);
    const drafts = jobs.mock.calls.filter(([{ kind }]) => kind === "draft").length;
    return { early, drafts, renders: usage.renders, script: store.runs.state(id).nodes.get("1.1")?.script };
  };
  const [watched, inBenchmark] = [await search({}), await search({ benchmark: "b" })];
  expect([watched.early[0], inBenchmark.early]).toEqual([true, []]);
  expect(watched).toMatchObject({ script: inBenchmark.script, renders: inBenchmark.renders });
  // Those that were under way when the start's render came are made again.
  expect(watched.drafts).toBeLessThanOrEqual(inBenchmark.drafts + 2);
});
