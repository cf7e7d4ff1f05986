import assert from "node:assert/strict";
import { rm } from "node:fs/promises";
import type { Pool } from "../../../bridge/blender/pool.ts";
import { createModel } from "../../../bridge/models/providers.ts";
import type { RunConfig } from "../../../bridge/protocol/run-config.ts";
import { Workbench } from "../../../bridge/workbench.ts";
import { tempFolder } from "../../support/bridge.ts";
import { type ModelRequest, plausibleAnswer, startModelServer } from "../../support/model-server.ts";
import { pixelsOf, type Replay, renderAnew, searchAndEvaluate } from "./search.ts";

const TASK = process.env.GYMBAL_BENCH_TASK ?? "placement1";
const MODEL = "openai/local";
const REPLY_MS = 2000;
/** The paper allows one to five. */
const CHANGES_A_BRAINSTORM = 3;

function reply(request: ModelRequest) {
  if (request.role !== "brainstormer") return { text: plausibleAnswer(request), delayMs: REPLY_MS };
  const changes = Array.from({ length: CHANGES_A_BRAINSTORM }, (_, index) =>
    plausibleAnswer({ ...request, repeat: request.repeat * CHANGES_A_BRAINSTORM + index })
      .split("\n")
      .at(-1),
  );
  return { text: `Changes:\n${changes.join("\n")}`, delayMs: REPLY_MS };
}

async function timed<Result>(work: () => Promise<Result>) {
  const began = performance.now();
  return { result: await work(), seconds: (performance.now() - began) / 1000 };
}

/** Gives the time so far in which the pool has had any job. */
function watchBlender(pool: Pool) {
  const run = pool.run.bind(pool);
  let [jobs, busyMs] = [0, 0];
  pool.run = (job, options) => {
    if (jobs++ === 0) busyMs -= performance.now();
    return run(job, options).finally(() => {
      if (--jobs === 0) busyMs += performance.now();
    });
  };
  return () => busyMs / 1000;
}

/** A 3x4 search with evaluation by Gymbal, then the same scripts and queries by the reference's method. */
export async function contest({ settings, draft }: Pick<RunConfig, "settings" | "draft">) {
  const server = await startModelServer(reply);
  const options = { home: tempFolder(), env: { ...process.env, ...server.env } };

  // Neither side is charged for building the scene. With drafts, neither is for start and goal.
  const before = new Workbench(options);
  const task = await before.tasks.load(TASK);
  const { setup } = await before.scene(task);
  const { program } = await before.pool.installation();
  for (const quality of draft ? [draft, settings] : [])
    await (await before.scorer(task, { settings: quality })).renderStart();
  await before.close();

  const workbench = new Workbench(options);
  const blenderSeconds = watchBlender(workbench.pool);
  const ours = await timed(async () => {
    const config = { task: TASK, generator: MODEL, verifier: MODEL, settings, draft };
    return workbench.runs.finished(await workbench.runs.start({ config }));
  });
  const run = workbench.store.runs.state(ours.result.id);
  assert.equal(ours.result.ran, 12);
  await workbench.close();

  const { blobs } = workbench.store;
  const model = createModel(MODEL, options.env);
  const ask = async (query: string) => {
    const parts = run.queries.get(query)?.prompt ?? [];
    const prompt = parts.map(async (part) =>
      part.type === "text" ? part : { type: part.type, png: await blobs.read(part.image) },
    );
    return model.ask(await Promise.all(prompt), { signal: new AbortController().signal });
  };
  const goalScript = task.goalScript as string;
  const replay: Replay = {
    run,
    blender: program,
    scene: setup.scene as string,
    goalScript,
    folder: options.home,
    ask,
  };
  if (draft) {
    const start = await renderAnew(replay, task.startScript, run.task.cameras);
    replay.rendered = { start, goal: await renderAnew(replay, goalScript, run.task.cameras) };
  }
  const theirs = await timed(() => searchAndEvaluate(replay));

  const inFull = run.rescored
    ? [run.rescored]
    : [...run.nodes.values()].map(({ id, rendering }) => ({ node: id, ...rendering }));
  for (const { node, views = [] } of inFull) {
    const pixels = await Promise.all(views.map(async ({ image }) => pixelsOf(await blobs.read(image))));
    assert.ok(
      Buffer.concat(pixels).equals(Buffer.concat(theirs.result.get(node)?.pixels ?? [])),
      `${node} differs`,
    );
  }
  const selectedPl = theirs.result.get(run.selected as string)?.pl as number;
  assert.ok(Math.abs(selectedPl - (ours.result.selected.pl as number)) < 1e-9, "The scores differ.");

  await server.close();
  await rm(options.home, { recursive: true });
  const figures = {
    "reference's method, s": theirs.seconds,
    "Gymbal, s": ours.seconds,
    "of which Blender is busy, s": blenderSeconds(),
    "times as fast": theirs.seconds / ours.seconds,
    queries: run.queries.size,
  };
  return { figures, run, referencePl: (node: string) => theirs.result.get(node)?.pl as number };
}
