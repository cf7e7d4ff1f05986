import { builtinSuite } from "../tasks/suite.ts";
import { Agents, type CustomAgents } from "./agents/agents.ts";
import { resolveNamedBlender } from "./blender/locate.ts";
import { BlenderPool, type Pool } from "./blender/pool.ts";
import { QueuePool } from "./blender/queue/queue-pool.ts";
import { SandboxConsent } from "./blender/sandbox/consent.ts";
import { Meter } from "./metrics/meter.ts";
import { Runs } from "./runs/runs.ts";
import { Scoring } from "./scoring/scoring.ts";
import { Store } from "./store/store.ts";
import { Studies } from "./studies/editing/studies.ts";
import { KeyedMutex } from "./support/async.ts";
import { defaultHome } from "./support/paths.ts";
import { Activities } from "./support/progress.ts";
import { Catalog } from "./tasks/catalog.ts";

export interface WorkbenchOptions extends CustomAgents {
  /** Where runs and caches are kept. By default `GYMBAL_HOME`, or `~/.gymbal`. */
  home?: string;
  /** Keys, endpoints and `GYMBAL_BLENDER`. By default the process's own. */
  env?: NodeJS.ProcessEnv;
}

/**
 * Builds Gymbal's parts and hands each what it uses. Only the front doors know it.
 * Blender starts on first need; `close` ends it.
 */
export class Workbench {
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
  readonly agents: Agents;
  readonly runs: Runs;
  readonly studies: Studies;
  #closing: Promise<void> | null = null;

  constructor({ home = defaultHome(), env = process.env, ...custom }: WorkbenchOptions = {}) {
    const { activities, locks } = this;
    const store = new Store(home);
    const consent = new SandboxConsent(store.settings, env);
    const hasConsent = () => consent.isGiven();
    const options = { home, env, activities, hasConsent, chosen: () => this.#chosenBlender() };
    const pool = env.GYMBAL_QUEUE ? new QueuePool(env.GYMBAL_QUEUE, options) : new BlenderPool(options);
    const tasks = new Catalog(home, builtinSuite);
    const meter = new Meter(home);
    const scoring = new Scoring({ home, store, pool, meter, activities, locks }, env);
    const agents = new Agents(env, custom);
    const runs = new Runs({ store, tasks, scoring, agents, activities });
    this.home = home;
    this.env = env;
    this.store = store;
    this.consent = consent;
    this.pool = pool;
    this.tasks = tasks;
    this.meter = meter;
    this.scoring = scoring;
    this.agents = agents;
    this.runs = runs;
    this.studies = new Studies({ store, tasks, scoring, runs });
  }

  /** A front door calls this before it begins work that will run candidates. */
  requireConsent(): Promise<void> {
    return this.consent.require(this.pool);
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await this.runs.close();
      await Promise.all([this.pool.close(), this.meter.close(), this.scoring.close()]);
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
