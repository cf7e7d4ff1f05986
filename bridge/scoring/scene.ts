import { failedJob, type Job, type JobOptions, type JobResult, type ScriptFiles } from "../blender/job.ts";
import type { Rendering, View } from "../protocol/evaluation.ts";
import { LIMITS, overLimit } from "../protocol/limits.ts";
import type { Environment, RenderSettings } from "../protocol/settings.ts";
import { hashOf } from "../support/hash.ts";
import type { Task } from "../tasks/task.ts";
import { cached } from "./cached.ts";
import { keyOfFiles } from "./script-folder.ts";
import type { Services } from "./services.ts";

/** The part of a job that is the same for every script of a task. */
export type SceneSetup = Pick<
  Job,
  "scene" | "aspect" | "unlocked" | "legacyNames" | "pythonPath" | "isolated"
>;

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
  /** The modules and files that a script finds in its folder. */
  readonly scriptFiles: (script: string) => Promise<ScriptFiles>;
  readonly key: string;
  /** Builds the scene's file again if the cache was trimmed of it. */
  readonly #keepFile: (() => Promise<void>) | undefined;
  readonly #services: Services;

  constructor(
    services: Services,
    parts: Pick<Scene, "task" | "setup" | "environment" | "scriptFiles"> & {
      key: string;
      keepFile?: () => Promise<void>;
    },
  ) {
    this.#services = services;
    this.task = parts.task;
    this.setup = parts.setup;
    this.environment = parts.environment;
    this.scriptFiles = parts.scriptFiles;
    this.key = parts.key;
    this.#keepFile = parts.keepFile;
  }

  /** Neither cached nor stored. */
  async run(job: Omit<Job, keyof SceneSetup>, options?: JobOptions): Promise<JobResult> {
    if (job.script.length > LIMITS.script.characters) {
      const message = `The script ${overLimit(LIMITS.script)}.`;
      return failedJob({ kind: "syntax", line: null, message });
    }
    const { startScript, goalScript } = this.task;
    const author = job.script === startScript ? "start" : job.script === goalScript ? "task" : "candidate";
    const beside = job.beside ?? (await this.scriptFiles(job.script));
    await this.#keepFile?.();
    return this.#services.pool.run({ ...this.setup, author, ...job, beside }, options);
  }

  /** Quick pictures for a search or a slider. They differ from those of `render`, and must not be scored. */
  async draft(
    script: string,
    { settings, cameras, regions, ...options }: Omit<RenderRequest, "geometry"> & Pick<Job, "regions">,
  ): Promise<Pick<JobResult, "images" | "error" | "totalMs">> {
    const { images, error, totalMs } = await this.run(
      { script, settings, cameras, regions, draft: true },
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
    const { resolution, samples, denoise } = request.settings;
    const beside = await this.scriptFiles(script);
    const filesKey = await keyOfFiles(beside);
    const key = hashOf("render", this.key, script, filesKey, resolution, samples, denoise);
    return this.#services.locks.run(key, async () => {
      const whole = await this.#complete({ script, beside }, request, key);
      const views = request.cameras.flatMap(
        (camera) => whole.views.find((view) => view.camera === camera) ?? [],
      );
      return { ...whole, views, geometry: request.geometry ? whole.geometry : null };
    });
  }

  async #complete(
    job: Pick<Job, "script" | "beside">,
    request: RenderRequest,
    key: string,
  ): Promise<Rendering> {
    const { blobs, cache } = this.#services.store;
    const stored = cache.get<Rendering>(key);
    const views: View[] = stored?.views.filter(({ image }) => blobs.has(image)) ?? [];
    let geometry = stored?.geometry && blobs.has(stored.geometry) ? stored.geometry : null;
    const cameras = request.cameras.filter((camera) => !views.some((view) => view.camera === camera));
    const needsGeometry = request.geometry === true && geometry === null;
    if (stored && cameras.length === 0 && !needsGeometry) return { ...stored, totalMs: 0, renderMs: 0 };

    const result = await this.run(
      { ...job, settings: request.settings, cameras, geometry: needsGeometry },
      request,
    );
    const { error, output, translated, restored, blocked, warnings = [], totalMs, renderMs } = result;
    const facts = { error, output, translated, restored, blocked, warnings, totalMs, renderMs };
    // A failure is not cached: a longer timeout or an installed module may mend it.
    if (error) return { ...facts, views: [], geometry: null };
    for (const { camera, png } of result.images) views.push({ camera, image: await blobs.put(png, "png") });
    if (result.geometry) geometry = await blobs.put(result.geometry, "geo");
    const rendering = { ...facts, views, geometry };
    // No episode may depend on what an earlier one's script happened to leave.
    const isOwn = job.script === this.task.startScript || job.script === this.task.goalScript;
    if (isOwn || !this.setup.isolated) cache.put(key, rendering);
    return rendering;
  }
}
