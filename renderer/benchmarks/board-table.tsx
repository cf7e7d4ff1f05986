import {
  type Board,
  type Choice,
  COLUMN_TITLES,
  type Column,
  columnsOf,
  ROW_LABELS,
  type Row,
  readCell,
  superscript,
} from "../../bridge/protocol/leaderboard.ts";
import { FAMILY_TITLES, type Family } from "../../bridge/protocol/task.ts";
import { Badge } from "../kit/badge.tsx";
import { Table } from "../kit/table.tsx";
import "./benchmarks.css";

interface BoardTableProps {
  board: Board;
  rows: Row[];
  choice: Choice;
  intervals: boolean;
  onOpen: (row: Row, family: Family) => void;
}

const keyOf = ({ family, metric }: Column) => `${family} ${metric}`;

export function BoardTable({ board, rows, choice, intervals, onOpen }: BoardTableProps) {
  const columns = board.families.flatMap(columnsOf);
  const allTasks = board.rows[0]?.tasks ?? 0;

  function cell(row: Row, column: Column) {
    const { text, interval, partial, lowest } = readCell(board, row, column, choice);
    const figure = (
      <>
        <span data-lowest={lowest} className={text === "n/a" ? "muted" : undefined}>
          {text}
          {partial && <sup>†</sup>}
        </span>
        {intervals && interval && <small className="muted">{interval}</small>}
      </>
    );
    if (row.kind === "published" || !row.cells[column.family]) return <div>{figure}</div>;
    return (
      <button
        type="button"
        title={`Open the ${FAMILY_TITLES[column.family].toLowerCase()} runs`}
        onClick={() => onOpen(row, column.family)}
      >
        {figure}
      </button>
    );
  }

  return (
    <div className="board">
      <Table label="Leaderboard">
        <thead>
          <tr>
            <th rowSpan={2}>System</th>
            {board.families.map((family) => (
              <th key={family} scope="colgroup" colSpan={columnsOf(family).length} data-first="true">
                {FAMILY_TITLES[family]}
              </th>
            ))}
            <th rowSpan={2} className="numeric" data-first="true">
              Tasks
            </th>
            <th rowSpan={2} className="numeric">
              Ran
            </th>
          </tr>
          <tr>
            {columns.map((column) => (
              <th key={keyOf(column)} className="numeric" data-first={column.metric === "pl"}>
                {COLUMN_TITLES[column.metric]}
                <small>{column.power ? `×10${superscript(column.power)}` : "\u00a0"}</small>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.id} data-kind={row.kind}>
              <th scope="row">
                {row.system}{" "}
                {ROW_LABELS[row.kind] && (
                  <Badge tone={row.kind === "published" ? "neutral" : "warning"}>
                    {ROW_LABELS[row.kind]}
                  </Badge>
                )}
              </th>
              {columns.map((column) => (
                <td key={keyOf(column)} className="numeric board-cell" data-first={column.metric === "pl"}>
                  {cell(row, column)}
                </td>
              ))}
              <td className="numeric" data-first="true">
                {row.kind !== "published" &&
                  (row.tasks < allTasks ? `${row.tasks} of ${allTasks}` : row.tasks)}
              </td>
              <td className="numeric">{row.ran !== null && `${Math.round(row.ran * 100)}%`}</td>
            </tr>
          ))}
        </tbody>
      </Table>
    </div>
  );
}
