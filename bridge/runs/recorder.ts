import { isDeepStrictEqual } from "node:util";
import sharp from "sharp";
import type { Candidate, Picture } from "../agents/agent.ts";
import { pointAtEdit } from "../analysis/edited-lines.ts";
import type { JobOptions } from "../blender/job.ts";
import { PRIORITY } from "../blender/priority.ts";
import type { Rendering, Score, View } from "../protocol/evaluation.ts";
import { type EventOf, START_NODE } from "../protocol/events.ts";
import type { Environment } from "../protocol/settings.ts";
import type { RenderRequest } from "../scoring/scene.ts";
import type { Scorer } from "../scoring/scorer.ts";
import type { Blobs } from "../store/blobs.ts";
import type { RunLog } from "../store/run-log.ts";
import { memo } from "../support/async.ts";
import { SetupError } from "../support/errors.ts";
import {
  alteredGoalOf,
  briefOf,
  candidateOf,
  inputViews,
  readCandidate,
  readPictures,
} from "./agent-inputs.ts";
import { nodeNamed } from "./nodes.ts";

/** Services shrink a larger picture, and a model's pixels would then not be those that `measure` takes. */
const LARGEST_SIDE = 1024;

interface NewNode {
  id: string;
  parent: string;
  origin: "generator" | "person";
  script: string;
  note?: string;
  /** Spent on finding the script. */
  renders?: number;
  /** The tool call that made it. */
  call?: string;
}

/** Renders and scores a run's nodes into its log, whoever proposes them. */
export class Recorder {
  readonly log: RunLog;
  readonly scorer: Scorer;
  readonly blobs: Blobs;
  readonly #scoring = new Map<string, Promise<void>>();
  /** The second step of a score, which may wait for the CLIP download. */
  readonly #completing = new Map<string, Promise<void>>();

  constructor(log: RunLog, scorer: Scorer, blobs: Blobs) {
    this.log = log;
    this.scorer = scorer;
    this.blobs = blobs;
  }

  /** Records the goal and the start's script, unless the log has them. */
  async recordGoal(): Promise<void> {
    const { log, scorer } = this;
    if (log.state.goal) return;
    const shown = await alteredGoalOf(this.blobs, scorer.scene.task);
    log.append(
      this.#prepared(shown),
      { type: "node.added", node: START_NODE, parent: null, iteration: null, origin: "start" },
      proposed(START_NODE, scorer.scene.task.startScript),
      { type: "node.stage", node: START_NODE, stage: "render" },
    );
  }

  /**
   * Records the goal and the start node, as far as the log lacks them, and begins the scores that it lacks.
   * `inputsFirst` is as for `render`.
   */
  async prepare(signal?: AbortSignal, inputsFirst = false): Promise<void> {
    const { log } = this;
    await this.recordGoal();
    if (!log.state.nodes.get(START_NODE)?.rendering) {
      const rendering = await this.#render(START_NODE, { signal, ...this.#firstPart(inputsFirst) });
      log.append({ type: "node.rendered", node: START_NODE, rendering });
    }
    for (const { id, score } of log.state.nodes.values())
      if (id === START_NODE || score) inBackground(this.score(id, signal));
  }

  /** The goal gains its other views, and the reason for a missing CLIP model, after it is first recorded. */
  async #updateGoal(): Promise<void> {
    const { log, scorer } = this;
    const goal = await scorer.wholeGoal();
    const known = log.state.goal;
    if (!known) return;
    const grew = known.views.length < goal.views.length || (goal.geometry && !known.geometry);
    const now = this.#prepared(known.shown);
    const hasMoved = (["gymbal", "sandbox"] as const).some(
      (key) => log.state.environment?.[key] !== now.environment[key],
    );
    if (grew || hasMoved || !isDeepStrictEqual(known.unavailable, goal.unavailable)) log.append(now);
  }

  #prepared(shown: View[] | undefined): EventOf<"run.prepared"> {
    const { info, goal, scene } = this.scorer;
    const environment = joinEnvironments(this.log.state.environment, scene.environment);
    return { type: "run.prepared", task: info, goal: { ...goal, ...(shown && { shown }) }, environment };
  }

  /** Adds a finished script under `parent`. For runs that no tree search drives. */
  propose({ id, parent, origin, script, note, renders, call }: NewNode): void {
    this.log.append(
      { type: "node.added", node: id, parent, iteration: null, origin, call },
      proposed(id, script, note, renders),
    );
  }

  /** As `propose`, and renders it and begins its score. */
  async add(node: NewNode, options?: JobOptions): Promise<Rendering> {
    const { id } = node;
    this.propose(node);
    const rendering = await this.render(id, options);
    inBackground(this.score(id, options?.signal));
    return rendering;
  }

  /** With `inputsFirst`, the other views wait for `score`, and so for a moment when Blender is idle. */
  async render(
    id: string,
    { inputsFirst, ...options }: JobOptions & { inputsFirst?: boolean } = {},
  ): Promise<Rendering> {
    const { rendering: known } = nodeNamed(this.log.state, id);
    if (known) return known;
    this.log.append({ type: "node.stage", node: id, stage: "render" });
    const rendering = await this.#render(id, { ...options, ...this.#firstPart(inputsFirst) });
    this.log.append({ type: "node.rendered", node: id, rendering });
    return rendering;
  }

  async #render(id: string, options: Partial<Omit<RenderRequest, "settings">>): Promise<Rendering> {
    if (id === START_NODE) return this.scorer.renderStart(options.signal, options);
    const { script, parent } = nodeNamed(this.log.state, id);
    const rendering = await this.scorer.render(script ?? "", options);
    const original = this.log.state.nodes.get(parent ?? "")?.script ?? "";
    return { ...rendering, error: rendering.error && pointAtEdit(rendering.error, script ?? "", original) };
  }

  #firstPart(inputsFirst = false): Pick<Partial<RenderRequest>, "cameras" | "geometry"> {
    const { cameras, inputCameras } = this.scorer.info;
    return inputsFirst && inputCameras.length < cameras.length
      ? { cameras: inputCameras, geometry: false }
      : {};
  }

  /** Resolves with every metric that needs no download. Does nothing for a node that failed. */
  score(id: string, signal?: AbortSignal): Promise<void> {
    return memo(this.#scoring, id, async () => {
      const node = nodeNamed(this.log.state, id);
      if (!node.rendering || node.rendering.error) return;
      const rendering = node.score ? node.rendering : await this.#renderRest(id, node.rendering, signal);
      if (rendering.error) return;
      await this.#updateGoal();
      const score = node.score ?? (await this.scorer.scoreNow(node.script ?? "", rendering));
      if (!node.score) this.log.append({ type: "node.scored", node: id, score });
      inBackground(memo(this.#completing, id, () => this.#complete(id, score, rendering)));
    });
  }

  async #renderRest(id: string, first: Rendering, signal?: AbortSignal): Promise<Rendering> {
    if (first.views.length >= this.scorer.info.cameras.length) return first;
    const rest = await this.#render(id, { signal, priority: PRIORITY.scoring });
    const rendering = {
      ...rest,
      totalMs: first.totalMs + rest.totalMs,
      renderMs: first.renderMs + rest.renderMs,
    };
    this.log.append({ type: "node.rendered", node: id, rendering });
    return rendering;
  }

  async #complete(id: string, first: Score, rendering: Rendering): Promise<void> {
    const score = await this.scorer.complete(nodeNamed(this.log.state, id).script ?? "", first, rendering);
    await this.#updateGoal();
    if (score !== first) this.log.append({ type: "node.scored", node: id, score });
  }

  /** Scores the selected script and the start with another scorer: the last step of a search on drafts. */
  async rescore(full: Scorer, signal: AbortSignal): Promise<void> {
    const { id: node, script } = nodeNamed(this.log.state, this.log.state.selected ?? START_NODE);
    if (this.log.state.rescored?.node === node) return;
    const [start, { rendering, score: selected }] = await Promise.all([
      full.renderStart(signal).then((views) => full.score(full.scene.task.startScript, views)),
      full.evaluate(script ?? "", { signal }),
    ]);
    if (rendering.error)
      throw new SetupError(`The selected script fails at full quality: ${rendering.error.message}`);
    this.log.append({ type: "run.rescored", node, views: rendering.views, selected, start });
  }

  /** Resolves once every score that was begun is recorded in full. Await it before a run's end. */
  async scored(): Promise<void> {
    await Promise.all(this.#scoring.values());
    await Promise.all(this.#completing.values());
  }

  /** A node as an agent may see it. */
  candidate(id: string): Promise<Candidate> {
    return readCandidate(this.blobs, candidateOf(this.log.state, id));
  }

  /** The goal as an agent may see it. */
  goalPictures(): Promise<Picture[]> {
    return readPictures(this.blobs, briefOf(this.log.state).goal);
  }

  /**
   * As `goalPictures`, for a model to look at: small, noisy pictures of an object hide its thin parts. A training
   * episode keeps the size that was chosen for its policy.
   */
  async largeGoal(signal?: AbortSignal): Promise<Picture[]> {
    const { goal, config } = this.log.state;
    if (config.training) return this.goalPictures();
    const views = goal?.shown ? null : await this.scorer.largeGoal(signal);
    const pictures = await (views ? this.inputPictures(views) : this.goalPictures());
    return Promise.all(pictures.map(withinLargest));
  }

  /** Leaves out the evaluation-only views. */
  inputPictures(views: View[]): Promise<Picture[]> {
    return readPictures(this.blobs, inputViews(this.log.state, views));
  }
}

async function withinLargest(picture: Picture): Promise<Picture> {
  const { width, height } = await sharp(picture.png).metadata();
  if (Math.max(width, height) <= LARGEST_SIDE) return picture;
  const png = await sharp(picture.png).resize(LARGEST_SIDE, LARGEST_SIDE, { fit: "inside" }).png().toBuffer();
  return { ...picture, png };
}

/** An error then comes up in `scored()`. */
function inBackground(scoring: Promise<void>): void {
  scoring.catch(() => {});
}

/** The environment of a resumed run. It names every version that scored it, and a sandbox only if all parts had one. */
function joinEnvironments(before: Environment | null, now: Environment): Environment {
  if (!before) return now;
  const versions = new Set([...(before.gymbal ?? "an earlier release").split(" and "), now.gymbal]);
  return { ...now, gymbal: [...versions].join(" and "), sandbox: now.sandbox && before.sandbox };
}

function proposed(node: string, script: string, note = "", renders = 0) {
  return { type: "node.proposed" as const, node, script, edits: [], note, renders, error: null };
}
