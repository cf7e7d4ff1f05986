import { resolve } from "node:path";
import { counted, formatDollars } from "../../protocol/benchmark.ts";
import {
  BREAKDOWNS,
  breakdownRows,
  everyJudge,
  formatAccuracy,
  type JudgeResult,
  SUMMARY,
} from "../../protocol/judge-bench.ts";
import { describeSources, type JudgingSummary, judgePath } from "../../protocol/judging.ts";
import { DEFAULT_PORT } from "../../server/server.ts";
import { accuracyFigure } from "../../studies/judging/figure.ts";
import type { JudgingSet, JudgingSets } from "../../studies/judging/sets.ts";
import { InputError } from "../../support/errors.ts";
import { writeAtomically } from "../../support/files.ts";
import { formatTable, printResult } from "../output.ts";

/** Prints a set's links and, for a benchmark, the result of those verifiers, by default of all. */
export async function reportSet(
  sets: JudgingSets,
  set: JudgingSet,
  { verifiers, figure }: { verifiers?: string[]; figure?: string | undefined } = {},
): Promise<void> {
  const summary = sets.summary(set);
  const title = `Set ${set.id}: ${set.name}. ${counted(summary.pairs, "pair")} from ${describeSources(summary)}.`;
  if (!set.bench) {
    if (figure)
      throw new InputError("This set is no benchmark. `gymbal alignment --figure` draws its export.");
    return printResult(summary, () => `${title}\n${formatLinks(summary)}`);
  }
  const accuracies = sets.accuracies(set, verifiers);
  const { spent, repeats } = sets.account(set.id);
  const notes = [
    repeats === 1 && "Two votes that differ are a tie. --repeats 3 shows what up to six votes gain.",
    `${spent > 0 ? `${formatDollars(spent)} has been spent on this set. ` : ""}The app shows each wrong answer, under Judging.`,
  ];
  const links = summary.participants.length > 0 ? [formatLinks(summary)] : [];
  printResult({ ...summary, spent, ...accuracies }, () =>
    [title, ...formatAccuracies(everyJudge(accuracies)), notes.filter(Boolean).join("\n"), ...links].join(
      "\n\n",
    ),
  );
  // After the result, which a path that cannot be written must not hide.
  if (figure) await writeAtomically(resolve(figure), await accuracyFigure(accuracies));
}

function formatAccuracies(judges: JudgeResult[]): string[] {
  const overall = formatTable(
    ["Judge", ...SUMMARY.map(([title]) => title)],
    judges.map((result) => [result.judge, ...SUMMARY.map(([, cell]) => cell(result))]),
  );
  const parts = BREAKDOWNS.map((breakdown) =>
    formatTable(
      [breakdown.title, "Pairs", ...judges.map(({ judge }) => judge)],
      breakdownRows(breakdown, judges).map(({ label, pairs, cells }) => [
        label,
        pairs,
        ...cells.map(formatAccuracy),
      ]),
    ),
  );
  return [overall, ...parts];
}

function formatLinks({ participants, pairs }: JudgingSummary): string {
  const rows = participants.map(({ pseudonym, code, answered }) => [
    ...[pseudonym, `${answered} of ${pairs}`],
    `http://127.0.0.1:${DEFAULT_PORT}${judgePath(code)}`,
  ]);
  const table = formatTable(["participant", "answered", "link"], rows);
  return `${table}\nThe links work while \`gymbal\` runs on that port.`;
}
