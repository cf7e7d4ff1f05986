import { fenced } from "../agents/prompts/templates.ts";
import { TaskSampler } from "../authoring/sampler.ts";
import type { RequestFor } from "../protocol/datasets.ts";
import { Split } from "../protocol/endless.ts";
import { alteredGoalOf, briefFor, inputViews, readBrief, readPictures } from "../runs/agent-inputs.ts";
import { opening } from "../runs/episodes/training/observation.ts";
import type { Scoring } from "../scoring/scoring.ts";
import type { Services } from "../scoring/services.ts";
import { InputError } from "../support/errors.ts";
import type { Catalog } from "../tasks/catalog.ts";
import type { Task } from "../tasks/task.ts";
import { TaskDraws } from "../tasks/task-draws.ts";
import { answered, asked, type Chat } from "./chat.ts";
import type { Ledger } from "./ledger.ts";
import type { Row, Table } from "./table.ts";

const TASKS_AT_ONCE = 4;

export type SolutionServices = Services & { tasks: Catalog; scoring: Scoring };

export async function solutionsTable(
  services: SolutionServices,
  request: RequestFor<"solutions">,
  ledger: Ledger,
  signal?: AbortSignal,
): Promise<Table> {
  const { selection, count, seed, settings, timeoutSeconds } = request;
  const { tasks, scoring, store } = services;
  const draws = await TaskDraws.open(tasks, selection, seed);
  const sampler = await TaskSampler.open(services, selection, seed);
  const total = Math.min(count ?? Infinity, draws.size ?? Infinity);
  if (total === Infinity)
    throw new InputError(`"${selection}" has no end. Say how many to take, with --count.`);
  const taken = new Set<string>();

  /** The task that a training episode gets for the same draw. */
  async function draw(number: number): Promise<Task | null> {
    const id = draws.first(number);
    if (!ledger.admits("solutions", id)) return null;
    const isGenerated = Split.safeParse(ledger.suiteOf(id)).success;
    const task = isGenerated ? await sampler.draw(number, { signal }) : await tasks.load(id);
    // A generated task that fails its check gives way to another of the selection.
    if (!ledger.admits("solutions", task.info.id)) return null;
    if (task.goalScript === null) ledger.leaveOut("tasks with no goal script");
    else if (taken.has(task.info.id)) ledger.leaveOut("tasks that fail their check, or came up twice");
    else return taken.add(task.info.id) && task;
    return null;
  }

  async function promptOf(task: Task): Promise<Chat> {
    const scorer = await scoring.scorer(task, { settings, timeoutSeconds, signal, training: true });
    const inputCameras = ledger.takesEveryView ? scorer.info.cameras : null;
    const sight = { config: { inputCameras, useDescription: false }, task: scorer.info };
    const goal = (await alteredGoalOf(store.blobs, scorer.scene.task)) ?? scorer.goal.views;
    const views = await readPictures(
      store.blobs,
      inputViews(sight, (await scorer.renderStart(signal)).views),
    );
    const brief = await readBrief(store.blobs, briefFor(sight, goal));
    return asked(opening(brief, { script: task.startScript, views }, { maxSteps: 1, withTools: false }));
  }

  async function* rows(): AsyncGenerator<Row> {
    for (let first = 0; first < total; first += TASKS_AT_ONCE) {
      const round = Array.from({ length: Math.min(TASKS_AT_ONCE, total - first) }, async (_, at) => {
        const task = await draw(first + at);
        return task ? [{ task, chat: await promptOf(task) }] : [];
      });
      // Nothing may still be at work when an error is thrown, since the store may then be closed.
      await Promise.allSettled(round);
      for (const { task, chat } of (await Promise.all(round)).flat()) {
        const facts = ledger.enter(task.info.id, authorOf(task));
        const completion = answered(fenced(task.goalScript ?? ""));
        yield { prompt: chat.messages, images: chat.images, completion, ...facts };
      }
    }
  }

  return {
    about: [
      "A row has the first message of a training episode with one step, and the task's goal script as the reply. " +
        `The pictures were rendered at ${settings.resolution} pixels and ${settings.samples} samples.`,
      "No model was asked. Each reply is the script that made the goal, so it has exact values that nobody could " +
        "read from the pictures. The authors below wrote those scripts.",
    ],
    columns: {
      prompt: ["messages", "the start script, the start's pictures and the goal's"],
      images: ["images", "the prompt's pictures, in order"],
      completion: ["messages", "the goal script, in a code block"],
    },
    rows: rows(),
  };
}

function authorOf({ scene, info }: Task): string {
  return scene.kind === "builder" ? "Gymbal's task generator" : `whoever made the ${info.suite} task`;
}
