import type { Command } from "commander";
import { readPrompts } from "../../agents/prompts/folder.ts";
import { fromReferenceId } from "../../benchmarks/reference/model-ids.ts";
import { describeJudgeForecast, JudgeBench, type Panel } from "../../protocol/judge-bench.ts";
import { checkBench, forecastBench } from "../../studies/judging/bench.ts";
import { drawPairs } from "../../studies/judging/drawing/draw.ts";
import { ModelJudges } from "../../studies/judging/model-judges.ts";
import { type JudgingSet, JudgingSets } from "../../studies/judging/sets.ts";
import { InputError } from "../../support/errors.ts";
import { validate } from "../../support/validate.ts";
import { SELECTION_HELP } from "../../tasks/selection.ts";
import type { Workbench } from "../../workbench.ts";
import {
  addRenderFlags,
  commaList,
  type RenderFlags,
  renderOptions,
  svgPath,
  wholeNumber,
} from "../flags.ts";
import { addModelFlags, type ModelFlags, modelSettingsOf } from "../model-flags.ts";
import { EXIT, plain, printResult } from "../output.ts";
import type { ProgressLine } from "../progress-line.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addCapFlags, capOf, type LimitFlags } from "./bench-run.ts";
import { reportSet } from "./judging-report.ts";

const PROGRESS_MS = 1000;

export type PanelFlags = LimitFlags & Pick<Panel, "repeats" | "concurrency">;

interface BenchFlags extends PanelFlags, RenderFlags, ModelFlags {
  verifier?: string[];
  pairs?: number;
  runs?: string[];
  seed?: number;
  participants?: number;
  prompts?: string;
  figure?: string;
  estimate?: boolean;
  fresh?: boolean;
}

export function addPanelFlags(command: Command): Command {
  return addCapFlags(command)
    .option("--repeats <n>", "in a benchmark, ask each order this often (default: 1)", wholeNumber(1, 16))
    .option("--concurrency <n>", "one model's queries at once (default: 8)", wholeNumber(1, 64));
}

export function panelOf(verifiers: string[], flags: PanelFlags): Panel {
  return { verifiers, repeats: flags.repeats, concurrency: flags.concurrency, maxCost: capOf(flags) };
}

export function addJudgeBenchCommand(judging: Command): void {
  const command = judging
    .command("bench")
    .description("measure verifiers on pairs whose true order is known; the same command again resumes")
    .argument("[selection]", `${SELECTION_HELP}; or train or heldout, for all their tasks`)
    .option("--verifier <names>", "those to measure, with commas between (default: pixel)", commaList)
    .option("--pairs <n>", "how many pairs to draw (default: 100)", wholeNumber(1, 100_000))
    .option("--runs <ids>", "draw pairs from the candidates of these stored runs, too or instead", commaList)
    .option("--seed <n>", "for the pairs and their sides (default: 0)", wholeNumber(0))
    .option(
      "--participants <n>",
      "make links for this many people to judge the same pairs",
      wholeNumber(0, 500),
    )
    .option("--prompts <folder>", "prompt templates, as `gymbal prompts` writes them")
    .option("--figure <path>", "save the accuracies as an SVG", svgPath)
    .option("--estimate", "print the expected queries and cost, and run nothing")
    .option("--fresh", "start anew, where the same command would resume");
  addRenderFlags(addModelFlags(addPanelFlags(command))).action(
    async (selection: string | undefined, flags: BenchFlags) => {
      const bench = await benchOf(selection, flags);
      await withWorkbench((workbench, progress) => runBench(workbench, progress, bench, flags));
    },
  );
}

async function benchOf(selection: string | undefined, flags: BenchFlags): Promise<JudgeBench> {
  const { verifier = ["pixel"], pairs, runs, seed } = flags;
  if (selection === undefined && !runs?.length)
    throw new InputError("Name the tasks, as in `gymbal judging bench test`, or stored runs with --runs.");
  const verifiers = verifier.map((name) => fromReferenceId(name).model);
  return validate(JudgeBench, {
    ...panelOf(verifiers, { repeats: 1, ...flags }),
    draw: { selection, runs, pairs, seed, ...renderOptions(flags) },
    asking: {
      prompts: flags.prompts ? await readPrompts(flags.prompts) : undefined,
      modelSettings: modelSettingsOf(flags),
    },
  });
}

async function runBench(workbench: Workbench, progress: ProgressLine, bench: JudgeBench, flags: BenchFlags) {
  const forecast = await forecastBench(workbench, bench);
  if (flags.estimate) return printResult(forecast, () => describeJudgeForecast(forecast));
  await checkBench(workbench, bench);
  console.error(plain(describeJudgeForecast(forecast)));
  if (bench.draw.selection !== null) await workbench.requireConsent();

  // A resume draws again, from the render cache. So a task that has changed gives a new set, not old answers.
  const onDrawn = (drawn: number): void => {
    // Blender is set up. From here, each task's activities would only crowd out the count.
    workbench.activities.removeAllListeners("change");
    progress.show({ message: "Drawing pairs", fraction: drawn / bench.draw.pairs });
  };
  const pairs = await drawPairs(workbench, bench.draw, { onDrawn });
  progress.clear();
  const sets = new JudgingSets(workbench.store);
  const { earlier, lapsed } = flags.fresh ? {} : sets.findBench(bench, pairs);
  if (lapsed) console.error(`The pairs have changed since set ${lapsed.id}, so this starts anew.`);
  if (earlier) console.error(`This resumes ${earlier.id}. Add --fresh to start anew.`);
  const set = earlier ?? sets.createBench(bench, pairs);
  sets.enrol(set.id, (flags.participants ?? 0) - sets.summary(set).participants.length);
  await askPanel(workbench, progress, set, bench);
  await reportSet(sets, set, { verifiers: bench.verifiers, figure: flags.figure });
}

/** Shows progress until every model has finished or stopped. One that stopped makes the command fail. */
export async function askPanel(workbench: Workbench, progress: ProgressLine, set: JudgingSet, panel: Panel) {
  const judges = new ModelJudges(workbench, new JudgingSets(workbench.store));
  const rows = () => judges.progress(set).filter(({ model }) => panel.verifiers.includes(model));
  judges.start(set, panel);
  const timer = setInterval(() => {
    const fraction = rows().reduce((sum, row) => sum + row.judged / row.wanted, 0) / panel.verifiers.length;
    progress.show({ message: "Asking the judges", fraction });
  }, PROGRESS_MS);
  // The store closes on a signal, and the timer must not read it then.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => clearInterval(timer));
  await judges.finished(set.id).finally(() => clearInterval(timer));
  progress.clear();
  for (const { model, judged, wanted, error } of rows()) {
    if (error === null) continue;
    console.error(plain(`${model} stopped after ${judged} of ${wanted} verdicts. ${error}`));
    process.exitCode = EXIT.failed;
  }
}
