import { type Edit, failedJob, type JobOptions, type JobResult, type ScriptFiles } from "../blender/job.ts";
import type { BlobRef, Rendering, View } from "../protocol/evaluation.ts";
import type { JobKind, JobRequest } from "../protocol/jobs.ts";
import { LIMITS, overLimit } from "../protocol/limits.ts";
import type { Environment, RenderSettings } from "../protocol/settings.ts";
import { SetupError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import type { Task } from "../tasks/task.ts";
import { cached } from "./cached.ts";
import { keyOfFiles } from "./script-folder.ts";
import type { Services } from "./services.ts";

/** The part of a job that is the same for every script of a task. */
export type SceneSetup = Pick<Edit, "scene" | "aspect" | "rules" | "legacyNames" | "pythonPath" | "preload">;

/** A job in a task's scene. */
export type SceneJob = Pick<Edit, "script" | "beside" | "author" | "settings" | "rules"> & JobRequest;

/** As the cache has it. Runs do not keep the rays. */
type Stored = Omit<Rendering, "views"> & { views: (View & { rays: BlobRef })[] };

export interface RenderRequest extends JobOptions {
  settings: RenderSettings;
  cameras: string[];
  geometry?: boolean;
}

/** A task's scene, ready to run scripts in. */
export class Scene {
  /** Its cameras are known. */
  readonly task: Task;
  readonly setup: SceneSetup;
  readonly environment: Environment;
  /** Width over height of Blender's own render, after the start script. */
  readonly ownAspect: number;
  /** The modules and files that a script finds in its folder. */
  readonly scriptFiles: (script: string) => Promise<ScriptFiles>;
  readonly key: string;
  /** Builds the scene's file again if the cache was trimmed of it. */
  readonly #keepFile: (() => Promise<void>) | undefined;
  readonly #services: Services;

  constructor(
    services: Services,
    parts: Pick<Scene, "task" | "setup" | "environment" | "ownAspect" | "scriptFiles"> & {
      key: string;
      keepFile?: () => Promise<void>;
    },
  ) {
    this.#services = services;
    this.task = parts.task;
    this.setup = parts.setup;
    this.environment = parts.environment;
    this.ownAspect = parts.ownAspect;
    this.scriptFiles = parts.scriptFiles;
    this.key = parts.key;
    this.#keepFile = parts.keepFile;
  }

  /** Whether a script may move a camera that is scored. */
  get camerasMove(): boolean {
    return this.task.info.cameras.some((camera) => !this.setup.rules?.cameras[camera]);
  }

  /** Neither cached nor stored. */
  async run<Kind extends JobKind>(
    job: SceneJob & { kind: Kind },
    options?: JobOptions,
  ): Promise<JobResult<Kind>> {
    if (job.script.length > LIMITS.script.characters) {
      const message = `The script ${overLimit(LIMITS.script)}.`;
      return failedJob({ kind: "syntax", line: null, message });
    }
    const { startScript, goalScript } = this.task;
    const author = job.script === startScript ? "start" : job.script === goalScript ? "task" : "candidate";
    const beside = job.beside ?? (await this.scriptFiles(job.script));
    await this.#keepFile?.();
    return this.#services.pool.run<Kind>({ ...this.setup, author, ...job, beside }, options);
  }

  /** Quick pictures for a search or a slider. They differ from those of `render`, and must not be scored. */
  async draft(
    script: string,
    {
      settings,
      cameras,
      regions,
      ...options
    }: Omit<RenderRequest, "geometry"> & Pick<JobRequest<"draft">, "regions">,
  ): Promise<Pick<JobResult, "images" | "error" | "totalMs">> {
    const { images, error, totalMs } = await this.run(
      { kind: "draft", script, settings, cameras, regions },
      options,
    );
    return { images, error, totalMs };
  }

  /** Keeps what `compute` finds out about this scene, under `parts`. A throw keeps nothing. */
  cached<Value>(parts: unknown[], compute: () => Promise<Value>): Promise<Value> {
    return cached(this.#services, hashOf(this.key, ...parts), compute);
  }

  /** Stores the results, and renders only the views that this script does not have yet. */
  async render(script: string, request: RenderRequest): Promise<Rendering> {
    const whole = await this.#stored(script, request);
    const views = request.cameras.flatMap((name) =>
      whole.views.flatMap(({ camera, image }) => (camera === name ? { camera, image } : [])),
    );
    return { ...whole, views, geometry: request.geometry ? whole.geometry : null };
  }

  /** One view of a script that is known to run, with what its rays met. */
  async viewWithRays(
    script: string,
    camera: string,
    request: RenderRequest,
  ): Promise<{ png: Buffer; rays: Buffer }> {
    const { views, error } = await this.#stored(script, request);
    const view = views.find((each) => each.camera === camera);
    if (!view) throw new SetupError(`A script that ran before now fails: ${error?.message}`);
    const { blobs } = this.#services.store;
    return { png: await blobs.read(view.image), rays: await blobs.read(view.rays) };
  }

  /** The names of the objects that a script leaves hanging in the air. */
  async floatingParts(script: string, request: Omit<RenderRequest, "cameras">): Promise<string[]> {
    const { meter, store } = this.#services;
    const { geometry } = await this.render(script, { ...request, cameras: [], geometry: true });
    if (!geometry) return [];
    return this.cached(["floating", geometry], async () => meter.floating(await store.blobs.read(geometry)));
  }

  async #stored(script: string, request: RenderRequest): Promise<Stored> {
    const { resolution, samples, denoise } = request.settings;
    const beside = await this.scriptFiles(script);
    const filesKey = await keyOfFiles(beside);
    const key = hashOf("render", this.key, script, filesKey, resolution, samples, denoise);
    // Asked before the lock too, which a render of this script's other views may hold.
    const { whole } = this.#lookUp(key, request);
    return whole ?? this.#services.locks.run(key, () => this.#complete({ script, beside }, request, key));
  }

  /** What the cache has and lacks. `whole` is null unless it has all that is asked for. */
  #lookUp(key: string, request: RenderRequest) {
    const { blobs, cache } = this.#services.store;
    const stored = cache.get<Stored>(key);
    const views = stored?.views.filter(({ image, rays }) => blobs.has(image) && blobs.has(rays)) ?? [];
    const geometry = stored?.geometry && blobs.has(stored.geometry) ? stored.geometry : null;
    const cameras = request.cameras.filter((camera) => !views.some((view) => view.camera === camera));
    const needsGeometry = request.geometry === true && geometry === null;
    const isWhole = stored && cameras.length === 0 && !needsGeometry;
    return {
      views,
      geometry,
      cameras,
      needsGeometry,
      whole: isWhole ? { ...stored, totalMs: 0, renderMs: 0 } : null,
    };
  }

  async #complete(
    job: Pick<Edit, "script" | "beside">,
    request: RenderRequest,
    key: string,
  ): Promise<Stored> {
    const { blobs, cache } = this.#services.store;
    const { views, cameras, needsGeometry, whole, ...known } = this.#lookUp(key, request);
    if (whole) return whole;

    const result = await this.run(
      { kind: "render", ...job, settings: request.settings, cameras, geometry: needsGeometry },
      request,
    );
    const { error, output, translated, restored, blocked, warnings = [], totalMs, renderMs } = result;
    const facts = { error, output, translated, restored, blocked, warnings, totalMs, renderMs };
    // A failure is not cached: a longer timeout or an installed module may mend it.
    if (error) return { ...facts, views: [], geometry: null };
    for (const { camera, png, rays } of result.images) {
      if (rays)
        views.push({ camera, image: await blobs.put(png, "png"), rays: await blobs.put(rays, "rays") });
    }
    const geometry = result.geometry ? await blobs.put(result.geometry, "geo") : known.geometry;
    const rendering = { ...facts, views, geometry };
    cache.put(key, rendering);
    return rendering;
  }
}
