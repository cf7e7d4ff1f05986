import { existsSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { Plan } from "../../protocol/benchmark.ts";
import { Metrics } from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import { RunConfig } from "../../protocol/run-config.ts";
import { Environment } from "../../protocol/settings.ts";
import { CUT_FOLDERS } from "../../runs/exports/page/scrub.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { decodeText } from "../../support/text.ts";
import { validate } from "../../support/validate.ts";
import type { RecordedResult } from "./sources.ts";

export const RESULTS_NAME = "results.json";
export const RESULTS_FORMAT = { format: "gymbal-results", version: 1 } as const;

/** `folder` is the task's copy in the export. */
const NamedTask = z.object({
  id: z.string().min(1),
  hash: z.string().optional(),
  folder: z
    .string()
    .regex(/^tasks\/\d+\/\w[\w.-]*$/)
    .optional(),
});
export type NamedTask = z.infer<typeof NamedTask>;

/** A recorded result, with all that decides whether it is true. */
const Claim = z.object({
  run: z.string().nullable(),
  system: z.string(),
  task: NamedTask,
  config: RunConfig.pick({ settings: true, inputCameras: true, timeoutSeconds: true, training: true }),
  environment: Environment,
  /** The selected script. Null where the run has been deleted. */
  script: z.string().nullable(),
  /** A run that failed counts as its start. */
  failed: z.boolean(),
  start: Metrics,
  selected: Metrics,
});
export type Claim = z.infer<typeof Claim>;

const ResultsFile = z.object({
  format: z.literal(RESULTS_FORMAT.format),
  version: z.literal(RESULTS_FORMAT.version, "a later Gymbal wrote it, so update Gymbal"),
  gymbal: z.string(),
  /** Both are null for the leaderboard. */
  benchmark: z.string().nullable(),
  plan: Plan.nullable(),
  tasks: z.array(NamedTask),
  results: z.array(Claim),
});
export type ResultsFile = z.infer<typeof ResultsFile>;

export function claimOf({ entry, state }: RecordedResult): Claim {
  const { run, system, task, settings, environment, start, selected, failure } = entry;
  const recorded = state();
  const { inputCameras = null, timeoutSeconds = null, training } = recorded?.config ?? {};
  return {
    ...{ run, system, environment, start, selected },
    task: { id: task.id, hash: task.hash },
    config: { settings, inputCameras, timeoutSeconds, training },
    script: recorded?.nodes.get(recorded.selected ?? START_NODE)?.script ?? null,
    failed: failure !== null,
  };
}

/** Takes an exported folder or its results.json. Each task comes back under the name that loads it here. */
export async function readResults(given: string): Promise<ResultsFile> {
  const path = existsSync(given) && statSync(given).isDirectory() ? join(given, RESULTS_NAME) : given;
  if (!existsSync(path))
    throw new InputError(`There is no file ${path}. \`gymbal benchmarks export\` writes one.`);
  const here = ({ id, hash, folder }: NamedTask): NamedTask =>
    // The copy's scene was saved anew, and so has another hash.
    folder ? { id: resolve(dirname(path), folder) } : { id: id.replace(CUT_FOLDERS, "./"), hash };
  try {
    const file = validate(ResultsFile, JSON.parse(decodeText(await readFile(path), RESULTS_NAME)));
    const results = file.results.map((claim) => ({ ...claim, task: here(claim.task) }));
    return { ...file, tasks: file.tasks.map(here), results };
  } catch (error) {
    throw new InputError(`${path} is not the results of a Gymbal export: ${messageOf(error)}`);
  }
}
