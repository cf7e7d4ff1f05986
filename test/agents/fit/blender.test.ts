import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, expect, test } from "vitest";
import type { Generator } from "../../../bridge/agents/agent.ts";
import { openWorkbench, TINY } from "../../support/bridge.ts";
import { writeTinyTask } from "../../support/tiny-task.ts";

/** Gives one endless draft a timeout, cancels another, and then drafts the start. */
const impatient: Generator = {
  async propose({ render, parent }) {
    const endless = "while True:\n    pass\n";
    const timed = await render(endless, { draft: true, timeoutSeconds: 0.5 });
    const cancelled = await render(endless, { draft: true, signal: AbortSignal.timeout(300) }).catch(
      ({ name }) => name,
    );
    const { views } = await render(parent.script, { draft: true });
    return { script: parent.script, note: `${timed.error?.kind} ${cancelled} ${views.length > 0}` };
  },
};

const workbench = openWorkbench({ generators: { impatient: () => impatient } });
afterAll(() => workbench.close());

test("fit and pixel carry a cube across the floor in real Blender, and the unseen view agrees", async () => {
  const task = await writeTinyTask(workbench);
  const script = (x: number, y: number) => `bpy.data.objects["Cube"].location = (${x}, ${y}, 0.75)\n`;
  await writeFile(join(task, "start.py"), script(-1.2, 0.4));
  await writeFile(join(task, "goal.py"), script(1.1, -0.3));
  const id = await workbench.runs.start({ config: { task, depth: 1, breadth: 2, settings: TINY } });
  const { start, selected, usage } = await workbench.runs.finished(id);
  expect(selected.pl).toBeLessThan(0.05 * Number(start.pl));
  expect(selected.cd).toBeLessThan(0.05 * Number(start.cd));
  expect(usage.renders).toBeLessThanOrEqual(300);
});

test.each([
  ["wide", 16 / 9, { width: 32, height: 18 }],
  ["tall", 9 / 16, { width: 18, height: 32 }],
])("fit matches a %s goal in real Blender", async (_, aspect, size) => {
  const task = await writeTinyTask(workbench);
  await writeFile(join(task, "task.json"), JSON.stringify({ version: 1, aspect }));
  const id = await workbench.runs.start({ config: { task, depth: 1, breadth: 1, settings: TINY } });
  const { start, selected } = await workbench.runs.finished(id);
  const [view] = workbench.store.runs.state(id).goal?.views ?? [];
  expect(await sharp(await workbench.store.blobs.read(view.image)).metadata()).toMatchObject(size);
  expect(selected.pl).toBeLessThan(0.02 * Number(start.pl));
});

test("a generator stops a draft of its own by a timeout or a signal, and its run goes on", async () => {
  const task = await writeTinyTask(workbench);
  const config = { task, generator: "impatient", depth: 1, breadth: 1, settings: TINY };
  const { id } = await workbench.runs.finished(await workbench.runs.start({ config }));
  expect(workbench.store.runs.state(id).nodes.get("1.1")?.note).toBe("timeout TimeoutError true");
});
