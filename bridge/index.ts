/** Gymbal as a library: see docs/extending.md. Every export here is kept by later releases. */
import { START_NODE } from "./protocol/events.ts";
import type { RunConfigInput } from "./protocol/run-config.ts";
import type { RunSummary } from "./protocol/run-summary.ts";
import type { TaskInfo } from "./protocol/task.ts";
import { Workbench, type WorkbenchOptions } from "./workbench.ts";

export type * from "./agents/agent.ts";
export { createPaperGenerator } from "./agents/paper/generator.ts";
export { readPrompts } from "./agents/prompts/folder.ts";
export { createModelVerifier } from "./agents/verifiers/model.ts";
export { pixelVerifier } from "./agents/verifiers/pixel.ts";
export type { PromptInput } from "./models/model.ts";
export type { Failure, Metrics } from "./protocol/evaluation.ts";
export type { RunConfig, RunConfigInput } from "./protocol/run-config.ts";
export { QUALITIES, type RenderSettings } from "./protocol/settings.ts";
export { InputError, SetupError } from "./support/errors.ts";
export type { TaskInfo };

export type GymbalOptions = Pick<WorkbenchOptions, "home" | "env" | "generators" | "verifiers">;

export interface RunResult extends Pick<RunSummary, "status" | "start" | "selected" | "best" | "usage"> {
  runId: string;
  /** The text of the selected script. */
  script: string;
}

export interface Gymbal {
  tasks(): Promise<TaskInfo[]>;
  /** One search, recorded like any other. Rejects with the cause if it fails. */
  run(config: RunConfigInput): Promise<RunResult>;
  /** Ends Blender. A search that is under way resolves as `interrupted`. */
  close(): Promise<void>;
}

/**
 * Blender starts on first need, and stays warm until `close`.
 *
 *     const gymbal = openGymbal({ generators: { mine: () => myGenerator } });
 *     const { selected } = await gymbal.run({ task: "lighting1", generator: "mine" });
 *     await gymbal.close();
 */
export function openGymbal(options: GymbalOptions = {}): Gymbal {
  const workbench = new Workbench(options);
  return {
    tasks: () => workbench.tasks.list(),
    async run(config) {
      await workbench.requireConsent();
      const runId = await workbench.runs.start({ config });
      const { status, start, selected, best, usage } = await workbench.runs.finished(runId);
      const state = workbench.store.runs.state(runId);
      const script = state.nodes.get(state.selected ?? START_NODE)?.script ?? "";
      return { runId, status, start, selected, best, usage, script };
    },
    close: () => workbench.close(),
  };
}
