import { LRUCache } from "lru-cache";
import { PRIORITY } from "../../blender/priority.ts";
import type { BlobRef, Failure, View } from "../../protocol/evaluation.ts";
import type { JobRequest } from "../../protocol/jobs.ts";
import type { Knob } from "../../protocol/knob.ts";
import type {
  Assignment,
  InlineView,
  LiveScore,
  Preview,
  PreviewRequest,
  Workspace,
} from "../../protocol/participant.ts";
import { countedMetrics } from "../../protocol/scores.ts";
import { type AttemptRow, isSubmitted } from "../../protocol/study.ts";
import { publicFacts } from "../../runs/agent-inputs.ts";
import { inlineView } from "../../scoring/previews.ts";
import type { Scene } from "../../scoring/scene.ts";
import type { Scoring } from "../../scoring/scoring.ts";
import type { Store } from "../../store/store.ts";
import { NotFoundError } from "../../support/errors.ts";
import { sha256 } from "../../support/hash.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import { type Attempt, Refusal, remainingMs } from "./attempt.ts";
import { sceneOfAttempt } from "./attempt-scene.ts";
import { findKnobs } from "./knobs.ts";
import type { Participant } from "./participant.ts";
import { attemptRows } from "./report.ts";
import type { Studies } from "./studies.ts";
import { withCameras } from "./with-cameras.ts";

interface Dependencies {
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
  studies: Studies;
}

const QUICK = { resolution: 80, samples: 3 };
/** Scenes and meshes in memory, over all participants. A page fetches a mesh as soon as it is named. */
const MOST_HELD = 24;

/** What a participant is shown. Everything that reaches their page is put together here. */
export class ParticipantView {
  readonly #deps: Dependencies;
  readonly #studies: Studies;
  readonly #scenes = new LRUCache<string, Scene>({ max: MOST_HELD });
  readonly #handedOut = new LRUCache<string, Uint8Array>({ max: MOST_HELD });

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#studies = deps.studies;
  }

  assignment(participant: Participant): Assignment {
    const { study, pseudonym, rules } = participant;
    const tasks = attemptRows(this.#studies, participant).map((row, index): Assignment["tasks"][number] => {
      const { task, status, endedBy, run, start, submitted, error } = row;
      const work = this.#studies.attempts.find(participant, index + 1)?.work;
      const scored = !study && isSubmitted(row) && status !== "scoring";
      return {
        family: task.family,
        status: isSubmitted(row) ? "submitted" : status === "open" ? "open" : "waiting",
        endedBy,
        savedInBlender: work?.editor === "blender" ? work.at : null,
        disqualified: study ? this.#blindReason(row) : row.disqualified,
        result: scored ? { run, start, submitted, error } : null,
      };
    });
    const name = study && this.#studies.get(study).name;
    return { study: name ? { name, pseudonym } : null, minutes: rules.minutes, tasks };
  }

  async workspace(attempt: Attempt): Promise<Workspace> {
    const { info, startScript } = (await this.#scene(attempt)).task;
    const { family, description } = publicFacts(info, attempt.rules.useDescription);
    return {
      // An imported task's title may be its folder's name.
      title: attempt.tags.study && info.suite !== "builtin" ? "" : info.title,
      ...{ family, description, startScript, cameras: info.inputCameras },
      goal: await this.#inline(attempt.goal),
      script: attempt.work.script,
      step: attempt.work.step,
      revision: attempt.saves?.revision ?? 0,
      remainingMs: remainingMs(attempt),
    };
  }

  async knobs(attempt: Attempt, script: string): Promise<Knob[]> {
    const { value } = await this.#run(attempt, script, { kind: "poses" });
    return findKnobs(script, value ?? []);
  }

  /** Never cancelled: that would cost a warm Blender. The page asks for one at a time instead. */
  async preview(attempt: Attempt, request: PreviewRequest): Promise<Preview> {
    const scene = await this.#scene(attempt);
    const { inputCameras } = scene.task.info;
    if (request.stage === "full") {
      if (!inputCameras.includes(request.camera))
        throw new Refusal(`The views are ${inputCameras.join(", ")}.`);
      const { settings, timeoutSeconds } = attempt.rules;
      const wanted = { settings, timeoutSeconds, cameras: [request.camera], priority: PRIORITY.setup };
      const { views, error } = await scene.render(request.script, wanted);
      return { error: censored(attempt, error), views: await this.#inline(views), shape: null };
    }
    if (request.stage === "quick") {
      const { images, error } = await this.#run(attempt, request.script, {
        kind: "draft",
        cameras: inputCameras,
      });
      if (error) return { error: censored(attempt, error), views: [], shape: null };
      this.#studies.attempts.markWorking(attempt.id, request.script);
      return { error: null, views: images.map(({ camera, png }) => inlineView(camera, png)), shape: null };
    }
    const { geometry, value, error } = await this.#run(attempt, request.script, {
      kind: "poses",
      geometry: true,
    });
    if (error || !geometry) return { error: censored(attempt, error), views: [], shape: null };
    const shown = withCameras(geometry, inputCameras);
    const ref = `${sha256(shown)}.geo`;
    this.#handedOut.set(`${attempt.id}/${ref}`, shown);
    return { error: null, views: [], shape: { geometry: ref, poses: value } };
  }

  /** Only what a preview of this very attempt has named. The store is never read. */
  blob(attempt: Attempt, ref: BlobRef): Uint8Array {
    const bytes = this.#handedOut.get(`${attempt.id}/${ref}`);
    if (!bytes) throw new NotFoundError("No recent preview of yours has that file.");
    return bytes;
  }

  async score(attempt: Attempt, script: string): Promise<LiveScore> {
    if (attempt.tags.study) throw new Refusal("A study shows no scores.");
    const scorer = await this.#deps.scoring.scorer(
      (await sceneOfAttempt(this.#deps, attempt)).task,
      attempt.rules,
    );
    const start = await scorer.scoreNow(scorer.scene.task.startScript, await scorer.renderStart());
    const { score } = await scorer.evaluate(script, { now: true });
    return {
      start: start.metrics,
      now: countedMetrics(score, start.metrics),
      disqualified: score.disqualified ?? null,
      unavailable: scorer.goal.unavailable,
    };
  }

  /** A reason may begin with the name of an evaluation-only camera. */
  #blindReason({ disqualified, run }: AttemptRow): string | null {
    if (!disqualified || !run) return null;
    const { cameras, inputCameras } = this.#deps.store.runs.summary(run).task;
    const hidden = cameras.find(
      (name) => !inputCameras.includes(name) && disqualified.startsWith(`${name} `),
    );
    return hidden ? `A hidden camera${disqualified.slice(hidden.length)}` : disqualified;
  }

  async #run<Kind extends "draft" | "poses">(
    attempt: Attempt,
    script: string,
    wanted: JobRequest & { kind: Kind },
  ) {
    const { resolution, samples } = attempt.rules.settings;
    const settings = {
      resolution: Math.min(resolution, QUICK.resolution),
      samples: Math.min(samples, QUICK.samples),
      denoise: false,
    };
    const job = { ...wanted, script, settings, author: "candidate" as const };
    return (await this.#scene(attempt)).run<Kind>(job, {
      priority: PRIORITY.interactive,
      timeoutSeconds: attempt.rules.timeoutSeconds,
    });
  }

  async #scene(attempt: Attempt): Promise<Scene> {
    const { id } = attempt;
    const scene = this.#scenes.get(id) ?? (await sceneOfAttempt(this.#deps, attempt));
    this.#scenes.set(id, scene);
    return scene;
  }

  #inline(views: View[]): Promise<InlineView[]> {
    const { blobs } = this.#deps.store;
    return Promise.all(views.map(async ({ camera, image }) => inlineView(camera, await blobs.read(image))));
  }
}

/** A script chooses the words of its own errors, and could put into them whatever it can read. */
function censored({ tags }: Attempt, error: Failure | null): Failure | null {
  if (!error || !tags.study) return error;
  const messages: Partial<Record<Failure["kind"], string>> = {
    syntax: "This is not valid Python.",
    api: "Blender does not accept a name or a value here.",
    timeout: "The script takes too long.",
    crash: "The script makes Blender crash.",
  };
  return {
    kind: error.kind,
    line: error.line,
    message: messages[error.kind] ?? "The script stops with an error.",
  };
}
