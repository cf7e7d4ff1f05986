import { Hand, Trash } from "lucide-react";
import { formatDollars } from "../../bridge/protocol/benchmark.ts";
import { METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import type { RunSummary } from "../../bridge/protocol/run-summary.ts";
import { presentMetrics } from "../../bridge/protocol/scores.ts";
import { runLink } from "../client/links.ts";
import { Badge, StatusBadge } from "../kit/badge.tsx";
import { IconButton } from "../kit/button.tsx";
import { formatDate } from "../kit/format.ts";
import { MetricChange } from "../kit/metric.tsx";
import { describeSystem } from "../kit/names.ts";
import { Table } from "../kit/table.tsx";
import { RunLink } from "./run-link.tsx";
import "./run-table.css";

export function RunTable({ runs, onDelete }: { runs: RunSummary[]; onDelete: (run: RunSummary) => void }) {
  const metrics = presentMetrics(runs.map(({ selected }) => selected));
  return (
    <Table label="Runs">
      <thead>
        <tr>
          <th>Task</th>
          <th>Status</th>
          {metrics.map((metric) => (
            <th key={metric} title="The selected script's, and its change from the start">
              {METRIC_TITLES[metric]}
            </th>
          ))}
          <th className="numeric" title="Scripts that ran without an error">
            Ran
          </th>
          <th className="numeric">Queries</th>
          <th className="numeric">Started</th>
          <th>
            <span className="visually-hidden">Actions</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {runs.map((run) => (
          <tr key={run.id} className="run-row">
            <td>
              <RunLink
                href={runLink(run.id)}
                task={run.task}
                picture={run.thumbnail}
                system={describeSystem(run)}
              />
            </td>
            <td>
              <span className="run-row-badges">
                <StatusBadge status={run.status} />
                {run.assisted && (
                  <Badge tone="warning" icon={Hand}>
                    Assisted
                  </Badge>
                )}
                {Object.keys(run.tags)
                  .filter((tag) => tag === "benchmark" || tag === "study")
                  .map((tag) => (
                    <Badge key={tag}>{tag}</Badge>
                  ))}
              </span>
            </td>
            {metrics.map((metric) => (
              <td key={metric}>
                <MetricChange metric={metric} from={run.start} to={run.selected} />
              </td>
            ))}
            <td className="numeric">
              {run.ran} <span className="muted">of {run.candidates}</span>
            </td>
            <td className="numeric">
              {run.usage.generation + run.usage.verification}
              {run.usage.cost > 0 && <div className="muted small">{formatDollars(run.usage.cost)}</div>}
            </td>
            <td className="numeric muted">{formatDate(run.createdAt)}</td>
            <td className="numeric">
              <IconButton size="small" icon={Trash} label="Delete run" onClick={() => onDelete(run)} />
            </td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
