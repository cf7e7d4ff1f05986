import { type Command, Option } from "commander";
import { AGENTS } from "../../agents/list.ts";
import { findAgent, usageOf } from "../../protocol/agents.ts";
import { describeQueries } from "../../protocol/benchmark.ts";
import { runCommandSystem } from "../../runs/episodes/command.ts";
import { estimateRun } from "../../runs/estimate.ts";
import { InputError } from "../../support/errors.ts";
import { warn } from "../../support/warn.ts";
import type { Workbench } from "../../workbench.ts";
import { positiveNumber } from "../flags.ts";
import { printResult } from "../output.ts";
import type { ProgressLine } from "../progress-line.ts";
import { addSearchFlags, SEARCH_ONLY, type SearchFlags, searchOptions } from "../search-flags.ts";
import { reportRun, watchRun } from "../watch-run.ts";
import { withWorkbench } from "../with-workbench.ts";

type RunFlags = SearchFlags & { system?: string; name?: string; estimate?: boolean; maxCost?: number };

export function addRunCommand(program: Command): void {
  const command = program.command("run").argument("<task>", "a task's id, or the path of an instance folder");
  addSearchFlags(command)
    .option("--estimate", "print the expected queries and cost, and run nothing")
    .option("--max-cost <dollars>", "end the search before model queries cost more", positiveNumber)
    .addOption(
      new Option("--system <command>", "a program that does the task (docs/extending.md)").conflicts([
        ...SEARCH_ONLY,
        "generator",
        "concurrency",
        "estimate",
        "maxCost",
      ]),
    )
    .option("--name <label>", "what the program's run is listed as (default: its command)")
    .action((task: string, flags: RunFlags) =>
      withWorkbench((workbench, progress) => run(workbench, progress, task, flags)),
    );
}

async function run(
  workbench: Workbench,
  progress: ProgressLine,
  task: string,
  flags: RunFlags,
): Promise<void> {
  const { system, name, verifier, maxCost } = flags;
  const config = { task, ...(await searchOptions(flags)), maxCost };
  if (system === undefined) {
    if (name !== undefined) throw new InputError("--name labels a program. Give --system too, or drop it.");
    checkOptions(flags, config.generator ?? "fit");
    if (flags.estimate) {
      const forecast = await estimateRun(workbench, config);
      return printResult(forecast, () => describeQueries(forecast));
    }
    if (verifier === "person") throw new InputError("A person judges in the app. Start this run there.");
    await workbench.requireConsent();
    return awaitSearch(workbench, await workbench.runs.start({ config }), progress);
  }
  await workbench.requireConsent();
  let stopWatching = (): void => {};
  const onRun = (id: string): void => {
    stopWatching = watchRun(workbench, id, progress);
  };
  const ended = runCommandSystem(workbench, { command: system, name, config, onRun });
  await reportRun(workbench, await ended.finally(() => stopWatching()));
}

/** A benchmark gives each of its generators the flags that it reads. A single run has no use for any other. */
function checkOptions({ tools, maxSteps, tree, verifier, k }: RunFlags, generator: string): void {
  const agent = findAgent(AGENTS.generators, generator)?.agent;
  if (!agent) return;
  if ((tools || maxSteps) && !agent.options.includes("tools")) {
    throw new InputError(
      "--tools and --max-steps are for a tool agent. Add --generator agent:MODEL, or drop them.",
    );
  }
  if ((tree || verifier || k) && !agent.options.includes("verifier"))
    warn(`${usageOf(agent)} has no tree and no verifier, so --tree, -k and --verifier are not used.`);
}

export async function awaitSearch(workbench: Workbench, id: string, progress: ProgressLine): Promise<void> {
  await workbench.runs.finished(id).finally(watchRun(workbench, id, progress));
  await reportRun(workbench, id);
}
