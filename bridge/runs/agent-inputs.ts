import { basename } from "node:path";
import type { Brief, Candidate, GoalPicture } from "../agents/agent.ts";
import { dropAlpha } from "../metrics/transparency.ts";
import type { View } from "../protocol/evaluation.ts";
import type { RunConfig } from "../protocol/run-config.ts";
import type { RunState } from "../protocol/run-state.ts";
import type { TaskInfo } from "../protocol/task.ts";
import type { Blobs } from "../store/blobs.ts";
import { readPicture } from "../tasks/picture.ts";
import type { Task } from "../tasks/task.ts";
import { nodeNamed } from "./nodes.ts";

type StoredPicture = View & Omit<GoalPicture, "png">;

const ANOTHER_SUBJECT =
  "The goal's picture shows another subject. Give this scene its look, and do not rebuild its objects. Errors are distances between statistics of colour and texture, not between pixels.";

/** All that an agent may see of a run is picked here. Pictures stay in the store until they are read. */
export type StoredBrief = Omit<Brief, "goal"> & {
  goal: StoredPicture[];
  /** Used in random seeds. No agent gets it. */
  taskHash?: string;
};
export type StoredCandidate = Omit<Candidate, "views"> & { views: View[] };

/** What an agent may be told of a task. A folder's path would lead it to the goal script. */
export function publicFacts(task: TaskInfo, useDescription: boolean) {
  const own = useDescription || task.alwaysDescribed || task.goal === "text" ? task.description : null;
  return {
    id: task.suite === "folder" ? basename(task.id) : task.id,
    family: task.family,
    description: task.reference ? `${own ?? ""}\n${ANOTHER_SUBJECT}`.trim() : own,
  };
}

/** What decides the part of a task that an agent sees. A run's state is one. */
interface Sight {
  config: Pick<RunConfig, "inputCameras" | "useDescription">;
  task: TaskInfo;
}

/** Leaves out the evaluation-only views. */
export function inputViews({ config, task }: Sight, views: View[] = []): View[] {
  return (config.inputCameras ?? task.inputCameras).flatMap((name) =>
    views.filter(({ camera }) => camera === name),
  );
}

export function briefOf(state: RunState): StoredBrief {
  return briefFor(state, state.goal?.shown ?? state.goal?.views);
}

export function briefFor(sight: Sight, goal?: View[]): StoredBrief {
  const { family, description } = publicFacts(sight.task, sight.config.useDescription);
  const { reference, photograph, hash } = sight.task;
  const kind = { ...(reference && { reference }), ...(photograph && { isPhotograph: true }) };
  const views = inputViews(sight, goal).map((view) => ({ ...view, ...kind }));
  return { family, description, goal: views, taskHash: hash };
}

/** Stores the picture that agents see in place of the goal, if the task has one. It stands for the first camera. */
export async function alteredGoalOf(blobs: Blobs, { alteredGoal, info }: Task): Promise<View[] | undefined> {
  if (!alteredGoal) return undefined;
  const image = await blobs.put(await dropAlpha(await readPicture(alteredGoal)), "png");
  return info.cameras.slice(0, 1).map((camera) => ({ camera, image }));
}

export function candidateOf(state: RunState, id: string): StoredCandidate {
  const { script, rendering } = nodeNamed(state, id);
  return { id, script: script ?? "", views: inputViews(state, rendering?.views) };
}

export type BlobReader = Pick<Blobs, "read">;

export function readPictures(blobs: BlobReader, views: StoredPicture[]): Promise<GoalPicture[]> {
  return Promise.all(views.map(async ({ image, ...view }) => ({ ...view, png: await blobs.read(image) })));
}

export async function readBrief(
  blobs: BlobReader,
  { family, description, goal }: StoredBrief,
): Promise<Brief> {
  return { family, description, goal: await readPictures(blobs, goal) };
}

export async function readCandidate(blobs: BlobReader, candidate: StoredCandidate): Promise<Candidate> {
  return { ...candidate, views: await readPictures(blobs, candidate.views) };
}
