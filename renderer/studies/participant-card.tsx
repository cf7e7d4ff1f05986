import { useState } from "react";
import { Link } from "wouter";
import { METRIC_TITLES, type MetricName } from "../../bridge/protocol/evaluation.ts";
import { columnsFor } from "../../bridge/protocol/scores.ts";
import {
  type AttemptRow,
  type AttemptStatus,
  isSubmitted,
  participantPath,
  type StudyReport,
} from "../../bridge/protocol/study.ts";
import { runLink } from "../client/links.ts";
import { CopyButton } from "../debug/copy-button.tsx";
import { Badge, type Tone } from "../kit/badge.tsx";
import { Checkbox } from "../kit/form.tsx";
import { formatClock, plural } from "../kit/format.ts";
import { MetricChange } from "../kit/metric.tsx";
import { taskName } from "../kit/names.ts";
import { Card } from "../kit/page.tsx";
import { Progress } from "../kit/progress.tsx";
import { Table } from "../kit/table.tsx";

const STATUSES: Record<AttemptStatus, [title: string, tone: Tone]> = {
  waiting: ["Not started", "neutral"],
  open: ["At work", "accent"],
  scoring: ["Scoring", "accent"],
  finished: ["Finished", "success"],
  failed: ["Not scored", "danger"],
  deleted: ["Run deleted", "neutral"],
};
const DISQUALIFIED = ["Disqualified", "warning"] as const;

export function ParticipantCard({ pseudonym, code, attempts }: StudyReport["participants"][number]) {
  const [all, setAll] = useState(false);
  const link = location.origin + participantPath(code);
  const submitted = attempts.filter(isSubmitted).length;
  const listed = attempts.filter(({ status }) => all || status !== "waiting");
  const columns = columnsFor(attempts.map(({ start }) => start ?? undefined));
  return (
    <Card
      flush
      title={pseudonym}
      description={`${submitted} of ${plural(attempts.length, "task")} submitted`}
      actions={
        <>
          <code className="muted truncate">{link}</code>
          <CopyButton label={`Copy the link of ${pseudonym}`} text={link} />
          <Checkbox label="All tasks" checked={all} onChange={setAll} />
        </>
      }
    >
      {submitted > 0 && <Progress label={`Progress of ${pseudonym}`} value={submitted / attempts.length} />}
      {listed.length > 0 && (
        <Table label={`Tasks of ${pseudonym}`}>
          <thead>
            <tr>
              <th>Task</th>
              <th>Status</th>
              {["Time", ...columns.map((name) => METRIC_TITLES[name])].map((title) => (
                <th key={title} className="numeric">
                  {title}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {listed.map((row) => (
              <Row key={row.task.id} {...row} columns={columns} />
            ))}
          </tbody>
        </Table>
      )}
    </Card>
  );
}

function Row({
  task,
  status,
  seconds,
  endedBy,
  run,
  start,
  submitted,
  error,
  disqualified,
  columns,
}: AttemptRow & { columns: readonly MetricName[] }) {
  const [title, tone] = disqualified ? DISQUALIFIED : STATUSES[status];
  const why = error ?? disqualified;
  return (
    <tr>
      <td title={task.id}>{run ? <Link href={runLink(run)}>{taskName(task)}</Link> : taskName(task)}</td>
      <td>
        <Badge tone={tone}>{title}</Badge>
        {endedBy === "clock" && <span className="muted small"> Time ran out</span>}
        {why && <p className="muted small cell-note">{why}</p>}
      </td>
      <td className="numeric">{seconds === null ? "–" : formatClock(seconds * 1000)}</td>
      {columns.map((name) => (
        <td key={name} className="numeric">
          <MetricChange metric={name} from={start} to={submitted} />
        </td>
      ))}
    </tr>
  );
}
