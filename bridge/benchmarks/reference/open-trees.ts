import { basename } from "node:path";
import sharp from "sharp";
import { type Failure, NO_METRICS, TABLE_METRIC_NAMES, type View } from "../../protocol/evaluation.ts";
import { type RunEvent, START_NODE } from "../../protocol/events.ts";
import { RunConfig } from "../../protocol/run-config.ts";
import { FAMILIES, type TaskInfo } from "../../protocol/task.ts";
import type { Runs } from "../../runs/runs.ts";
import type { Blobs } from "../../store/blobs.ts";
import type { RunLog } from "../../store/run-log.ts";
import type { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import { findTrees, type OutputTree, readTree, type TreeIteration, type TreeNode } from "./output-folder.ts";
import { record } from "./record.ts";

interface Dependencies {
  runs: Runs;
  store: Store;
}

const UNSCORED =
  "These are the folder's own pictures. To have its scripts rendered and scored, open it with its task.";

/** With a task, every script is rendered and scored anew. Without one, no script is run. */
type Options = Partial<Pick<RunConfig, "task" | "settings" | "timeoutSeconds">>;

/** Adds each tree of an output folder as a run, and returns their ids. */
export async function openTrees(
  deps: Dependencies,
  path: string,
  { task, ...options }: Options = {},
): Promise<string[]> {
  const trees: OutputTree[] = [];
  for (const folder of await findTrees(path)) trees.push(await readTree(folder));
  if (task && new Set(trees.map(({ instance }) => instance)).size > 1) {
    throw new InputError(`${path} holds several instances. With a task, name the folder of that one.`);
  }
  const ids: string[] = [];
  for (const tree of trees) {
    const breadth = Math.min(64, Math.max(1, ...tree.iterations.map(({ candidates }) => candidates.length)));
    const shape = { depth: Math.min(200, tree.iterations.length), breadth };
    const config = RunConfig.parse({
      ...options,
      ...shape,
      task: task ?? tree.folder,
      generator: basename(tree.folder),
      verifier: "itself",
    });
    ids.push(await (task ? openScored : openAsStored)(deps, tree, config));
  }
  return ids;
}

async function openScored({ runs }: Dependencies, tree: OutputTree, config: RunConfig): Promise<string> {
  const log = await runs.create("imported", config);
  await record(log, async () => {
    const recorder = await runs.recorder(log);
    await recorder.prepare();
    await addIterations(log, tree, async ({ id }) => {
      await recorder.render(id);
      await recorder.score(id);
    });
    await recorder.scored();
  });
  return log.id;
}

async function openAsStored(
  { store: { runs, blobs } }: Dependencies,
  tree: OutputTree,
  config: RunConfig,
): Promise<string> {
  const goal = await viewsOf(blobs, tree.goal, false);
  const start = await viewsOf(blobs, tree.start.image ? [tree.start.image] : []);
  const cameras = (start.length > 0 ? start : goal).map(({ camera }) => camera);
  const task: TaskInfo = {
    ...{
      id: tree.instance,
      suite: "folder",
      family: FAMILIES.find((family) => family === tree.instance.replace(/\d+$/, "")) ?? "other",
    },
    ...{ title: tree.instance, description: goal.length > 0 ? "" : "The folder has no picture of the goal." },
    ...{
      cameras,
      inputCameras: cameras,
      goal: goal.length > 0 ? "pictures" : "text",
      difficulty: null,
      change: null,
    },
  };
  const log = runs.create({ kind: "imported", config, task, tags: {} });
  const show = (node: string, views: View[]): void => {
    const rest = {
      geometry: null,
      error: null,
      output: "",
      translated: [],
      restored: [],
      blocked: [],
      totalMs: 0,
      renderMs: 0,
    };
    log.append(
      { type: "node.rendered", node, rendering: { views, ...rest } },
      { type: "node.scored", node, score: { metrics: NO_METRICS, views: [] } },
    );
  };
  await record(log, async () => {
    const unavailable = Object.fromEntries(TABLE_METRIC_NAMES.map((name) => [name, UNSCORED]));
    log.append(
      {
        type: "run.prepared",
        task,
        goal: { views: goal, geometry: null, unavailable },
        environment: { blender: "unknown", device: "unknown" },
      },
      { type: "node.added", node: START_NODE, parent: null, iteration: null, origin: "start" },
      proposed({ ...tree.start, script: tree.start.script ?? "# The start script is not in this folder.\n" }),
    );
    show(START_NODE, start);
    await addIterations(log, tree, async ({ id, image }) =>
      show(id, await viewsOf(blobs, image ? [image] : [])),
    );
  });
  return log.id;
}

function proposed({ id, script, note }: TreeNode): RunEvent {
  const missing: Failure = {
    kind: "generator-error",
    message: "Its script is not in the folder.",
    line: null,
  };
  return {
    type: "node.proposed",
    node: id,
    script,
    edits: [],
    note,
    renders: 0,
    error: script === null ? missing : null,
  };
}

async function addIterations(
  log: RunLog,
  { iterations }: OutputTree,
  render: (node: TreeNode) => Promise<void>,
): Promise<void> {
  for (const [index, step] of iterations.entries()) {
    const { parent, mode, candidates, winner } = step;
    const iteration = index + 1;
    log.append({ type: "iteration.started", iteration, line: 0, parent, depth: iteration, mode });
    for (const node of candidates) {
      log.append(
        { type: "node.added", node: node.id, parent, iteration, origin: "generator" },
        proposed(node),
      );
      if (node.script !== null) await render(node);
    }
    if (winner === null) continue;
    log.append(
      { type: "iteration.seeded", iteration, entrants: [...candidates.map(({ id }) => id), parent] },
      ...matchEvents(iteration, step),
    );
    const matches = log.state.iterations.get(iteration)?.matches ?? [];
    log.append(
      { type: "iteration.finished", iteration, winner, matches },
      { type: "run.selected", node: winner },
    );
  }
}

/** The files list matches in order of play. A match is one level above the last match of either of its sides. */
function matchEvents(iteration: number, { matches }: TreeIteration): RunEvent[] {
  const reached = new Map<string, number>();
  return matches.flatMap(({ left, right, winner, reason }, index): RunEvent[] => {
    const level = Math.max(reached.get(left) ?? 0, reached.get(right) ?? 0);
    reached.set(left, level + 1).set(right, level + 1);
    const match = `${iteration}:0.${level}.${index}:${left}~${right}`;
    return [
      { type: "match.opened", match, iteration, round: 0, level, left, right },
      { type: "match.decided", match, winner, reason, guessed: false },
    ];
  });
}

/** The reference joins a candidate's square views side by side in one file. */
async function viewsOf(blobs: Blobs, files: string[], areJoined = true): Promise<View[]> {
  const views: View[] = [];
  for (const file of files) {
    const pictures = await cut(file, areJoined).catch(() => {
      warn(`${file} is no picture that can be read, and is left out.`);
      return [];
    });
    for (const png of pictures)
      views.push({ camera: `Camera${views.length + 1}`, image: await blobs.put(png, "png") });
  }
  return views;
}

async function cut(file: string, isJoined: boolean): Promise<Buffer[]> {
  const { width: whole, height } = await sharp(file).metadata();
  const count = isJoined && whole % height === 0 && whole <= 5 * height ? whole / height : 1;
  const width = whole / count;
  return Promise.all(
    Array.from({ length: count }, (_, index) =>
      sharp(file)
        .extract({ left: index * width, top: 0, width, height })
        .png()
        .toBuffer(),
    ),
  );
}
