import { resolve } from "node:path";
import type { Command } from "commander";
import { formatAgreement, rankJudges } from "../../protocol/judging.ts";
import { alignmentOf } from "../../studies/judging/alignment.ts";
import { alignmentFigure } from "../../studies/judging/figure.ts";
import { parseJudgments } from "../../studies/judging/judgments-csv.ts";
import { writeAtomically } from "../../support/files.ts";
import { readTextFile } from "../../support/text.ts";
import { svgPath, wholeNumber } from "../flags.ts";
import { formatTable, printResult } from "../output.ts";
import { addJudgingCommands } from "./judging.ts";

export function addAlignmentCommands(program: Command): void {
  program
    .command("alignment")
    .argument("<file>", "with the columns pair, judge, kind (human or model) and choice")
    .option("--figure <path>", "save the paper's Figure 4 as an SVG", svgPath)
    .option("--seed <n>", "for the bootstrap intervals", wholeNumber(0), 0)
    .action(async (file: string, { figure, seed }: { figure?: string; seed: number }) => {
      const alignment = alignmentOf(parseJudgments(await readTextFile(file), file), seed);
      if (figure) await writeAtomically(resolve(figure), await alignmentFigure(alignment));
      const rows = rankJudges(alignment).map((judge) => {
        const { rate, interval } = formatAgreement(judge);
        return [judge.label, rate, interval, judge.comparisons, judge.pairs];
      });
      const head = ["people agree with", "rate", "95% interval", "comparisons", "pairs"];
      printResult(alignment, () => formatTable(head, rows));
    });

  addJudgingCommands(program.command("judging"));
}
