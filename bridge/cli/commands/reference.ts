import { join, resolve } from "node:path";
import type { Command } from "commander";
import { buildBoards } from "../../benchmarks/leaderboard/leaderboard.ts";
import { asJson } from "../../benchmarks/leaderboard/table-files.ts";
import { readMetadata } from "../../benchmarks/reference/metadata.ts";
import { openTrees } from "../../benchmarks/reference/open-trees.ts";
import { overallScores, scoreMetadata } from "../../benchmarks/reference/score-metadata.ts";
import { counted } from "../../protocol/benchmark.ts";
import { writeAtomically } from "../../support/files.ts";
import { addRenderFlags, addSpelling, type RenderFlags, renderOptions } from "../flags.ts";
import { EXIT, formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addTableFlags, formatBoards, saveTables, type TableFlags } from "./bench-output.ts";
import { noteProblems } from "./bench-report.ts";

type ScoreFlags = RenderFlags & TableFlags & { root?: string; out?: string; name?: string; check?: boolean };

export function addReferenceCommands(program: Command): void {
  const reference = program.command("reference");

  const scoring = reference
    .command("score")
    .description("score an intermediate_metadata file, and write overall_scores.json")
    .argument("<file>")
    .option("--root <folder>", "where its paths begin (default: looked for above the file)")
    .option("-o, --out <folder>", "default: eval_renders/<output_dir_name>")
    .option("--name <label>", "what the system is listed as")
    .option("--check", "list what the file holds, and render nothing");
  addSpelling(scoring, "eval_render_save_dir", "out");
  addRenderFlags(addTableFlags(scoring)).action(score);

  const opening = reference
    .command("open")
    .description("add each search tree in an output folder as a run")
    .argument("<folder>")
    .option("--task <task>", "render and score its scripts in this task, in place of its own pictures");
  addRenderFlags(opening).action((folder: string, flags: RenderFlags & { task?: string }) =>
    withWorkbench(async (workbench) => {
      const ids = await workbench.activities.run(`Opening ${folder}`, () =>
        openTrees(workbench, folder, { task: flags.task, ...renderOptions(flags) }),
      );
      printResult(
        { runIds: ids },
        () =>
          `Added ${counted(ids.length, "run")}: ${ids.join(", ")}. To step through them, open the app with \`gymbal\`.`,
      );
    }),
  );
}

function score(file: string, flags: ScoreFlags): Promise<void> {
  return withWorkbench(async (workbench) => {
    const metadata = await readMetadata(workbench.tasks, file, flags.root);
    if (flags.check) {
      const instances = metadata.instances.map(({ id, submission }) => ({
        ...{ id, task: submission?.task ?? null },
        ...{ proposals: submission?.proposals.size ?? 0, selected: submission?.selected ?? null },
      }));
      const rows = instances.map(({ id, task, proposals, selected }) => [
        id,
        task ?? "failed",
        proposals,
        selected ?? "",
      ]);
      return printResult({ instances }, () =>
        formatTable(["Instance", "Task", "Proposals", "Selected"], rows),
      );
    }
    const named = { ...metadata, system: flags.name || metadata.system };
    const entries = await workbench.activities.run(null, (report) =>
      scoreMetadata(workbench, named, renderOptions(flags), report),
    );
    const failures = noteProblems(workbench.store, entries);
    if (failures.length > 0) process.exitCode = EXIT.failed;
    const scores = overallScores(entries);
    const path = resolve(flags.out ?? join("eval_renders", metadata.outputName), "overall_scores.json");
    await writeAtomically(path, `${JSON.stringify(scores, null, 4)}\n`);
    const boards = buildBoards(entries);
    await saveTables(boards, flags);
    printResult(
      { path, scores, failures, ...asJson(boards, flags) },
      () => `${formatBoards(boards, flags)}\n\nWrote ${path}`,
    );
  });
}
