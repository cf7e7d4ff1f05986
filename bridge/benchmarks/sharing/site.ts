import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { exportTask } from "../../authoring/export-task.ts";
import { shortName } from "../../protocol/endless.ts";
import type { Entry, TaskRef } from "../../protocol/leaderboard.ts";
import { type PageResults, RESULTS_ROUTE, runPackPath } from "../../protocol/page.ts";
import { COMMON_ANSWERS, openViewer } from "../../runs/exports/page/html.ts";
import { writePack } from "../../runs/exports/page/pack.ts";
import { type PageOptions, type PageServices, recordRun } from "../../runs/exports/page/run-page.ts";
import { createScrub } from "../../runs/exports/page/scrub.ts";
import { TaskChanged } from "../../runs/own-task.ts";
import { InputError } from "../../support/errors.ts";
import { move, remove, writeAtomically } from "../../support/files.ts";
import { VERSION } from "../../support/version.ts";
import { BenchmarkStore } from "../benchmark-store.ts";
import { figureOf } from "../experiments/figure.ts";
import { collectEntries } from "../leaderboard/entries.ts";
import { buildBoards, entriesOfRow } from "../leaderboard/leaderboard.ts";
import { exportBoards } from "../leaderboard/table-files.ts";
import { claimOf, type NamedTask, RESULTS_FORMAT, RESULTS_NAME, type ResultsFile } from "./results-file.ts";
import { withRuns } from "./sources.ts";

/** All that an export writes into its folder. */
const OWN_NAMES = ["index.html", "table.csv", "runs", "tasks", RESULTS_NAME];

export interface SiteOptions extends PageOptions {
  /** Absent means the leaderboard. */
  benchmark?: string;
}

type SiteFile = [path: string, bytes: Uint8Array];

/** What the export covers. Throws if that is nothing. */
function contentOf({ store }: PageServices, benchmark?: string) {
  const entries = collectEntries(store, benchmark);
  if (entries.length === 0) throw new InputError("There are no results yet, so there is nothing to export.");
  const design = benchmark ? new BenchmarkStore(store).design(benchmark) : null;
  const tasks = new Map<string, TaskRef>();
  for (const task of [...(design?.tasks ?? []), ...entries.map(({ task }) => task)]) tasks.set(task.id, task);
  return { entries, plan: design?.plan ?? null, tasks: [...tasks.values()] };
}

/** The files of a static site, one at a time. `copies` has the folder in it of each task that was copied. */
export function siteFiles(
  deps: PageServices,
  options: SiteOptions,
  copies = new Map<string, string>(),
): AsyncGenerator<SiteFile> {
  const { store } = deps;
  const { entries, plan, tasks } = contentOf(deps, options.benchmark);
  const scrub = createScrub(deps);
  const named = ({ id, hash }: NamedTask): NamedTask => ({ id, hash, folder: copies.get(id) });

  async function* files(): AsyncGenerator<SiteFile> {
    const asPage = await openViewer();
    const runs = [...new Set(entries.flatMap(({ run }) => (run && store.runs.has(run) ? run : [])))];
    const answers = answersOf(deps, entries, options.benchmark);
    const home = await writePack(store.blobs, scrub, { answers, refs: [], runs, home: RESULTS_ROUTE });
    yield ["index.html", asPage(home, true)];
    const table = exportBoards(scrub(buildBoards(entries)), "csv", { allMetrics: true });
    yield ["table.csv", Buffer.from(table)];
    const results = withRuns(store, entries).map((one) => ({ ...claimOf(one), task: named(one.entry.task) }));
    const about = { ...RESULTS_FORMAT, gymbal: VERSION, benchmark: options.benchmark ?? null };
    const file: ResultsFile = { ...about, plan, tasks: tasks.map(named), results };
    yield [RESULTS_NAME, Buffer.from(`${JSON.stringify(scrub(file), null, 2)}\n`)];
    for (const run of runs) {
      options.signal?.throwIfAborted();
      const pack = await writePack(store.blobs, scrub, await recordRun(deps, run, options));
      yield [runPackPath(run), Buffer.from(`document.currentScript.dataset.pack = "${pack}";\n`)];
    }
  }
  return files();
}

function answersOf({ store }: PageServices, entries: Entry[], id = ""): Record<string, unknown> {
  const benchmark = id ? { ...new BenchmarkStore(store).get(id), active: [], endsAt: null } : null;
  const results: PageResults = { benchmark, failures: entries.filter(({ failure }) => failure !== null) };
  const boards = buildBoards(entries);
  const rows = boards.flatMap((board) =>
    board.rows.map((row) => [
      `/api/leaderboard/entries?benchmark=${id}&board=${board.id}&row=${row.id}`,
      entriesOfRow(entries, board.id, row.id),
    ]),
  );
  return {
    ...COMMON_ANSWERS,
    ...Object.fromEntries(rows),
    "/api/results": results,
    [`/api/leaderboard?benchmark=${id}`]: boards,
    ...(benchmark?.plan.experiment && { [`/api/benchmarks/${id}/figure`]: figureOf(store, id) }),
  };
}

/** Writes the whole site or none of it, and returns its page. Other files in the folder, such as .git, stay. */
export async function saveSite(
  deps: PageServices,
  { out, force, withTasks, ...options }: SiteOptions & { out: string; force?: boolean; withTasks?: boolean },
): Promise<string> {
  const folder = resolve(out);
  const own = contentOf(deps, options.benchmark).tasks.filter(({ suite }) =>
    ["folder", "user"].includes(suite),
  );
  await refuseToReplace(folder, force);
  await mkdir(folder, { recursive: true });
  const partial = await mkdtemp(join(folder, ".partial-"));
  try {
    const copies = withTasks ? await copyTasks(deps, own, partial) : undefined;
    for await (const [path, bytes] of siteFiles(deps, options, copies))
      await writeAtomically(join(partial, path), bytes);
    for (const name of OWN_NAMES) await remove(join(folder, name));
    for (const name of await readdir(partial)) await move(join(partial, name), join(folder, name));
  } finally {
    await remove(partial);
  }
  if (own.length > 0 && !withTasks) {
    options.onWarning(
      "Your own tasks hold their goal scripts, so they are left out, and only those who have them can verify or rerun this. Add --with-tasks to publish them too.",
    );
  }
  return join(folder, "index.html");
}

async function refuseToReplace(folder: string, force = false): Promise<void> {
  const taken = OWN_NAMES.find((name) => existsSync(join(folder, name)));
  if (!taken) return;
  const earlier = await readFile(join(folder, RESULTS_NAME), "utf8").catch(() => "");
  if (!earlier.includes(`"format": "${RESULTS_FORMAT.format}"`))
    throw new InputError(`${join(folder, taken)} exists, and is no export of Gymbal's. Name another folder.`);
  if (!force) throw new InputError(`${folder} holds an earlier export. Add --force to replace it.`);
}

async function copyTasks(deps: PageServices, tasks: TaskRef[], site: string): Promise<Map<string, string>> {
  const copies = new Map<string, string>();
  for (const task of tasks) {
    const { hash } = (await deps.scoring.scene(await deps.tasks.load(task.id))).task.info;
    if (task.hash && task.hash !== hash) throw new TaskChanged(task.id, "leave out --with-tasks");
    // Numbered, since two folders may have one name.
    const folder = `tasks/${copies.size + 1}/${shortName(task).replace(/^\W|[^\w.-]/g, "_")}`;
    await exportTask(deps, task.id, join(site, folder));
    copies.set(task.id, folder);
  }
  return copies;
}
