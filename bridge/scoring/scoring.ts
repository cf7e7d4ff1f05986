import type { Evaluation } from "../protocol/evaluation.ts";
import { cacheCapBytes, trimCacheIfDue } from "../store/trim.ts";
import { Activities } from "../support/progress.ts";
import type { Task } from "../tasks/task.ts";
import { cachedPool, rememberBlender } from "./cached-pool.ts";
import { openScene } from "./open-scene.ts";
import type { Scene } from "./scene.ts";
import { Scorer, type ScorerOptions } from "./scorer.ts";
import type { Services } from "./services.ts";

interface Evaluated {
  scorer: Scorer;
  evaluation: Evaluation;
}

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
    // Candidates or drafts will follow, and neither may share the goal's worker.
    if (options.inputsFirst) this.#services.pool.startSpare?.();
    return Scorer.open(this.#services, await this.scene(task, options.inputCameras), options);
  }

  /** Scores one script. If all of it is in the cache, no Blender starts. */
  async evaluate(task: Task, script: string, options: ScorerOptions): Promise<Evaluated> {
    const services = this.#services;
    const pool = cachedPool(services);
    const quiet = pool && { ...services, pool, activities: new Activities() };
    const fromCache = async (cached: Services): Promise<Evaluated> => {
      const scorer = await Scorer.open(cached, await openScene(cached, task, options.inputCameras), options);
      return { scorer, evaluation: await scorer.evaluate(script) };
    };
    // Whatever went wrong, the second try meets it again or mends it.
    const known = quiet && (await fromCache(quiet).catch(() => null));
    if (known) return known;
    const scorer = await this.scorer(task, { ...options, goalLater: true });
    const evaluation = await services.activities.run("Rendering the script and the goal", () =>
      scorer.evaluate(script),
    );
    await rememberBlender(services);
    return { scorer, evaluation };
  }

  /** Resolves once the store is no longer in use here. */
  close(): Promise<void> {
    return this.#trimming;
  }
}
