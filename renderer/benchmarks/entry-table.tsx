import { Link } from "wouter";
import { listFiles } from "../../bridge/analysis/conditions.ts";
import { METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import type { Choice, Entry, TaskRef } from "../../bridge/protocol/leaderboard.ts";
import { columnsFor } from "../../bridge/protocol/scores.ts";
import { MOST_RUNS, runLink, sideBySideLink } from "../client/links.ts";
import { MetricChange } from "../kit/metric.tsx";
import { Table } from "../kit/table.tsx";

/** A folder's id is its whole path. */
export function shortName({ id, suite }: TaskRef): string {
  return suite === "folder" ? (id.split(/[\\/]/).at(-1) ?? id) : id;
}

function TaskMarks({ task, entries }: { task: TaskRef; entries: Entry[] }) {
  const hasNamesake = entries.some(
    ({ task: other }) => other.id === task.id && other.hash && other.hash !== task.hash,
  );
  return (
    <>
      {hasNamesake && task.hash && <span className="muted small"> version {task.hash.slice(0, 6)}</span>}
      {task.missingFiles && <p className="muted small">§ Rendered without {listFiles(task.missingFiles)}</p>}
    </>
  );
}

export function EntryTable({ entries, choice }: { entries: Entry[]; choice: Choice }) {
  const hasRivals = entries.some(({ rivals }) => rivals);
  const columns = columnsFor(entries.map(({ start }) => start));
  return (
    <Table label="Runs">
      <thead>
        <tr>
          <th>Task</th>
          {["Seed", ...columns.map((name) => METRIC_TITLES[name]), "Scripts that ran"].map((head) => (
            <th key={head} className="numeric">
              {head}
            </th>
          ))}
          {hasRivals && <th>Watch</th>}
        </tr>
      </thead>
      <tbody>
        {entries.map(
          ({ run, task, system, seed, start, [choice]: metrics, ran, candidates, failure, kind, rivals }) => (
            <tr key={run ?? `${task.id} ${system} ${seed}`}>
              <td>
                {run ? <Link href={runLink(run)}>{shortName(task)}</Link> : shortName(task)}
                <TaskMarks {...{ task, entries }} />
                {failure && (
                  <p className="muted small">
                    {system} failed. {failure}
                  </p>
                )}
              </td>
              <td className="numeric">{seed}</td>
              {columns.map((name) => (
                <td key={name} className="numeric">
                  <MetricChange metric={name} from={start} to={metrics} />
                </td>
              ))}
              <td className="numeric">{kind !== "start" && `${ran} of ${candidates}`}</td>
              {rivals && (
                <td>
                  {run && (
                    <Link href={sideBySideLink([...new Set([run, ...rivals])].slice(0, MOST_RUNS))}>
                      Side&nbsp;by&nbsp;side
                    </Link>
                  )}
                </td>
              )}
            </tr>
          ),
        )}
      </tbody>
    </Table>
  );
}
