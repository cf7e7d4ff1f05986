import { setImmediate as settle } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import type { Job, JobResult } from "../../bridge/blender/job.ts";
import { RenderThrottle } from "../../bridge/blender/render-throttle.ts";
import { TINY } from "../support/bridge.ts";

const JOB: Job = { scene: "a.blend", script: "", author: "candidate", settings: TINY, cameras: ["Camera1"] };

/** A throttle on two cores that has seen one job, and the names of the jobs that have begun since. */
async function laneAfter(cpuMs: number, totalMs: number) {
  const throttle = new RenderThrottle(2);
  const result = { cpuMs, totalMs, renderMs: totalMs } as JobResult;
  await throttle.run(JOB, {}, async () => result);
  const begun = new Map<string, (fails?: boolean) => void>();
  const add = (name: string, priority = 0, job: Partial<Job> = {}) =>
    throttle.run(
      { ...JOB, ...job },
      { priority },
      () =>
        new Promise((resolve, reject) =>
          begun.set(name, (fails) => (fails ? reject(name) : resolve(result))),
        ),
    );
  const names = () => settle().then(() => [...begun.keys()]);
  return { add, begun, names };
}

test("renders that fill the cores take turns by priority, also after a failure, and others pass", async () => {
  const { add, begun, names } = await laneAfter(190_000, 100_000);
  const first = add("first");
  add("when idle", -1);
  add("second");
  add("person", 10);
  add("draft", 0, { settings: { ...TINY, samples: TINY.samples + 1 } });
  expect(await names()).toEqual(["first", "person", "draft"]);
  begun.get("first")?.(true);
  await expect(first).rejects.toBe("first");
  expect((await names()).slice(3)).toEqual(["second"]);
});

test("jobs that leave a core idle run side by side", async () => {
  const { add, names } = await laneAfter(110_000, 100_000);
  add("first");
  add("second");
  expect(await names()).toEqual(["first", "second"]);
});

test("a job that hangs does not hold up the next", async () => {
  const { add, begun } = await laneAfter(19, 10);
  add("hangs");
  add("second");
  await vi.waitFor(() => expect(begun.has("second")).toBe(true), 30_000);
});
