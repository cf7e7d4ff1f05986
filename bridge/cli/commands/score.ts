import type { Command } from "commander";
import { pointAtEdit } from "../../analysis/edited-lines.ts";
import type { Failure } from "../../protocol/evaluation.ts";
import { readScript } from "../../support/text.ts";
import { warn } from "../../support/warn.ts";
import { addRenderFlags, type RenderFlags, renderOptions } from "../flags.ts";
import { EXIT, formatMetricsTable, noteUnavailable, plain, printResult } from "../output.ts";
import { withScoringBench } from "../with-workbench.ts";

export function addScoreCommand(program: Command): void {
  const command = program
    .command("score")
    .argument("<task>", "a task's id, or the path of an instance folder")
    .argument("<script>", "a Python file");
  addRenderFlags(command).action(score);
}

async function score(taskName: string, scriptPath: string, flags: RenderFlags): Promise<void> {
  const script = await readScript(scriptPath);
  const options = renderOptions(flags);
  return withScoringBench(async (workbench) => {
    const task = await workbench.tasks.load(taskName);
    const { scorer, evaluation } = await workbench.scoring.evaluate(task, script, options);
    const { rendering, score, goal, settings, environment } = evaluation;
    const error = rendering.error && pointAtEdit(rendering.error, script, task.startScript);
    const { output, translated, restored, blocked } = rendering;
    const warnings = [...(scorer.scene.task.warnings ?? []), ...(rendering.warnings ?? [])];
    const pathIn = ({ views }: Pick<typeof goal, "views">, camera: string): string | null => {
      const view = views.find((candidate) => candidate.camera === camera);
      return view ? workbench.store.blobs.path(view.image) : null;
    };
    const views = score.views.map((view) => ({
      ...view,
      render: pathIn(rendering, view.camera),
      goal: pathIn(goal, view.camera),
    }));

    if (output) console.error(plain(output.trimEnd()));
    if (restored.length > 0) console.error(plain(`Put back before rendering: ${restored.join(", ")}.`));
    if (blocked.length > 0)
      console.error(plain(`The script tried, and was not allowed, to: ${blocked.join("; ")}.`));
    if (translated.length > 0) console.error(plain(`Translated from Blender 3: ${translated.join(", ")}.`));
    for (const warning of warnings) warn(warning);
    const unavailable = { ...score.unavailable, ...goal.unavailable };
    if (error) process.exitCode = EXIT.failed;
    else noteUnavailable(unavailable);
    const { id, hash, missingFiles = [] } = scorer.info;
    const { metrics, disqualified = null } = score;
    const outcome = { status: error ? "failed" : "ok", error, metrics, disqualified, views };
    const result = { ...outcome, task: id, taskHash: hash, missingFiles };
    printResult(
      { ...result, settings, environment, translated, restored, blocked, warnings, unavailable },
      () => {
        if (error) return describeFailure(error, scriptPath);
        const table = formatMetricsTable({
          ...Object.fromEntries(views.map((view) => [view.camera, view])),
          "all views": metrics,
        });
        const foul = disqualified ? ["", `This score does not count. ${disqualified}`] : [];
        const paths = views.map(({ camera, render }) => `${camera}: ${render}`);
        return [table, ...foul, "", ...paths].join("\n");
      },
    );
  });
}

export function describeFailure({ kind, message, line, traceback, hint }: Failure, path: string): string {
  const summary = `${path}${line === null ? "" : `:${line}`} failed (${kind}). ${message}`;
  return [traceback, summary, hint].filter(Boolean).join("\n");
}
