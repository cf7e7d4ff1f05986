import type { Command } from "commander";
import { describeDifferences, describeMissingFiles } from "../../analysis/conditions.ts";
import { describeBoard, describeDifference } from "../../analysis/leaderboard.ts";
import { collectEntries } from "../../benchmarks/leaderboard/entries.ts";
import { buildBoards, compareRows, entriesOfRow } from "../../benchmarks/leaderboard/leaderboard.ts";
import { asJson } from "../../benchmarks/leaderboard/table-files.ts";
import { formatMetric, METRIC_TITLES } from "../../protocol/evaluation.ts";
import type { Board, Comparison, Entry } from "../../protocol/leaderboard.ts";
import { metricValue } from "../../protocol/scores.ts";
import { InputError } from "../../support/errors.ts";
import { formatTable, printResult } from "../output.ts";
import { withWorkbench } from "../with-workbench.ts";
import { addTableFlags, formatBoards, saveTables, type TableFlags } from "./bench-output.ts";

type LeaderboardFlags = TableFlags & { benchmark?: string; compare?: string[]; best?: boolean };

export function addLeaderboardCommand(program: Command): void {
  const command = program
    .command("leaderboard")
    .option("--benchmark <id>", "that benchmark's results alone")
    .option("--compare <systems...>", "two rows task by task, each by a part of its name")
    .option("--best", "compare their best candidates, not the selected ones");
  addTableFlags(command).action((flags: LeaderboardFlags) =>
    withWorkbench(async ({ store }) => {
      const entries = collectEntries(store, flags.benchmark);
      const boards = buildBoards(entries);
      await saveTables(boards, flags);
      if (flags.compare) compare(entries, boards, flags);
      else printResult(asJson(boards, flags), () => formatBoards(boards, flags));
    }),
  );
}

function compare(entries: Entry[], boards: Board[], { compare: names = [], best }: LeaderboardFlags): void {
  if (names.length !== 2) throw new InputError("--compare takes two systems.");
  const comparisons = boards.flatMap((board) => {
    const [a, b] = names
      .map((name) => findRow(board, name))
      .map((row) => row && entriesOfRow(entries, board.id, row));
    if (!a || !b) return [];
    const comparison = compareRows(a, b, best ? "best" : "selected");
    const missing = describeMissingFiles(comparison.tasks.map(({ task }) => task));
    const notes = [missing && `§ ${missing}`, describeDifferences(board)].filter((note) => note !== false);
    return { table: describeBoard(board), ...comparison, notes };
  });
  if (comparisons.length === 0)
    throw new InputError(
      `No table has both "${names[0]}" and "${names[1]}". \`gymbal leaderboard\` shows the rows.`,
    );
  printResult({ comparisons }, () =>
    comparisons.map((one) => [one.table, formatComparison(one), ...one.notes].join("\n")).join("\n\n"),
  );
}

function findRow({ rows }: Board, name: string): string | undefined {
  const exact = rows.filter(({ system }) => system === name);
  const found =
    exact.length > 0 ? exact : rows.filter(({ system }) => system.toLowerCase().includes(name.toLowerCase()));
  if (found.length > 1)
    throw new InputError(
      `"${name}" could be ${found.map(({ system }) => `"${system}"`).join(" or ")}. Give more of the name.`,
    );
  return found[0]?.id;
}

function formatComparison({ a, b, tasks, metrics }: Comparison): string {
  const head = [
    "Task",
    ...metrics.flatMap(({ metric }) => [`${METRIC_TITLES[metric]} A`, `${METRIC_TITLES[metric]} B`]),
  ];
  const rows = tasks.map((one) => [
    one.task.id + (one.task.missingFiles ? " §" : ""),
    ...metrics.flatMap(({ metric }) => [one.a, one.b].map((side) => formatMetric(metricValue(side, metric)))),
  ]);
  return [`A: ${a}`, `B: ${b}`, "", formatTable(head, rows), "", ...metrics.map(describeDifference)].join(
    "\n",
  );
}
