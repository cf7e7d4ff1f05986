import type { JobOptions } from "../blender/job.ts";
import { PRIORITY } from "../blender/priority.ts";
import { SCRIPT_SECONDS } from "../blender/worker.ts";
import { ClipStatus } from "../metrics/clip-status.ts";
import type { InputKind } from "../metrics/definitions/metric.ts";
import { metricsOf, pick, type SurfaceValues, type Values } from "../metrics/measure.ts";
import { photometricLoss } from "../metrics/photometric-loss.ts";
import { blankScore, withSurfaces, withViews } from "../metrics/score.ts";
import { unavailableMetrics } from "../metrics/unavailable.ts";
import type {
  BlobRef,
  Evaluation,
  Goal,
  MetricName,
  Rendering,
  Score,
  View,
} from "../protocol/evaluation.ts";
import { TABLE_METRIC_NAMES } from "../protocol/evaluation.ts";
import type { RenderSettings } from "../protocol/settings.ts";
import type { TaskInfo } from "../protocol/task.ts";
import { abortable } from "../support/async.ts";
import { InputError } from "../support/errors.ts";
import { decodeRays, medianDistance } from "./cover.ts";
import { goalViews } from "./goal.ts";
import { findStageFoul, measureShapes, measureSilhouettes, type StageCase } from "./on-stage.ts";
import { brokenTask } from "./open-scene.ts";
import { findFoul } from "./referee.ts";
import type { RenderRequest, Scene } from "./scene.ts";
import type { Services } from "./services.ts";

export interface ScorerOptions {
  settings: RenderSettings;
  timeoutSeconds?: number | null;
  /** Replaces the task's input views. */
  inputCameras?: string[] | null;
  signal?: AbortSignal;
  /** Leaves the goal's other views and its geometry for the first score. */
  inputsFirst?: boolean;
  /** Leaves all of the goal for the first score, which then renders it beside the script. */
  goalLater?: boolean;
  /** For rewards: only PL is measured, and on a stage the metrics of shape. */
  training?: boolean;
}

const NOT_IN_TRAINING =
  "A training episode measures only what its reward needs. `gymbal score` gives every metric.";

/** Under a stage's suns, this many samples leave little noise, and a denoiser would blur thin parts. */
const LARGE = { resolution: 512, samples: 16, denoise: false };

type Rendered = Pick<Rendering, "views" | "geometry" | "error">;

/** Renders scripts for one task at one quality, and scores them against its goal. */
export class Scorer {
  readonly scene: Scene;
  readonly info: TaskInfo;
  readonly settings: RenderSettings;
  readonly #timeoutSeconds: number | null;
  readonly #services: Services;
  readonly #signal: AbortSignal | undefined;
  /** Null where only PL is measured. */
  readonly #clip: ClipStatus | null;
  /** Only on a stage, and not in training. */
  readonly #dino: ClipStatus | null;
  #pictures: Pick<Goal, "views" | "geometry">;
  #wholeGoal: Promise<unknown> | null;

  /** Renders the goal. CLIP's weights load, or download on first use, in the background. */
  static async open(services: Services, scene: Scene, options: ScorerOptions): Promise<Scorer> {
    const { info } = scene.task;
    const inputCameras = options.inputCameras ?? info.inputCameras;
    const unknown = inputCameras.find((camera) => !info.cameras.includes(camera));
    if (unknown)
      throw new InputError(`${info.id} has no camera ${unknown}. It has ${info.cameras.join(", ")}.`);
    const request = {
      ...forOwnScript(options),
      settings: options.settings,
      cameras: options.inputsFirst ? inputCameras : info.cameras,
      geometry: !options.inputsFirst && (!options.training || info.stage !== undefined),
    };
    const prepareClip = async () =>
      info.reference ? null : services.activities.run(null, (report) => services.meter.prepareClip(report));
    const clip = options.training ? null : new ClipStatus(prepareClip());
    const pictures = options.goalLater
      ? { views: [], geometry: null }
      : await services.activities.run("Rendering the goal", () => goalViews(services, scene, request));
    return new Scorer(services, scene, { info: { ...info, inputCameras }, pictures, clip }, options);
  }

  private constructor(
    services: Services,
    scene: Scene,
    {
      info,
      pictures,
      clip,
    }: { info: TaskInfo; pictures: Pick<Goal, "views" | "geometry">; clip: ClipStatus | null },
    options: ScorerOptions,
  ) {
    this.#services = services;
    this.scene = scene;
    this.info = info;
    this.#pictures = pictures;
    this.#clip = clip;
    const prepareDino = () => services.activities.run(null, (report) => services.meter.prepareDino(report));
    this.#dino = clip && info.stage && info.goal !== "text" ? new ClipStatus(prepareDino()) : null;
    this.settings = options.settings;
    this.#timeoutSeconds = options.timeoutSeconds ?? null;
    this.#signal = options.signal;
    this.#wholeGoal = options.inputsFirst || options.goalLater ? null : Promise.resolve();
  }

  /** With `inputsFirst`, only its input views until `wholeGoal` resolves. */
  get goal(): Goal {
    const unavailable = this.#clip
      ? unavailableMetrics(this.info, this.#clip.failure, this.#dino?.failure)
      : Object.fromEntries(
          TABLE_METRIC_NAMES.flatMap((name) => (name === "pl" ? [] : [[name, NOT_IN_TRAINING]])),
        );
    return { ...this.#pictures, unavailable };
  }

  get #needsGeometry(): boolean {
    return this.#clip !== null || this.info.stage !== undefined;
  }

  async wholeGoal(): Promise<Goal> {
    const { settings, info, scene } = this;
    const options = forOwnScript({ timeoutSeconds: this.#timeoutSeconds, signal: this.#signal });
    const request = {
      ...options,
      settings,
      cameras: info.cameras,
      geometry: this.#needsGeometry,
      priority: PRIORITY.scoring,
    };
    this.#wholeGoal ??= goalViews(this.#services, scene, request).then((pictures) => {
      this.#pictures = pictures;
    });
    await this.#wholeGoal;
    return this.goal;
  }

  /** The input views of a stage's goal, at no less than `LARGE`. Null where the goal's own pictures are the best there are. */
  async largeGoal(signal?: AbortSignal): Promise<View[] | null> {
    const { info, scene } = this;
    const { resolution, samples } = this.settings;
    if (!info.stage || scene.task.goalScript === null) return null;
    if (resolution >= LARGE.resolution && samples >= LARGE.samples) return null;
    const options = forOwnScript({ timeoutSeconds: this.#timeoutSeconds, signal });
    const request = { ...options, settings: LARGE, cameras: info.inputCameras };
    return (await goalViews(this.#services, scene, request)).views;
  }

  /** By default every camera, and the geometry. */
  render(script: string, options: Partial<Omit<RenderRequest, "settings">> = {}): Promise<Rendering> {
    const { settings, info } = this;
    const timeoutSeconds = this.#timeoutSeconds;
    return this.scene.render(script, {
      settings,
      cameras: info.cameras,
      geometry: this.#needsGeometry,
      timeoutSeconds,
      ...options,
    });
  }

  /** Throws if the task's start script does not run. */
  async renderStart(
    signal?: AbortSignal,
    part: Pick<Partial<RenderRequest>, "cameras" | "geometry" | "priority"> = {},
  ): Promise<Rendering> {
    const options = forOwnScript({ timeoutSeconds: this.#timeoutSeconds, signal });
    const rendering = await this.render(this.scene.task.startScript, { ...options, ...part });
    if (rendering.error) throw brokenTask(`The start script of ${this.info.id}`, rendering.error);
    return rendering;
  }

  /** The median distance to what the first input view shows at the start. It costs nothing once that is rendered. */
  async viewDistance(settings = this.settings): Promise<number | null> {
    const { scene, info } = this;
    const [camera = ""] = info.inputCameras;
    const options = forOwnScript({ timeoutSeconds: this.#timeoutSeconds, signal: this.#signal });
    const { rays } = await scene.viewWithRays(scene.task.startScript, camera, {
      ...options,
      settings,
      cameras: [camera],
    });
    return medianDistance(decodeRays(rays));
  }

  /** A final score of a script's rendering: it waits for CLIP's weights. */
  async score(script: string, rendering: Rendered): Promise<Score> {
    return this.complete(script, await this.scoreNow(script, rendering), rendering);
  }

  /** Leaves out the metrics that need CLIP while its weights are on their way. */
  async scoreNow(script: string, rendering: Rendered): Promise<Score> {
    const score = await this.#measure(rendering);
    return this.info.stage ? this.#onStage(script, score, rendering) : this.#refereed(script, score);
  }

  /** Waits for the learned models' weights, and adds what needs them. Gives `score` itself where there is nothing to add. */
  async complete(script: string, score: Score, rendering: Pick<Rendering, "views">): Promise<Score> {
    const whole = await this.#withLearned(
      "features",
      await this.#withLearned("embeddings", score, rendering),
      rendering,
    );
    return whole === score || this.info.stage ? whole : this.#refereed(script, whole);
  }

  /** Adds the metrics of shape, and has the stage's own referee. */
  async #onStage(script: string, pictured: Score, rendering: Rendered): Promise<Score> {
    if (rendering.error) return pictured;
    const { scene, settings } = this;
    const request = {
      ...forOwnScript({ timeoutSeconds: this.#timeoutSeconds, signal: this.#signal }),
      settings,
    };
    const at: StageCase = {
      services: this.#services,
      scene,
      script,
      rendering,
      goal: this.#pictures,
      request,
    };
    const [silhouettes, shapes] = await Promise.all([measureSilhouettes(at), measureShapes(at)]);
    const values = pick(shapes.values, [...this.#applicable("surfaces"), ...this.#applicable("shapes")]);
    const score = withSurfaces(withViews(pictured, silhouettes), { ...shapes, values });
    const disqualified = await findStageFoul(at, score);
    return disqualified ? { ...score, disqualified } : score;
  }

  async #refereed(script: string, score: Score): Promise<Score> {
    const { scene, settings } = this;
    const options = forOwnScript({ timeoutSeconds: this.#timeoutSeconds, signal: this.#signal });
    const measure = async (source: string) =>
      (await this.#measure(await this.render(source, options))).metrics;
    const cameras = score.views.flatMap(({ camera, pl }) => (pl === null ? [] : camera));
    const disqualified =
      score.disqualified ?? (await findFoul({ scene, settings, cameras, options, measure }, script, score));
    return disqualified ? { ...score, disqualified } : score;
  }

  async #measure(rendering: Rendered): Promise<Score> {
    if (rendering.error) return blankScore([]);
    await this.wholeGoal();
    const { views, geometry } = rendering;
    const measure = async (): Promise<Score> => {
      const [surfaces, pixels] = await Promise.all([
        this.#measureSurfaces(geometry),
        this.#measureViews("pixels", views),
      ]);
      return withSurfaces(withViews(blankScore(views.map(({ camera }) => camera)), pixels), surfaces);
    };
    // PL alone is measured faster than it is stored.
    const key = ["score", views, geometry, this.#pictures, this.info.hash, this.info.family];
    const score = await (this.#clip ? this.scene.cached(key, measure) : measure());
    return this.#clip?.settled ? this.#withLearned("embeddings", score, rendering) : score;
  }

  async #withLearned(
    input: "embeddings" | "features",
    score: Score,
    { views }: Pick<Rendering, "views">,
  ): Promise<Score> {
    const model = input === "features" ? this.#dino : this.#clip;
    const lacks = (): boolean => this.#applicable(input).some((name) => score.metrics[name] === null);
    if (!model || views.length === 0 || !lacks()) return score;
    await abortable(model.done, this.#signal);
    return lacks() ? withViews(score, await this.#measureViews(input, views)) : score;
  }

  /** With `now`, it is scored as by `scoreNow`: for someone who waits at a screen. */
  async evaluate(
    script: string,
    { now, ...options }: JobOptions & { now?: boolean } = {},
  ): Promise<Evaluation> {
    // Meshes are exported only for the metrics that need them. A run's 3D view gets its own from `render`.
    const geometry = this.info.stage !== undefined || this.#applicable("surfaces").length > 0;
    const [rendering] = await Promise.all([this.render(script, { ...options, geometry }), this.wholeGoal()]);
    const score = await (now ? this.scoreNow(script, rendering) : this.score(script, rendering));
    const { settings, scene } = this;
    return { rendering, score, goal: this.goal, settings, environment: scene.environment };
  }

  #applicable(input: InputKind): MetricName[] {
    const { unavailable } = this.goal;
    return metricsOf(input).filter((name) => !unavailable[name]);
  }

  #measureViews(input: "pixels" | "embeddings" | "features", views: View[]): Promise<Values[]> {
    const { meter, store } = this.#services;
    return Promise.all(
      views.map(async ({ camera, image }) => {
        const target = this.#pictures.views.find((view) => view.camera === camera);
        if (!target) return {};
        const [render, goal] = [await store.blobs.read(image), await store.blobs.read(target.image)];
        if (this.info.reference) return meter.statistics(render, goal, this.info.reference);
        if (!this.#clip) return { pl: await photometricLoss(render, goal) };
        return pick(await meter[input](render, goal), this.#applicable(input));
      }),
    );
  }

  async #measureSurfaces(candidate: BlobRef | null): Promise<SurfaceValues> {
    const { meter, store } = this.#services;
    const goal = this.#pictures.geometry;
    const names = this.#applicable("surfaces");
    if (this.info.stage || names.length === 0 || !goal || !candidate) return { values: {} };
    const { scene, settings } = this;
    const start = await scene.render(scene.task.startScript, { settings, cameras: [], geometry: true });
    if (!start.geometry) return { values: {} };
    const { values, reason } = await meter.surfaces(store.blobs, { candidate, goal, start: start.geometry });
    return { values: pick(values, names), reason };
  }
}

/** A short timeout is meant for candidates. It must not fail the task's own scripts. */
function forOwnScript({ timeoutSeconds, signal }: JobOptions): JobOptions {
  return { signal, timeoutSeconds: (timeoutSeconds ?? 0) > SCRIPT_SECONDS ? timeoutSeconds : null };
}
