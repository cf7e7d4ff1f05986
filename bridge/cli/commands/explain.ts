import type { Command } from "commander";
import {
  CAUSE_KINDS,
  type Cause,
  type Change,
  type Explanation,
  formatValue,
} from "../../protocol/explanation.ts";
import { explain } from "../../scoring/explain/explain.ts";
import { readScript } from "../../support/text.ts";
import { warn } from "../../support/warn.ts";
import { addRenderFlags, type RenderFlags, renderOptions } from "../flags.ts";
import { EXIT, formatTable, printResult } from "../output.ts";
import { withScoringBench, withWorkbench } from "../with-workbench.ts";
import { describeFailure } from "./score.ts";

export function addExplainCommand(program: Command): void {
  const command = program
    .command("explain")
    .argument("<task>", "a task's id, or the path of an instance folder")
    .argument("<script>", "a Python file")
    .option("--against <script>", "the script before the edit (default: the start script)");
  addRenderFlags(command).action(explainScript);
}

async function explainScript(
  taskName: string,
  path: string,
  flags: RenderFlags & { against?: string },
): Promise<void> {
  const options = renderOptions(flags);
  const script = await readScript(path);
  const earlier = flags.against === undefined ? null : await readScript(flags.against);
  return withScoringBench(async ({ tasks, scoring, activities, pool }) => {
    const task = await tasks.load(taskName, { withGoal: false });
    const against = earlier ?? task.startScript;
    // One worker traces while the other renders.
    pool.startSpare?.();
    const scene = await scoring.scene({ ...task, goalScript: null });
    const explanation = await activities.run("Tracing the script", () =>
      explain(scene, { script, against, cameras: scene.task.info.inputCameras, ...options }),
    );
    const { error, ...lists } = explanation;
    if (error) process.exitCode = EXIT.failed;
    printResult(error ? explanation : lists, () =>
      error ? describeFailure(error, path) : formatReport(lists, path),
    );
  });
}

function formatReport({ changes, causes }: Omit<Explanation, "error">, path: string): string {
  const row = (change: Change): string[] => [
    `${change.line ?? "–"}${change.editLine ? ` (from ${change.editLine})` : ""}`,
    ...[change.path, formatValue(change.before), formatValue(change.after)],
  ];
  const describe = ({ line, kind, message, remedy }: Cause): string =>
    `${path}:${line}: ${kind}: ${message.slice(0, -remedy.length - 1)}\n  ${remedy}`;
  return [
    changes.length > 0
      ? formatTable(["Line", "What changed", "Before", "After"], changes.map(row))
      : "Nothing in the scene changed.",
    causes.length > 0 ? causes.map(describe).join("\n") : "No fault was found in the edit.",
  ].join("\n\n");
}

export function printCauses(benchmark: string): Promise<void> {
  return withWorkbench(async (workbench) => {
    const { countCauses } = await import("../../benchmarks/causes.ts");
    const { systems, skipped } = await workbench.activities.run("Tracing the candidates", () =>
      countCauses(workbench, benchmark, Infinity),
    );
    for (const reason of skipped) warn(reason);
    printResult({ systems, skipped }, () =>
      formatTable(
        ["Candidates", ...systems.map(({ system }) => system)],
        [
          ["that ran", ...systems.map(({ edits }) => edits)],
          ...CAUSE_KINDS.map((kind) => [kind, ...systems.map(({ counts }) => counts[kind])]),
        ],
      ),
    );
  });
}
