import { cp, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import type { StoredEvent } from "../../bridge/protocol/events.ts";
import { RunExplainer } from "../../bridge/runs/explanations.ts";
import { exportNode } from "../../bridge/runs/exports/export-node.ts";
import { exactVersion } from "../../bridge/scoring/version.ts";
import { ParticipantView } from "../../bridge/studies/editing/participant-view.ts";
import { recordAttempt } from "../../bridge/studies/editing/record.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { TINY_GOAL, TINY_START, tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const workbench = openWorkbench({
  generators: {
    ladder: () => ({ propose: async ({ place }) => ({ script: tinyScript(0.3 + place.slot / 20, 1.5) }) }),
  },
});
const { runs, store, studies } = workbench;
const original = await writeTinyTask(workbench, { cameras: ["Camera1"] });
const OTHER_GOAL = tinyScript(-1, 0.5);
const CHANGED = /has changed since this was recorded.*Put the task back/;
afterAll(() => workbench.close());

async function copyTask(goal = TINY_GOAL): Promise<string> {
  const folder = join(tempFolder(), "placement1");
  await cp(original, folder, { recursive: true });
  await writeFile(join(folder, "goal.py"), goal);
  return folder;
}

async function search(task: string, more = {}): Promise<string> {
  const config = { task, generator: "ladder", depth: 1, breadth: 1, settings: TINY, ...more };
  return (await runs.finished(await runs.start({ config }))).id;
}

/** A copy of a run, without what earlier releases did not store. */
function asEarlierRelease(id: string): string {
  const later = ["hash", "gymbal", "sandbox"];
  const json = JSON.stringify(store.runs.events(id), (key, value) =>
    later.includes(key) ? undefined : value,
  );
  return store.runs.insert(JSON.parse(json) as StoredEvent[]);
}

function doorsOf(id: string) {
  const node = [...store.runs.state(id).nodes.keys()][1] ?? "";
  return {
    try: () => runs.try(id, TINY_START),
    explain: () => new RunExplainer(workbench, id).explain(node),
    export: () => exportNode(workbench, { run: id, node, format: "blend" }),
    revise: () => runs.control(id, { action: "edit", node, script: TINY_GOAL }),
    branch: () => runs.control(id, { action: "branch", node }).then(() => runs.finished(id)),
  };
}

test("a run records its task's hash, the version and the sandbox", async () => {
  const { task, environment } = store.runs.summary(await search(original));
  const scene = await workbench.scoring.scene(await workbench.tasks.load(original));
  expect(task.hash).toBe(scene.task.info.hash);
  expect(environment).toEqual(scene.environment);
});

test.each([
  ["a run", (id: string) => id],
  ["a run of an earlier release", asEarlierRelease],
])("%s refuses a changed task at every door, and goes on once it is back", async (_, convert) => {
  const task = await copyTask();
  const id = convert(await search(task));
  const before = store.runs.events(id);
  await writeFile(join(task, "goal.py"), OTHER_GOAL);
  for (const door of Object.values(doorsOf(id))) await expect(door()).rejects.toThrow(CHANGED);
  expect(store.runs.events(id)).toEqual(before);

  await writeFile(join(task, "goal.py"), TINY_GOAL);
  for (const door of Object.values(doorsOf(id))) await door();
  const { nodes, environment } = store.runs.state(id);
  expect([...nodes.values()].find(({ origin }) => origin === "person")?.score?.metrics.pl).toBe(0);
  expect(environment?.gymbal).toBe(
    `${convert === asEarlierRelease ? "an earlier release and " : ""}${exactVersion()}`,
  );
});

test("a stopped run does not resume on a changed task", async () => {
  const task = await copyTask();
  const events = store.runs.events(await search(task));
  const scored = events.findIndex(({ event }) => event.type === "node.scored");
  const { seq, at } = events[scored + 1] as StoredEvent;
  const stop = { seq, at, event: { type: "run.status", status: "interrupted" } } as const;
  const id = store.runs.insert([...events.slice(0, scored + 1), stop]);
  await writeFile(join(task, "task.txt"), "Something else.");
  await expect(runs.control(id, { action: "resume" })).rejects.toThrow(CHANGED);
  expect(store.runs.summary(id).status).toBe("interrupted");
});

test("a scene that is changed while it is open renders nothing", async () => {
  const task = await copyTask();
  const scorer = await workbench.scoring.scorer(await workbench.tasks.load(task), { settings: TINY });
  const other = await writeTinyTask(workbench);
  await writeFile(join(task, "blender_file.blend"), await readFile(join(other, "blender_file.blend")));
  await expect(scorer.evaluate(tinyScript(0, 3))).rejects.toThrow("was changed or removed while in use");
});

test("a participant's work is never scored against a goal that they did not see", async () => {
  const task = await copyTask();
  const design = { name: "Study", selection: task, percent: 100, participants: 2, settings: TINY };
  const [first, second] = studies.participants((await studies.create(design)).id);
  if (!first || !second) throw new Error("The study lacks a participant.");
  const started = await studies.attempts.start(first, 1);
  await writeFile(join(task, "goal.py"), OTHER_GOAL);
  await expect(studies.attempts.start(second, 1)).rejects.toThrow(CHANGED);
  for (let attempt of [started, { ...started, taskHash: undefined }]) {
    await expect(new ParticipantView(workbench).workspace(attempt)).rejects.toThrow(CHANGED);
    await recordAttempt(workbench, attempt, (change) => {
      attempt = change(attempt);
      return attempt;
    });
    expect(attempt).toMatchObject({ result: null, error: expect.stringMatching(CHANGED) });
  }
});

test("a simulated verifier errs otherwise on another task, and alike on a copy", async () => {
  const errors = async (task: string): Promise<string> => {
    const { matches } = store.runs.state(
      await search(task, { verifier: "simulated/0.5", breadth: 2, k: 16 }),
    );
    const byName = [...matches.values()]
      .filter(({ round }) => round < 16)
      .sort((a, b) => a.round - b.round || a.level - b.level);
    return byName.map(({ verdict }) => (verdict?.reason.endsWith("did.") ? "x" : ".")).join("");
  };
  const pattern = await errors(original);
  expect(pattern).toMatch(/^[x.]{32}$/);
  expect(await errors(await copyTask())).toBe(pattern);
  expect(await errors(await copyTask(OTHER_GOAL))).not.toBe(pattern);
});
