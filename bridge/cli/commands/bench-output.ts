import { extname, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { describeBoard, titleOf, unitOf } from "../../analysis/leaderboard.ts";
import { REFERENCES } from "../../analysis/published.ts";
import { type Grid, gridOf, referenceGrid, type TableOptions } from "../../benchmarks/leaderboard/grid.ts";
import { exportBoards } from "../../benchmarks/leaderboard/table-files.ts";
import { METRICS, TABLE_METRIC_NAMES } from "../../protocol/evaluation.ts";
import { type Board, TableFormat } from "../../protocol/leaderboard.ts";
import { FAMILY_TITLES } from "../../protocol/task.ts";
import { writeAtomically } from "../../support/files.ts";
import { formatTable } from "../output.ts";

export interface TableFlags extends TableOptions {
  export?: { path: string; format: TableFormat }[];
}

export function addTableFlags(command: Command): Command {
  const labels = TABLE_METRIC_NAMES.map((name) => METRICS[name].label);
  return command
    .option("--intervals", "show 95% confidence intervals")
    .option("--all-metrics", `show every metric, not only the paper's: ${labels.join(", ")}`)
    .option("--published", "show published results on the official set, each with its source and protocol")
    .option("--export <file>", "write the table as .csv, .md, .tex or .json; may be repeated", addExport);
}

function addExport(path: string, earlier: TableFlags["export"] = []): TableFlags["export"] {
  const format = TableFormat.safeParse(extname(path).slice(1).toLowerCase()).data;
  if (!format) throw new InvalidArgumentError("End its name in .csv, .md, .tex or .json.");
  return [...earlier, { path: resolve(path), format }];
}

export async function saveTables(boards: Board[], flags: TableFlags): Promise<void> {
  if (flags.published && !boards.some(({ published }) => published.length > 0)) {
    console.error("Published figures are for the official set, so they are not shown beside these tasks.");
  }
  for (const { path, format } of flags.export ?? []) {
    await writeAtomically(path, exportBoards(boards, format, flags));
    console.error(`Wrote ${path}`);
  }
}

export function formatBoards(boards: Board[], options: TableOptions): string {
  const measured = boards.map((board) => {
    const [selected, best] = [gridOf(board, "selected", options), gridOf(board, "best", options)];
    const tables = [selected, best].map((grid) => formatGrid(grid, grid.title));
    return [describeBoard(board), ...tables, selected.notes.join("\n")];
  });
  const published = (options.published ? REFERENCES : [])
    .map(referenceGrid)
    .map((grid) => [`${grid.title}\n${grid.description}`, formatGrid(grid, ""), grid.notes.join("\n")]);
  return [boards.length > 0 ? measured : "There are no results yet.", published].flat(2).join("\n\n");
}

function formatGrid({ columns, countTitles, lines }: Grid, corner: string): string {
  const head = columns.map((column) => {
    const own = columns.filter(({ family }) => family === column.family);
    const title = FAMILY_TITLES[column.family];
    // A family's title is spread over its columns, one word in each.
    const word = own.length > 1 ? (title.split(" ")[own.indexOf(column)] ?? "") : title;
    return [word, titleOf(column), unitOf(column)].join("\n");
  });
  return formatTable(
    [corner, ...head, ...countTitles.map((title) => `\n${title}`)],
    lines.map(({ name, cells, counts }) => [
      name,
      ...cells.map(({ text, interval }) => (interval ? `${text}\n${interval}` : text)),
      ...counts,
    ]),
  );
}
