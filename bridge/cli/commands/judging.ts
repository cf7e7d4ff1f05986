import type { Command } from "commander";
import { describeSources } from "../../protocol/judging.ts";
import { openJudge, pendingFor } from "../../studies/judging/ask-model.ts";
import { judgmentsCsv } from "../../studies/judging/judgments-csv.ts";
import { JudgingSets } from "../../studies/judging/sets.ts";
import { InputError } from "../../support/errors.ts";
import { svgPath, wholeNumber } from "../flags.ts";
import { formatTable, printJson, printResult, wantsJson } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addJudgeBenchCommand, addPanelFlags, askPanel, type PanelFlags, panelOf } from "./judging-bench.ts";
import { reportSet } from "./judging-report.ts";

export function addJudgingCommands(judging: Command): void {
  const withSets = (work: (sets: JudgingSets) => Promise<void> | void) =>
    withWorkbench(async ({ store }) => work(new JudgingSets(store)));

  addJudgeBenchCommand(judging);

  judging
    .command("create")
    .description("make a set of the pairs that the verifiers of some runs saw")
    .argument("<name>")
    .argument("<runs...>")
    .option("--participants <n>", "how many links to make (default: 2)", wholeNumber(0, 500))
    .option("--limit <n>", "draw at most this many pairs", wholeNumber(1))
    .option("--skip-identical", "leave out pairs whose candidates have the same pixels")
    .option("--seed <n>", "for the draw, and each participant's order and sides", wholeNumber(0))
    .action((name: string, runs: string[], flags: object) =>
      withSets((sets) => reportSet(sets, sets.create({ ...flags, name, runs }))),
    );

  judging
    .command("list")
    .description("list sets, newest first")
    .action(() =>
      withSets((sets) => {
        const found = sets.list().map((set) => sets.summary(set));
        const rows = found.map((set) => [
          set.id,
          set.name,
          set.pairs,
          describeSources(set),
          set.participants.length,
        ]);
        printResult(found, () =>
          rows.length ? formatTable(["set", "name", "pairs", "from", "participants"], rows) : "No sets yet.",
        );
      }),
    );

  judging
    .command("show")
    .description("print a set's links and progress, and a benchmark's result")
    .argument("<set>")
    .option("--figure <path>", "save a benchmark's accuracies as an SVG", svgPath)
    .action((id: string, flags: { figure?: string }) =>
      withSets((sets) => reportSet(sets, sets.get(id), flags)),
    );

  addPanelFlags(judging.command("ask"))
    .description("have a model judge the pairs that it has not judged yet")
    .argument("<set>")
    .argument("<model>", "such as openai/gpt-5.6-terra, or pixel")
    .option("--dry-run", "print the number of verdicts that it lacks, and ask nothing")
    .action((id: string, model: string, flags: PanelFlags & { dryRun?: boolean }) =>
      withWorkbench(async (workbench, progress) => {
        const sets = new JudgingSets(workbench.store);
        const set = sets.get(id);
        if (set.pairs.length === 0) throw new InputError(`Set ${id} has no pairs yet. Resume it in the app.`);
        openJudge(workbench.agents, model, set);
        const lacking = () => pendingFor(sets, set, model, flags.repeats ?? sets.account(id).repeats).length;
        const pending = lacking();
        if (!flags.dryRun) await askPanel(workbench, progress, set, panelOf([model], flags));
        const left = lacking();
        printResult({ model, pending, judged: pending - left }, () =>
          left > 0 ? `Verdicts for ${model} to give: ${left}` : `${model} has judged every pair.`,
        );
      }),
    );

  judging
    .command("export")
    .description("print a set's judgments as the CSV that `gymbal alignment` reads")
    .argument("<set>")
    .action((id: string) =>
      withSets((sets) => {
        const judgments = sets.judgments(sets.get(id));
        if (wantsJson()) printJson(judgments);
        else process.stdout.write(judgmentsCsv(judgments));
      }),
    );
}
