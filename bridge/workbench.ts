import { Agents, type CustomAgents } from "./agents/agents.ts";
import { Runs } from "./runs/runs.ts";
import { type BenchOptions, ScoringBench } from "./scoring-bench.ts";
import { Studies } from "./studies/editing/studies.ts";

export type WorkbenchOptions = BenchOptions & CustomAgents;

/** Builds Gymbal's parts and hands each what it uses. Only the front doors know it. */
export class Workbench extends ScoringBench {
  readonly agents: Agents;
  readonly runs: Runs;
  readonly studies: Studies;

  constructor({ home, env, ...custom }: WorkbenchOptions = {}) {
    super({ home, env });
    const { store, tasks, scoring, activities } = this;
    this.agents = new Agents(this.env, custom);
    this.runs = new Runs({ store, tasks, scoring, agents: this.agents, activities });
    this.studies = new Studies({ store, tasks, scoring, runs: this.runs });
  }

  protected override stopWork(): Promise<void> {
    return this.runs.close();
  }
}
