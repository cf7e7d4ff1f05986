import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import sharp from "sharp";
import { afterAll, expect, test } from "vitest";
import type { Brief } from "../../bridge/agents/agent.ts";
import { openEpisode } from "../../bridge/runs/episodes/outside.ts";
import { writeTaskFolder } from "../../bridge/runs/episodes/task-folder.ts";
import { blobsOf } from "../../bridge/runs/exports/run-format.ts";
import { ParticipantView } from "../../bridge/studies/editing/participant-view.ts";
import { importTasks } from "../../bridge/tasks/import.ts";
import { openWorkbench, TINY, tempFolder } from "../support/bridge.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

const briefs: Brief[] = [];
const workbench = openWorkbench({
  generators: {
    knowing: () => ({
      async propose({ brief }) {
        briefs.push(brief);
        return { script: TINY_GOAL };
      },
    }),
  },
});
const { runs, store, studies, tasks } = workbench;
afterAll(() => workbench.close());

const [GREEN, BLUE] = [
  { r: 0, g: 200, b: 0 },
  { r: 0, g: 0, b: 200 },
];
const DESCRIPTION = "Move the cube to the right.";
const task = "blenderbench/level2/attribute1";
const root = tempFolder();
const folder = await writeTinyTask(workbench, { parent: join(root, "level2"), name: "attribute1" });
const goal = join(folder, "renders", "goal");
await mkdir(goal, { recursive: true });
await writeFile(join(folder, "task.txt"), DESCRIPTION);
for (const [name, background] of Object.entries({
  visprompt1: GREEN,
  style1: BLUE,
  render1: "red",
  render2: "red",
}))
  await sharp({ create: { width: 48, height: 48, channels: 3, background } }).toFile(
    join(goal, `${name}.png`),
  );
await importTasks(tasks.library, root);

async function colourOf(picture: string | Uint8Array | undefined) {
  const [r, g, b] = (await sharp(picture).stats()).channels.map(({ mean }) => mean);
  return { r, g, b };
}

test("a search gets the description and the altered picture, and is scored on Camera1 against the true goal", async () => {
  const config = { task, generator: "knowing", depth: 1, breadth: 1, settings: TINY };
  const { id, best, pixelIsOracle } = await runs.finished(await runs.start({ config }));
  expect(briefs).toMatchObject([{ description: DESCRIPTION, goal: [{ camera: "Camera1" }] }]);
  expect(await colourOf(briefs[0]?.goal[0]?.png)).toEqual(GREEN);
  expect(best.pl).toBe(0);
  expect(pixelIsOracle).toBe(false);
  const state = store.runs.state(id);
  expect(state.nodes.get("start")?.score?.views).toMatchObject([{ camera: "Camera1" }]);
  expect(blobsOf(store.runs.events(id))).toContain(state.goal?.shown?.[0]?.image);
});

test("so do tools and an outside program", async () => {
  const episode = await openEpisode(runs, { name: "mine", config: { task, settings: TINY } });
  const handed = tempFolder();
  await writeTaskFolder(handed, episode);
  expect(await colourOf(join(handed, "renders", "goal", "render1.png"))).toEqual(GREEN);
  const [picture] = await episode.context({ signal: new AbortController().signal }).goal();
  expect(await colourOf(picture?.png)).toEqual(GREEN);
  await episode.recorder.scored();
});

test("so does a participant", async () => {
  const attempt = await studies.attempts.start(await studies.practise({ task, settings: TINY }), 1);
  expect(await colourOf(store.blobs.path(attempt.goal[0]?.image ?? ""))).toEqual(GREEN);
  expect(await new ParticipantView(workbench).workspace(attempt)).toMatchObject({
    description: DESCRIPTION,
    cameras: ["Camera1"],
  });
});

test("style1.png stands in for visprompt1.png, and render1.png alone for a goal script", async () => {
  await Promise.all([rm(join(goal, "visprompt1.png")), rm(join(folder, "goal.py"))]);
  const { scene, goal: truth } = await workbench.scoring.scorer(await tasks.load(folder), { settings: TINY });
  expect(scene.task).toMatchObject({
    alteredGoal: join(goal, "style1.png"),
    cameraEditable: true,
    warnings: [],
  });
  expect(truth.views).toHaveLength(1);
  expect(await colourOf(store.blobs.path(truth.views[0]?.image ?? ""))).toEqual({ r: 255, g: 0, b: 0 });
});
