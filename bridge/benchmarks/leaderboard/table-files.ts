import { columnsOf, familySpans, titleOf, unitOf } from "../../analysis/leaderboard.ts";
import { REFERENCES } from "../../analysis/published.ts";
import {
  type Board,
  Choice,
  type Column,
  type Reference,
  type Row,
  type TableFormat,
} from "../../protocol/leaderboard.ts";
import { FAMILY_TITLES } from "../../protocol/task.ts";
import { toCsv } from "../../support/csv.ts";
import { type Grid, gridOf, referenceGrid, type TableOptions } from "./grid.ts";

export function exportBoards(boards: Board[], format: TableFormat, options: TableOptions): string {
  if (format === "csv") return asCsv(boards, options);
  if (format === "json") return `${JSON.stringify({ version: 1, ...asJson(boards, options) }, null, 2)}\n`;
  const grids = [
    ...boards.flatMap((board) => Choice.options.map((choice) => gridOf(board, choice, options))),
    ...referencesBeside(boards, options).map(referenceGrid),
  ];
  return grids.map(format === "md" ? asMarkdown : asLatex).join("\n");
}

/** An export holds published figures only beside results on their own suite. */
function referencesBeside(boards: Board[], { published }: TableOptions): Reference[] {
  return published ? REFERENCES.filter(({ suite }) => boards.some((board) => board.suite === suite)) : [];
}

export function asJson(boards: Board[], { published }: TableOptions) {
  if (published) return { boards, references: REFERENCES };
  return { boards: boards.map((board) => ({ ...board, published: [] })) };
}

const CSV_HEAD =
  "suite,resolution,samples,denoise,blender,device,system,kind,ran,family,choice,metric,mean,low,high,tasks,blank,pixel_is_oracle,source,protocol,missing_files,gymbal,sandbox,differences";

/** One unscaled figure a row, of every metric. */
function asCsv(boards: Board[], options: TableOptions): string {
  const measured = boards.flatMap(({ suite, settings, environment, families, rows, differences }) => {
    const { resolution, samples, denoise } = settings;
    const conditions = [suite, resolution, samples, denoise, environment.blender, environment.device];
    const sandbox = environment.sandbox === null ? "none" : environment.sandbox;
    const more = [environment.gymbal, sandbox, differences.join("; ")];
    return csvFigures(rows, columnsOf(families, true)).map((figure) => [...conditions, ...figure, ...more]);
  });
  const published = referencesBeside(boards, options).flatMap(({ suite, rows, columns }) =>
    csvFigures(rows, columns).map((figure) => [
      suite,
      null,
      null,
      null,
      null,
      null,
      ...figure,
      null,
      null,
      null,
    ]),
  );
  return toCsv(CSV_HEAD.split(","), [...measured, ...published]);
}

function csvFigures(rows: Row[], columns: Column[]) {
  return rows.flatMap(({ system, kind, ran, cells, source, protocol }) =>
    columns.flatMap(({ family, metric }) =>
      Choice.options.flatMap((choice) => {
        const cell = cells[family];
        const estimate = cell?.[choice][metric];
        if (!cell || (!estimate && !cell.blank)) return [];
        const [low, high] = estimate?.interval ?? [];
        const figures = [estimate?.mean, low, high, estimate?.tasks || null];
        const remarks = [
          cell.blank,
          cell.pixelIsOracle ?? false,
          source,
          protocol,
          cell.missingFiles ?? false,
        ];
        return [[system, kind, ran, family, choice, metric, ...figures, ...remarks]];
      }),
    ),
  );
}

const oneLine = (text: string): string => text.replace(/[\s\p{Cc}]+/gu, " ");

function escapeMarkdown(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>|&~$#]/g, "\\$&");
}

function asMarkdown({ title, description, columns, countTitles, lines, notes }: Grid): string {
  const titles = columns.map((column) =>
    `${FAMILY_TITLES[column.family]} ${titleOf(column)} ${unitOf(column)}`.trim(),
  );
  const head = ["System", ...titles, ...countTitles];
  const body = lines.map(({ name, cells, counts }) => [
    escapeMarkdown(name),
    ...cells.map(
      ({ text, interval, best }) => (best ? `**${text}**` : text) + (interval ? ` (${interval})` : ""),
    ),
    ...counts,
  ]);
  const table = [head, head.map((_, index) => (index ? "--:" : ":--")), ...body].map(
    (row) => `| ${row.join(" | ")} |`,
  );
  return [
    `**${title}.** ${escapeMarkdown(description)}`,
    "",
    ...table,
    "",
    escapeMarkdown(notes.join(" ")),
    "",
  ].join("\n");
}

const LATEX: Record<string, string> = {
  "\\": "\\textbackslash{}",
  "~": "\\textasciitilde{}",
  "^": "\\textasciicircum{}",
  "<": "\\textless{}",
  ">": "\\textgreater{}",
  "|": "\\textbar{}",
  "×": "$\\times$",
  "†": "$^\\dagger$",
  "‡": "$^\\ddagger$",
  "§": "$^\\S$",
  "–": "--",
};

function escapeLatex(text: string): string {
  return oneLine(text).replace(/[\\~^<>|×†‡§–&%$#_{}]/g, (sign) => LATEX[sign] ?? `\\${sign}`);
}

function latexHead(column: Column): string {
  const unit = column.power ? `$10^{${column.power}}$` : escapeLatex(unitOf(column));
  return titleOf(column) + (unit && ` (${unit})`);
}

function asLatex({ title, description, columns, countTitles, lines, notes }: Grid): string {
  const row = (cells: string[]): string => `${cells.join(" & ")} \\\\`;
  const spans = familySpans(columns).map(({ family, span }) => {
    const first = columns.findIndex((column) => column.family === family) + 2;
    return {
      title: `\\multicolumn{${span}}{c}{${FAMILY_TITLES[family]}}`,
      rule: `\\cmidrule(lr){${first}-${first + span - 1}}`,
    };
  });
  const body = lines.map(({ name, cells, counts }) =>
    row([
      // Braces keep a leading [ or * from being read as part of the line break before it.
      `{${escapeLatex(name)}}`,
      ...cells.map(({ text, interval, best }) => {
        const figure = best ? `\\textbf{${escapeLatex(text)}}` : escapeLatex(text);
        return interval ? `${figure} {\\scriptsize(${escapeLatex(interval)})}` : figure;
      }),
      ...counts.map(escapeLatex),
    ]),
  );
  return [
    "% Needs \\usepackage{booktabs,graphicx}",
    "\\begin{table*}",
    "\\centering",
    "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%",
    `\\begin{tabular}{l${"r".repeat(columns.length + countTitles.length)}}`,
    "\\toprule",
    row(["", ...spans.map(({ title }) => title), ...countTitles.map(() => "")]),
    spans.map(({ rule }) => rule).join(" "),
    row(["System", ...columns.map(latexHead), ...countTitles]),
    "\\midrule",
    ...body,
    "\\bottomrule",
    "\\end{tabular}}",
    `\\caption{${escapeLatex([`${title}.`, description, ...notes].join(" "))}}`,
    "\\end{table*}",
    "",
  ].join("\n");
}
