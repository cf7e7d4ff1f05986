import { useState } from "react";
import { Link } from "wouter";
import { describeDifference } from "../../bridge/analysis/leaderboard.ts";
import { formatMetric, METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import type { Board, Choice, Comparison } from "../../bridge/protocol/leaderboard.ts";
import { isBetter, metricValue } from "../../bridge/protocol/scores.ts";
import { runLink, sideBySideLink } from "../client/links.ts";
import { useApi } from "../client/queries.ts";
import { Dialog } from "../kit/dialog.tsx";
import { Field, Select } from "../kit/form.tsx";
import { Loaded, Notice } from "../kit/states.tsx";
import { Table } from "../kit/table.tsx";
import { shortName } from "./entry-table.tsx";
import "../setup/field-row.css";

const SIDES = ["a", "b"] as const;

export function CompareDialog({
  board,
  query,
  choice,
  onClose,
}: {
  board: Board;
  query: string;
  choice: Choice;
  onClose: () => void;
}) {
  const [start, first = start, second = start] = board.rows.map(({ id }) => id);
  const [rows, setRows] = useState({ a: first, b: second });
  const comparison = useApi<Comparison>(
    `/api/leaderboard/compare?${query}&a=${rows.a}&b=${rows.b}&choice=${choice}`,
  );
  return (
    <Dialog
      title="Compare task by task"
      description={`Unscaled scores of the ${choice} candidate. The better is in bold.`}
      width={1040}
      onClose={onClose}
    >
      <div className="field-row">
        {SIDES.map((side) => (
          <Field key={side} label={`System ${side.toUpperCase()}`}>
            <Select value={rows[side]} onChange={({ target }) => setRows({ ...rows, [side]: target.value })}>
              {board.rows.map(({ id, system }) => (
                <option key={id} value={id}>
                  {system}
                </option>
              ))}
            </Select>
          </Field>
        ))}
      </div>
      <Loaded query={comparison}>
        {(found) =>
          found.tasks.length > 0 ? (
            <TaskByTask {...found} />
          ) : (
            <Notice>These two have no task in common.</Notice>
          )
        }
      </Loaded>
    </Dialog>
  );
}

function TaskByTask({ tasks, metrics }: Comparison) {
  const columns = metrics.flatMap(({ metric }) =>
    SIDES.map((side) => ({ metric, side, title: `${METRIC_TITLES[metric]} ${side.toUpperCase()}` })),
  );
  return (
    <>
      {metrics.map((one) => (
        <p key={one.metric}>{describeDifference(one)}</p>
      ))}
      <Table label="Task by task">
        <thead>
          <tr>
            <th>Task</th>
            {columns.map(({ title }) => (
              <th key={title} className="numeric">
                {title}
              </th>
            ))}
            <th>Watch</th>
          </tr>
        </thead>
        <tbody>
          {tasks.map((pair) => (
            <tr key={pair.task.id}>
              <td>{shortName(pair.task)}</td>
              {columns.map(({ metric, side, title }) => {
                const [value, other, run] = [
                  metricValue(pair[side], metric),
                  metricValue(pair[side === "a" ? "b" : "a"], metric),
                  pair.runs[side],
                ];
                return (
                  <td
                    key={title}
                    className="numeric"
                    data-best={value !== null && other !== null && isBetter(metric, value, other)}
                  >
                    {run && value !== null ? (
                      <Link href={runLink(run)}>{formatMetric(value)}</Link>
                    ) : (
                      formatMetric(value)
                    )}
                  </td>
                );
              })}
              <td>
                {pair.runs.a && pair.runs.b && (
                  <Link href={sideBySideLink([pair.runs.a, pair.runs.b])}>Side&nbsp;by&nbsp;side</Link>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </Table>
    </>
  );
}
