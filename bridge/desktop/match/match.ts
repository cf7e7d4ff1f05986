import { isDeepStrictEqual } from "node:util";
import sharp from "sharp";
import type { Agents } from "../../agents/agents.ts";
import { PRIORITY } from "../../blender/priority.ts";
import { ConsentError, type SandboxConsent } from "../../blender/sandbox/consent.ts";
import type { CreatedTask } from "../../protocol/add-task.ts";
import type { LiveDraft } from "../../protocol/draft.ts";
import { METRIC_TITLES } from "../../protocol/evaluation.ts";
import { type Progress, START_NODE } from "../../protocol/events.ts";
import { MatchRequest, type MatchStatus } from "../../protocol/match.ts";
import { DOES_NOT_LINE_UP } from "../../protocol/picture-goal.ts";
import { applyEvents } from "../../protocol/reducer.ts";
import type { RunNode, RunState } from "../../protocol/run-state.ts";
import { hasRendered } from "../../protocol/run-summary.ts";
import { countedIn, leadMetric } from "../../protocol/scores.ts";
import { sceneOfRun } from "../../runs/own-task.ts";
import type { Runs } from "../../runs/runs.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import type { Activities } from "../../support/progress.ts";
import { validate } from "../../support/validate.ts";
import { warn } from "../../support/warn.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import type { MatchFolders } from "./folders.ts";
import { chooseModel, readyModels } from "./method.ts";
import { createMatchTask, type TaskMakers } from "./task.ts";

export interface MatchServices extends TaskMakers {
  env: NodeJS.ProcessEnv;
  tasks: Catalog;
  runs: Runs;
  agents: Agents;
  consent: SandboxConsent;
  activities: Activities;
}

type Send = (message: object, payload?: Uint8Array) => void;
type PictureName = "goal" | "before" | "result";

/** US dollars for one match, where the model's price is known. The app can raise it and resume. */
const MAX_COST = 2;
/** The longer side of the pictures in the panel. */
const PANEL_PIXELS = 256;

/** As a share of the loss. */
const CLEARLY_BETTER = 0.7;

/** The picture does not line up with the scene. */
class Apart extends Error {}

/** One press of Match: it makes a task, runs it, and sends Blender pictures and, at the end, the changes. */
export class Match {
  readonly #deps: MatchServices;
  readonly #folders: MatchFolders;
  readonly #send: Send;
  readonly #stopped = new AbortController();
  #status: MatchStatus = { state: "working", message: "", run: null, facts: [] };
  #isAbandoned = false;
  #notes: string[] = [];
  /** What each picture in the panel was made from, so that none is sent twice. */
  readonly #shown = new Map<PictureName, string>();
  #sending: Promise<unknown> = Promise.resolve();

  constructor(deps: MatchServices, folders: MatchFolders, send: Send) {
    this.#deps = deps;
    this.#folders = folders;
    this.#send = send;
  }

  /** Never rejects: Blender is told of a failure. */
  async run(message: unknown, payload: Buffer): Promise<void> {
    try {
      const request = validate(MatchRequest, message);
      const model = chooseModel(request, readyModels(this.#deps.store, this.#deps.env));
      const run = await this.#start(request, payload, model);
      this.#tell({ run, message: model ? `Asking ${model.slice(model.indexOf("/") + 1)}...` : "Fitting..." });
      await this.#watch(run);
      if (!this.#isAbandoned) await this.#finish(this.#deps.store.runs.state(run));
    } catch (error) {
      const state = error instanceof ConsentError ? "consent" : error instanceof Apart ? "apart" : "failed";
      this.#tell({ state, message: messageOf(error), facts: [] });
    }
  }

  /** What was found until now is still sent. */
  stop(): void {
    this.#stopped.abort(new InputError("Stopped before the search began."));
  }

  /** Stops, where nobody is left to take the result. */
  abandon(): void {
    this.#isAbandoned = true;
    this.stop();
  }

  async #start(request: MatchRequest, payload: Buffer, model: string | null): Promise<string> {
    const { consent, pool, runs, agents } = this.#deps;
    if (request.consent) consent.set(true);
    await consent.require(pool);
    return this.#folders.with(async (folder) => {
      const { task, folder: path, warnings } = await this.#createTask(request, payload, folder);
      this.#stopped.signal.throwIfAborted();
      if (task.photograph?.linesUp === false && !request.insist) throw new Apart(DOES_NOT_LINE_UP);
      const missing = task.missingFiles?.length;
      this.#notes = [...warnings, ...(missing ? [`Rendered without ${missing} missing file(s).`] : [])];
      const { minutes, settings, words } = request;
      if (words && !model) this.#notes.push("Only a model reads your words.");
      const agent = model && {
        generator: `agent:${model}`,
        useDescription: true,
        maxCost: agents.price(model) ? MAX_COST : null,
      };
      return runs.start({ config: { task: path, minutes, settings, ...agent } });
    });
  }

  /** The first match may have to install Blender, so set-up work is shown. */
  async #createTask(request: MatchRequest, payload: Buffer, folder: string): Promise<CreatedTask> {
    const relay = (progress: Progress | null) =>
      this.#tell({ message: progress?.message ?? "Reading the scene..." });
    relay(null);
    this.#deps.activities.on("change", relay);
    try {
      return await createMatchTask(this.#deps, request, payload, folder);
    } finally {
      this.#deps.activities.off("change", relay);
    }
  }

  async #watch(run: string): Promise<void> {
    const { store, runs } = this.#deps;
    const { signal } = this.#stopped;
    let state = store.runs.state(run);
    let shownNode: RunNode | null = null;
    // Drafts are blurry, so one replaces a candidate's picture only if it is clearly better than the drafts before.
    let [latestLoss, lossToBeat] = [Infinity, Infinity];
    let shownDraft = null as LiveDraft | null;
    const unfollow = store.runs.follow(run, state.seq, (live) => {
      if (live.type === "events") {
        state = applyEvents(state, live.events);
        const best = bestNode(state);
        if (best?.id !== shownNode?.id) [shownDraft, lossToBeat] = [null, latestLoss * CLEARLY_BETTER];
        shownNode = best;
        this.#showRun(state, shownDraft ? null : best);
      } else if (live.type === "draft") {
        latestLoss = live.draft.loss;
        if (latestLoss >= lossToBeat) return;
        [shownDraft, lossToBeat] = [live.draft, latestLoss];
        const url = live.draft.views[0]?.picture ?? "";
        this.#showPicture("result", url, async () => Buffer.from(url.split(",")[1] ?? "", "base64"));
        this.#tell({ facts: ["A quick draft"] });
      }
    });
    // The run may have ended, or been deleted, meanwhile.
    const cancel = () => void runs.control(run, { action: "cancel" }).catch(() => {});
    if (signal.aborted) cancel();
    signal.addEventListener("abort", cancel);
    // A run that fails late has still found something, and its state says why it failed.
    await runs.finished(run).catch(() => {});
    signal.removeEventListener("abort", cancel);
    unfollow();
    // Stop keeps what the panel showed, also where that had not become a candidate yet.
    if (state.status === "cancelled" && shownDraft?.script && !this.#isAbandoned)
      await runs.control(run, {
        action: "edit",
        node: state.selected ?? START_NODE,
        script: shownDraft.script(),
      });
  }

  async #finish(state: RunState): Promise<void> {
    const best = bestNode(state);
    const ending = state.status === "cancelled" ? "Stopped." : (state.message ?? "");
    if (!best?.script || best.id === START_NODE) {
      if (state.status === "failed") throw new InputError(ending);
      this.#showRun(state, best);
      await this.#sending;
      const message = `${ending} Nothing better than your scene was found.`.trim();
      return this.#tell({ state: "done", message, facts: this.#notes, changes: [] });
    }
    this.#showRun(state, best);
    this.#tell({ message: "Listing the changes..." });
    const scene = await sceneOfRun(this.#deps, state);
    // Without the task's rules and settings, which would count as changes.
    const job = { kind: "difference", script: best.script, rules: undefined } as const;
    const { value, error } = await scene.run(job, { priority: PRIORITY.interactive });
    if (error) throw new InputError(`The result's changes cannot be listed. ${error.message}`);
    await this.#sending;
    this.#tell({ state: "done", message: ending, changes: value.changes });
  }

  #showRun(state: RunState, best: RunNode | null): void {
    const start = state.nodes.get(START_NODE);
    const views = {
      goal: state.goal?.views[0],
      before: start?.rendering?.views[0],
      result: best?.rendering?.views[0],
    };
    for (const name of ["goal", "before", "result"] as const) {
      const image = views[name]?.image;
      if (image) this.#showPicture(name, image, () => this.#deps.store.blobs.read(image));
    }
    if (!best || !start) return;
    const { cost } = state.usage;
    const facts = [...describeGain(state, start, best), ...(cost > 0 ? [`Cost $${cost.toFixed(2)}`] : [])];
    this.#tell({ facts: [...facts, ...this.#notes] });
  }

  /** As raw RGBA from the bottom row up, which is how Blender holds an icon. */
  #showPicture(name: PictureName, source: string, read: () => Promise<Buffer>): void {
    if (this.#shown.get(name) === source) return;
    this.#shown.set(name, source);
    const send = async (): Promise<void> => {
      if (this.#shown.get(name) !== source) return;
      const fitted = sharp(await read()).resize(PANEL_PIXELS, PANEL_PIXELS, { fit: "inside" });
      const { data, info } = await fitted.flip().ensureAlpha().raw().toBuffer({ resolveWithObject: true });
      this.#send({ type: "match.picture", name, width: info.width, height: info.height }, data);
    };
    this.#sending = this.#sending.then(send).catch((error) => warn(messageOf(error)));
  }

  #tell(news: Partial<MatchStatus>): void {
    const status = { ...this.#status, ...news };
    if (isDeepStrictEqual(status, this.#status)) return;
    this.#status = status;
    this.#send({ type: "match", ...status });
  }
}

function lossOf(state: RunState, { id }: RunNode): number | null {
  return countedIn(state.nodes, id)?.[leadMetric(state.task)] ?? null;
}

/** Nothing where the goal is words alone, and so has no score. */
function describeGain(state: RunState, start: RunNode, best: RunNode): string[] {
  const [from, to] = [lossOf(state, start), lossOf(state, best)];
  if (!from || to === null || best === start) return [];
  const percent = Math.floor(100 * Math.abs(1 - to / from));
  return [`${percent}% ${to <= from ? "less" : "more"} error (${METRIC_TITLES[leadMetric(state.task)]})`];
}

/** The run's own choice. A search that has not ended may have scored a better candidate than it has chosen yet. */
function bestNode(state: RunState): RunNode | null {
  const chosen = state.nodes.get(state.selected ?? START_NODE);
  if (!chosen || !hasRendered(chosen)) return null;
  if (state.status === "finished") return chosen;
  const loss = (node: RunNode) => lossOf(state, node) ?? Infinity;
  return [...state.nodes.values()].reduce((best, node) => (loss(node) < loss(best) ? node : best), chosen);
}
