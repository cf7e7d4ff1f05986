import { cacheCapBytes, trimCacheIfDue } from "../store/trim.ts";
import type { Task } from "../tasks/task.ts";
import { openScene } from "./open-scene.ts";
import type { Scene } from "./scene.ts";
import { Scorer, type ScorerOptions } from "./scorer.ts";
import type { Services } from "./services.ts";

/** Opens tasks for rendering and scoring, and keeps the render cache within its cap. */
export class Scoring {
  readonly #services: Services;
  readonly #env: NodeJS.ProcessEnv;
  #trimming = Promise.resolve();

  constructor(services: Services, env: NodeJS.ProcessEnv) {
    this.#services = services;
    this.#env = env;
  }

  /** With `inputCameras`, scripts find those in the scene in place of the task's input cameras. */
  scene(task: Task, inputCameras?: string[] | null): Promise<Scene> {
    const cap = cacheCapBytes(this.#env);
    // Housekeeping must not fail the work that it runs beside.
    this.#trimming = this.#trimming.then(() => trimCacheIfDue(this.#services.store, cap)).catch(() => {});
    return openScene(this.#services, task, inputCameras ?? null);
  }

  async scorer(task: Task, options: ScorerOptions): Promise<Scorer> {
    if (!options.training) this.#services.meter.warm();
    return Scorer.open(this.#services, await this.scene(task, options.inputCameras), options);
  }

  /** Resolves once the store is no longer in use here. */
  close(): Promise<void> {
    return this.#trimming;
  }
}
