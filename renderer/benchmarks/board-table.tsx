import { familySpans, ROW_LABELS, readCell, titleOf, unitOf } from "../../bridge/analysis/leaderboard.ts";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import type { Choice, Column, Row } from "../../bridge/protocol/leaderboard.ts";
import { FAMILY_TITLES, type Family } from "../../bridge/protocol/task.ts";
import { Badge } from "../kit/badge.tsx";
import { Table } from "../kit/table.tsx";
import { Words } from "../kit/words.tsx";
import "./benchmarks.css";

interface BoardTableProps {
  label: string;
  rows: Row[];
  columns: Column[];
  choice?: Choice;
  intervals?: boolean;
  onOpen?: (row: Row, family: Family) => void;
}

const keyOf = ({ family, metric }: Column) => `${family} ${metric}`;

/** As many as the paper's table has. More do not fit a laptop's screen. */
const MOST_COLUMNS = 13;

/** A wide table is split between families, into parts that stand one below the other. */
export function BoardTable({ label, columns, ...rest }: BoardTableProps) {
  const parts: Column[][] = [];
  for (const { family, span } of familySpans(columns)) {
    const own = columns.filter((column) => column.family === family);
    const last = parts.at(-1);
    if (last && last.length + span <= MOST_COLUMNS) last.push(...own);
    else parts.push(own);
  }
  return parts.map((part, index) => (
    <Part
      key={part[0]?.family}
      label={index === 0 ? label : `${label}, part ${index + 1}`}
      columns={part}
      hasTotals={index === parts.length - 1}
      {...rest}
    />
  ));
}

function Part({
  label,
  rows,
  columns,
  choice = "selected",
  intervals,
  onOpen,
  hasTotals,
}: BoardTableProps & { hasTotals: boolean }) {
  const allTasks = rows[0]?.tasks ?? 0;
  const measured = hasTotals && rows.some(({ kind }) => kind !== "published");
  const isFirst = (column: Column) => columns.find(({ family }) => family === column.family) === column;

  function cell(row: Row, column: Column) {
    const { text, interval, marks, best } = readCell(rows, row, column, choice);
    const figure = (
      <>
        <span data-best={best} className={text === "n/a" ? "muted" : undefined}>
          {text === "inf" ? formatMetric(Number.POSITIVE_INFINITY) : text}
          {marks && <sup>{marks}</sup>}
        </span>
        {intervals && interval && <small className="muted">{interval}</small>}
      </>
    );
    if (row.kind === "published" || !row.cells[column.family]) return <div>{figure}</div>;
    return (
      <button
        type="button"
        title={`Open the ${FAMILY_TITLES[column.family].toLowerCase()} runs`}
        onClick={() => onOpen?.(row, column.family)}
      >
        {figure}
      </button>
    );
  }

  return (
    <div className="board">
      <Table label={label}>
        <thead>
          <tr>
            <th rowSpan={2}>System</th>
            {familySpans(columns).map(({ family, span }) => (
              <th key={family} scope="colgroup" colSpan={span} data-first="true">
                {FAMILY_TITLES[family]}
              </th>
            ))}
            {measured && (
              <>
                <th rowSpan={2} className="numeric" data-first="true">
                  Tasks
                </th>
                <th rowSpan={2} className="numeric">
                  Ran
                </th>
              </>
            )}
          </tr>
          <tr>
            {columns.map((column) => (
              <th key={keyOf(column)} className="numeric" data-first={isFirst(column)}>
                {titleOf(column)}
                <small>{unitOf(column) || "\u00a0"}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id} data-kind={row.kind}>
              <th scope="row">
                <Words>{row.system}</Words>{" "}
                {ROW_LABELS[row.kind] && (
                  <Badge tone={row.kind === "published" ? "neutral" : "warning"}>
                    {ROW_LABELS[row.kind]}
                  </Badge>
                )}
              </th>
              {columns.map((column) => (
                <td key={keyOf(column)} className="numeric board-cell" data-first={isFirst(column)}>
                  {cell(row, column)}
                </td>
              ))}
              {measured && (
                <>
                  <td className="numeric" data-first="true">
                    {row.kind !== "published" &&
                      (row.tasks < allTasks ? `${row.tasks} of ${allTasks}` : row.tasks)}
                  </td>
                  <td className="numeric">{row.ran !== null && `${Math.round(row.ran * 100)}%`}</td>
                </>
              )}
            </tr>
          ))}
        </tbody>
      </Table>
    </div>
  );
}
