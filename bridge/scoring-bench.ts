import { builtinSuite } from "../tasks/suite.ts";
import { resolveNamedBlender } from "./blender/locate.ts";
import { BlenderPool, type Pool } from "./blender/pool.ts";
import { QueuePool } from "./blender/queue/queue-pool.ts";
import { SandboxConsent } from "./blender/sandbox/consent.ts";
import { Meter } from "./metrics/meter.ts";
import { Scoring } from "./scoring/scoring.ts";
import { Store } from "./store/store.ts";
import { KeyedMutex } from "./support/async.ts";
import { defaultHome } from "./support/paths.ts";
import { Activities } from "./support/progress.ts";
import { Catalog } from "./tasks/catalog.ts";

export interface BenchOptions {
  /** Where runs and caches are kept. By default `GYMBAL_HOME`, or `~/.gymbal`. */
  home?: string;
  /** Keys, endpoints and `GYMBAL_BLENDER`. By default the process's own. */
  env?: NodeJS.ProcessEnv;
}

/**
 * The part of the workbench that loads tasks and scores scripts. It loads in half the time, since it has no agents.
 * Blender starts on first need; `close` ends it.
 */
export class ScoringBench {
  readonly home: string;
  readonly env: NodeJS.ProcessEnv;
  readonly activities = new Activities();
  readonly locks = new KeyedMutex();
  readonly store: Store;
  readonly consent: SandboxConsent;
  readonly pool: Pool;
  readonly tasks: Catalog;
  readonly meter: Meter;
  readonly scoring: Scoring;
  #closing: Promise<void> | null = null;

  constructor({ home = defaultHome(), env = process.env }: BenchOptions = {}) {
    const { activities, locks } = this;
    this.home = home;
    this.env = env;
    this.store = new Store(home);
    this.consent = new SandboxConsent(this.store.settings, env);
    const hasConsent = () => this.consent.isGiven();
    const options = { home, env, activities, hasConsent, chosen: () => this.#chosenBlender() };
    this.pool = env.GYMBAL_QUEUE ? new QueuePool(env.GYMBAL_QUEUE, options) : new BlenderPool(options);
    this.tasks = new Catalog(home, builtinSuite);
    this.meter = new Meter(home);
    const { store, pool, meter } = this;
    this.scoring = new Scoring({ home, store, pool, meter, activities, locks }, env);
  }

  /** A front door calls this before it begins work that will run candidates. */
  requireConsent(): Promise<void> {
    return this.consent.require(this.pool);
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await this.stopWork();
      await Promise.all([this.pool.close(), this.meter.close(), this.scoring.close()]);
      this.store.database.close();
    })();
    return this.#closing;
  }

  /** Ends whatever still uses Blender or the store. */
  protected async stopWork(): Promise<void> {}

  #chosenBlender(): string | null {
    if (this.env.GYMBAL_BLENDER) return resolveNamedBlender(this.env.GYMBAL_BLENDER, "GYMBAL_BLENDER");
    const setting = this.store.settings.get("blender");
    return setting ? resolveNamedBlender(setting, "The Blender setting") : null;
  }
}
