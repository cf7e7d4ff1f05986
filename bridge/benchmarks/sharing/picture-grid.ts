import { z } from "zod";
import { describeMissingFiles, listSome } from "../../analysis/conditions.ts";
import { counted } from "../../protocol/benchmark.ts";
import { shortName } from "../../protocol/endless.ts";
import {
  type BlobRef,
  formatMetric,
  METRIC_NAMES,
  METRICS,
  type MetricName,
  type Metrics,
} from "../../protocol/evaluation.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { Entry } from "../../protocol/leaderboard.ts";
import type { RunState } from "../../protocol/run-state.ts";
import { describeDirections, isBetter, metricValue } from "../../protocol/scores.ts";
import { imageOf, rasterize } from "../../runs/exports/drawing.ts";
import { createScrub } from "../../runs/exports/page/scrub.ts";
import { readOrRemake } from "../../runs/exports/remake-blobs.ts";
import type { Export } from "../../runs/exports/save-export.ts";
import type { TaskServices } from "../../runs/own-task.ts";
import { InputError } from "../../support/errors.ts";
import { taskKey, withProgramVersions } from "../leaderboard/leaderboard.ts";
import { groupBy } from "../leaderboard/statistics.ts";
import { drawGrid, type GridCell, type GridRow } from "./draw-grid.ts";
import type { RecordedResult } from "./sources.ts";

export const GridChoice = z.object({
  format: z.enum(["png", "svg"]).default("png"),
  /** Ids, in the order of the rows. By default all. */
  tasks: z.array(z.string()).min(1).optional(),
  /** Names or parts of names, in the order of the columns. By default all. */
  systems: z.array(z.string()).min(1).optional(),
  /** By default each task's first. */
  camera: z.string().optional(),
  metric: z.enum(METRIC_NAMES).default("pl"),
  /** By default each system's lowest: its best would flatter it. */
  seed: z.number().int().min(0).optional(),
});
export type GridChoice = z.infer<typeof GridChoice>;

const MOST = { tasks: 30, systems: 12 };
/** A cell is 256 units wide, so this shows every pixel of the paper's 512. */
const PNG_SCALE = 2;

/** A row for each task: its start, each system's selected result with its score, and its goal. */
export async function exportGrid(
  deps: TaskServices & { env: NodeJS.ProcessEnv },
  all: RecordedResult[],
  choice: GridChoice,
): Promise<Export> {
  const { format, metric, seed } = choice;
  const entries = withProgramVersions(all.map(({ entry }) => entry));
  const named = all.map((result, at) => ({ ...result, entry: entries[at] ?? result.entry }));
  const seeded = named.filter(({ entry }) => entry.seed === (seed ?? entry.seed));
  if (seeded.length === 0)
    throw new InputError(seed === undefined ? "There are no results yet." : `No run has the seed ${seed}.`);
  const systems = choose("systems", seeded, ({ system }) => system, choice.systems);
  const tasks = choose("tasks", [...systems.values()].flat(), ({ task }) => task.id, choice.tasks);
  const candidates = [...tasks.values()].flatMap((results) => [
    ...groupBy(results, ({ entry }) => taskKey(entry)).values(),
  ]);
  const shown = candidates.map((results) =>
    [...systems.keys()].map(
      (system) =>
        results.filter(({ entry }) => entry.system === system).sort((a, b) => a.entry.seed - b.entry.seed)[0],
    ),
  );
  const counting = shown.flat().flatMap((result) => result?.entry ?? []);
  const notes = notesOn(counting, metric, candidates.flat().length > counting.length);
  const scrub = createScrub(deps);
  const drawing = await drawGrid(
    scrub({
      heads: ["Start", ...systems.keys(), "Goal"],
      rows: shown.map((row) => rowOf(row, choice)),
      notes,
    }),
    (image) => readOrRemake(deps, image),
  );
  const bytes = format === "svg" ? drawing : await (await rasterize(drawing, PNG_SCALE)).png().toBuffer();
  return { name: `grid.${format}`, bytes };
}

/** Groups results by name, and keeps the groups that are `wanted`, each by its name or a part that only it has. */
function choose(
  kind: keyof typeof MOST,
  results: RecordedResult[],
  nameOf: (entry: Entry) => string,
  wanted?: string[],
): Map<string, RecordedResult[]> {
  const groups = groupBy(results, ({ entry }) => nameOf(entry));
  const names = [...groups.keys()];
  const quoted = (some: string[]) => listSome(some.map((name) => `"${name}"`));
  // "lighting1" must not stand for "lighting12".
  const matches = (name: string, part: string) =>
    kind === "tasks" ? name.split(/[\\/]/).at(-1) === part : name.toLowerCase().includes(part.toLowerCase());
  const chosen = wanted?.map((part) => {
    const [name, ...others] = groups.has(part) ? [part] : names.filter((one) => matches(one, part));
    if (name === undefined)
      throw new InputError(`"${part}" is none of the ${kind}, which are ${quoted(names)}.`);
    if (others.length > 0)
      throw new InputError(`"${part}" could be any of ${quoted([name, ...others])}. Give more of the name.`);
    return name;
  });
  const kept = new Map((chosen ?? names).map((name) => [name, groups.get(name) ?? []]));
  if (kept.size > MOST[kind])
    throw new InputError(
      `A figure holds up to ${MOST[kind]} ${kind}, not ${kept.size}. Choose some, as with --${kind}.`,
    );
  return kept;
}

function rowOf(results: (RecordedResult | undefined)[], { camera: asked, metric }: GridChoice): GridRow {
  const runs = results.map((result) => result && { ...result.entry, state: result.state() });
  const present = runs.flatMap((run) => run ?? []);
  const states = present.flatMap(({ state }) => (state?.goal ? state : []));
  // A search on drafts has its start and goal only as drafts.
  const base = states.find(({ config }) => !config.draft) ?? states[0];
  const camera = asked ?? base?.nodes.get(START_NODE)?.rendering?.views[0]?.camera;
  if (base && asked && !base.task.cameras.includes(asked))
    throw new InputError(
      `${base.task.id} has no view from ${asked}. It has ${base.task.cameras.join(", ")}.`,
    );
  const scoreOf = (metrics?: Metrics) =>
    [METRICS[metric].label, formatMetric(metricValue(metrics, metric))].join(" ");
  const fair = present.filter(({ kind }) => kind !== "oracle" && kind !== "simulated");
  const values = fair.flatMap(({ selected }) => metricValue(selected, metric) ?? []);
  const cells = runs.map((run): GridCell => {
    if (!run) return { absent: "Not run", caption: "" };
    const value = metricValue(run.selected, metric);
    const isBest =
      fair.length > 1 &&
      fair.includes(run) &&
      value !== null &&
      !values.some((other) => isBetter(metric, other, value));
    if (run.failure !== null) return { absent: "Failed", caption: `${scoreOf(run.selected)}, as the start` };
    const { image, mark } = selectedView(run.state, camera);
    const absent = run.state ? "No render" : "Its run was deleted";
    return { image, absent, caption: scoreOf(run.selected) + mark, isBest };
  });
  const mark = base?.config.draft ? "draft picture" : "";
  const start = imageOf(base?.nodes.get(START_NODE)?.rendering?.views, camera);
  const startScore = scoreOf(present.find((run) => run.start.pl !== null)?.start);
  return {
    label: present[0] ? shortName(present[0].task) : "",
    aspect: base?.task.aspect ?? 1,
    cells: [
      { image: start, absent: "No render", caption: [startScore, mark].filter(Boolean).join(", ") },
      ...cells,
      { image: imageOf(base?.goal?.views, camera), absent: "No picture", caption: mark },
    ],
  };
}

function selectedView(run: RunState | null, camera?: string): { image?: BlobRef; mark: string } {
  const node = run?.nodes.get(run.selected ?? START_NODE);
  const full = run?.rescored?.node === node?.id ? run?.rescored : null;
  const isDisqualified = (full?.selected ?? node?.score)?.disqualified;
  return {
    image: imageOf((full ?? node?.rendering)?.views, camera),
    mark: isDisqualified ? ", disqualified" : run?.config.draft && !full ? ", draft picture" : "",
  };
}

/** Throws where the scores do not compare. */
function notesOn(entries: Entry[], metric: MetricName, hasMoreRuns: boolean): string {
  const conditions = new Set(
    entries.map(
      ({ settings: { resolution, samples, denoise }, environment: { blender, device } }) =>
        `${resolution} px, ${counted(samples, "sample")}${denoise ? "" : ", no denoising"}, Blender ${blender} on ${device}`,
    ),
  );
  if (conditions.size > 1) {
    throw new InputError(
      `These scores do not compare: ${[...conditions].join("; ")}. Choose runs with the same settings and Blender.`,
    );
  }
  return [
    `Scores are over all scored views. ${describeDirections([metric])} ${[...conditions].join()}.`,
    entries.some(({ kind }) => kind === "oracle" || kind === "simulated") &&
      "An oracle or a simulated verifier reads the true scores, and is no fair entry.",
    hasMoreRuns && "Of several runs on a task, the one with the lowest seed is shown.",
    entries.some(({ pixelIsOracle }) => pixelIsOracle) &&
      "Where every view is an input, pixel selects by PL itself.",
    describeMissingFiles(entries.map(({ task }) => task)),
  ]
    .filter(Boolean)
    .join(" ");
}
