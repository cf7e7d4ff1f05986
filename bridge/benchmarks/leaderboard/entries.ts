import { AGENTS } from "../../agents/list.ts";
import { TOOL_NAMES } from "../../agents/tools/list.ts";
import { findAgent, isSimulated } from "../../protocol/agents.ts";
import { formatDollars } from "../../protocol/benchmark.ts";
import type { Entry, TaskRef } from "../../protocol/leaderboard.ts";
import { describeModelSettings } from "../../protocol/model-settings.ts";
import type { RunSummary } from "../../protocol/run-summary.ts";
import type { Environment } from "../../protocol/settings.ts";
import type { Rules, Study } from "../../protocol/study.ts";
import type { Store } from "../../store/store.ts";
import { hashOf } from "../../support/hash.ts";
import { BenchmarkStore } from "../benchmark-store.ts";

/** A row's name holds every setting that changes what a system can do, so that unlike runs are never pooled. */
export function identify({
  kind,
  config,
  tags,
  task,
}: Pick<RunSummary, "kind" | "config"> & { tags?: RunSummary["tags"]; task?: TaskRef }): Pick<
  Entry,
  "system" | "kind" | "programHash"
> {
  if (kind === "attempt") return { system: "Human", kind: "human" };
  const { generator, editor, verifier, depth, breadth, k, variant, maxQueries, prompts, minutes, draft } =
    config;
  const hasTree = !findAgent(AGENTS.generators, generator)?.agent.fixes;
  const lacks = TOOL_NAMES.filter((tool) => config.tools && !config.tools.includes(tool));
  const search = [
    hasTree ? `${generator} + ${verifier}` : generator,
    config.maxSteps && `${config.maxSteps} steps`,
    editor && editor !== generator && `editor ${editor}`,
    hasTree && `${depth}×${breadth}`,
    k > 1 && `k=${k}`,
    hasTree && variant !== "alternate" && `${variant} only`,
    maxQueries && `${maxQueries} queries`,
    Object.keys(prompts).length > 0 && `prompts ${hashOf(Object.entries(prompts).sort()).slice(0, 6)}`,
    describeModelSettings(config),
    config.maxCost && `cap ${formatDollars(config.maxCost)}`,
  ];
  const parts = [
    ...(kind === "search" ? search : [`${generator} (${tags?.through ?? kind})`]),
    lacks.length > 0 && `without ${lacks.join("+")}`,
    minutes && `${minutes} min`,
    draft && `drafts ${draft.resolution}/${draft.samples}`,
    config.useDescription && task?.suite !== "blenderbench" && "with description",
    config.inputCameras && `views ${config.inputCameras.join("+")}`,
  ];
  const system = parts.filter(Boolean).join(", ");
  return {
    system,
    kind: verifier === "oracle" ? "oracle" : isSimulated(verifier) ? "simulated" : "system",
    ...(config.programHash && { programHash: config.programHash }),
  };
}

/** Studies share a row only where their participants worked under the same rules. */
function humanUnder({ minutes, timeoutSeconds, useDescription }: Rules): string {
  const rules = [
    `${minutes} min`,
    useDescription && "with description",
    timeoutSeconds && `${timeoutSeconds} s a script`,
  ];
  return ["Human", ...rules].filter(Boolean).join(", ");
}

export function taskRef({ id, suite, family, goalIsStart, hash, missingFiles }: TaskRef): TaskRef {
  return { id, suite, family, goalIsStart, hash, missingFiles };
}

export function entryOf(run: RunSummary, environment: Environment): Entry {
  const { id, task, config, start, selected, best, candidates, ran, pixelIsOracle } = run;
  return {
    ...identify(run),
    ...{ run: id, task: taskRef(task) },
    ...{ seed: config.seed, settings: config.settings, environment },
    ...{ start, selected, best, candidates, ran, failure: null, pixelIsOracle },
  };
}

/**
 * What counts in one benchmark's tables, or in the leaderboard: every benchmark's results, and every other run
 * that finished unassisted. An attempt counts only as part of a study, and an experiment's runs do not count.
 */
export function collectEntries(store: Store, benchmark?: string): Entry[] {
  const records = new BenchmarkStore(store);
  if (benchmark) return records.resultsOf(records.design(benchmark).id);
  const designs = records.designs.list();
  const known = new Set(designs.map(({ id }) => id));
  const studies = store.documents<Study>("study");
  const single = store.runs
    .list()
    .runs.reverse()
    .flatMap((run) => {
      const { status, assisted, kind, tags, environment, start } = run;
      const counts =
        status === "finished" &&
        !assisted &&
        (kind !== "attempt" || tags.study) &&
        !tags.example &&
        !run.config.training &&
        !known.has(tags.benchmark ?? "");
      if (!counts || !environment || start.pl === null) return [];
      const study = tags.study ? studies.get(tags.study) : null;
      return { ...entryOf(run, environment), ...(study && { system: humanUnder(study) }) };
    });
  return [...designs.flatMap(({ id, plan }) => (plan.experiment ? [] : records.resultsOf(id))), ...single];
}
