import { resolveNamedBlender } from "./blender/locate.ts";
import { BlenderPool, type Pool } from "./blender/pool.ts";
import { FarmPool } from "./farm/farm-pool.ts";
import { Meter } from "./metrics/meter.ts";
import { Runs } from "./runs/runs.ts";
import type { CustomAgents } from "./runs/system.ts";
import { openScene } from "./scoring/open-scene.ts";
import type { Scene } from "./scoring/scene.ts";
import { Scorer, type ScorerOptions } from "./scoring/scorer.ts";
import type { Services } from "./scoring/services.ts";
import { Store } from "./store/store.ts";
import { cacheCapBytes, trimCacheIfDue } from "./store/trim.ts";
import { Turns } from "./support/async.ts";
import { defaultHome } from "./support/paths.ts";
import { Chores } from "./support/progress.ts";
import { Catalog } from "./tasks/catalog.ts";
import type { Task } from "./tasks/task.ts";

export interface WorkbenchOptions extends CustomAgents {
  /** Where runs and caches are kept. By default `GYMBAL_HOME`, or `~/.gymbal`. */
  home?: string;
  /** Keys, endpoints and `GYMBAL_BLENDER`. By default the process's own. */
  env?: NodeJS.ProcessEnv;
}

/** All of Gymbal behind its front doors. Blender starts on first need; `close` ends it. */
export class Workbench implements Services {
  readonly home: string;
  readonly env: NodeJS.ProcessEnv;
  readonly agents: CustomAgents;
  readonly store: Store;
  readonly pool: Pool;
  readonly meter: Meter;
  readonly tasks: Catalog;
  readonly runs = new Runs(this);
  readonly chores = new Chores();
  readonly turns = new Turns();
  #trimming = Promise.resolve();
  #closing: Promise<void> | null = null;

  constructor({ home = defaultHome(), env = process.env, ...agents }: WorkbenchOptions = {}) {
    this.home = home;
    this.env = env;
    this.agents = agents;
    this.store = new Store(home);
    const options = { home, env, chores: this.chores, chosen: () => this.#chosenBlender() };
    this.pool = env.GYMBAL_QUEUE ? new FarmPool(env.GYMBAL_QUEUE, options) : new BlenderPool(options);
    this.meter = new Meter(home);
    this.tasks = new Catalog(home);
  }

  scene(task: Task): Promise<Scene> {
    const cap = cacheCapBytes(this.env);
    // Housekeeping must not fail the work that it runs beside.
    this.#trimming = this.#trimming.then(() => trimCacheIfDue(this.store, cap)).catch(() => {});
    return openScene(this, task);
  }

  async scorer(task: Task, options: ScorerOptions): Promise<Scorer> {
    this.meter.warm();
    return Scorer.open(this, await this.scene(task), options);
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await this.runs.close();
      await Promise.all([this.pool.close(), this.meter.close(), this.#trimming]);
      this.store.database.close();
    })();
    return this.#closing;
  }

  #chosenBlender(): string | null {
    if (this.env.GYMBAL_BLENDER) return resolveNamedBlender(this.env.GYMBAL_BLENDER, "GYMBAL_BLENDER");
    const setting = this.store.settings.get("blender");
    return setting ? resolveNamedBlender(setting, "The Blender setting") : null;
  }
}
