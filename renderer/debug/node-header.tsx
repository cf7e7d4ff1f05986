import type { RunNode, RunState } from "../../bridge/protocol/run-state.ts";
import { Badge } from "../kit/badge.tsx";
import { MetricList } from "./metric-list.tsx";

interface NodeHeaderProps {
  run: RunState;
  node: RunNode;
  onSelect(node: string): void;
}

const PENDING: Partial<Record<RunNode["state"], string>> = {
  waiting: "Waiting",
  brainstorm: "Brainstorming",
  edit: "Editing",
  fit: "Fitting",
  proposed: "Waiting to render",
  render: "Rendering",
  rendered: "Finishing",
};

export function NodeHeader({ run, node, onSelect }: NodeHeaderProps) {
  const parent = node.parent === null ? undefined : run.nodes.get(node.parent);
  const mode = node.iteration === null ? null : run.iterations.get(node.iteration)?.mode;
  const source = node.revises ?? node.parent;
  const foul = node.score?.disqualified;
  return (
    <header className="inspector-header">
      <div>
        <div className="row">
          <h2>{node.origin === "start" ? "Start" : `Node ${node.id}`}</h2>
          {run.selected === node.id && <Badge tone="success">Selected</Badge>}
          {node.error && <Badge tone="danger">Failed</Badge>}
          {foul && <Badge tone="danger">Does not count</Badge>}
          {PENDING[node.state] && <Badge tone="accent">{PENDING[node.state]}</Badge>}
        </div>
        {source === null ? (
          <p className="muted small">The scene before any edit</p>
        ) : (
          <p className="muted small">
            {node.revises ? "Revision of" : "From"}{" "}
            <button type="button" className="inspector-link" onClick={() => onSelect(source)}>
              {source}
            </button>
            {mode && !node.revises && ` · ${mode}`}
          </p>
        )}
      </div>
      {node.score && (
        <MetricList
          metrics={node.score.metrics}
          baseline={foul ? undefined : parent?.score?.metrics}
          baselineName={parent?.id}
          unavailable={run.task.reference ? {} : { ...node.score.unavailable, ...run.goal?.unavailable }}
        />
      )}
      {foul && (
        <p className="inspector-foul small">
          <strong>This is the raw score.</strong> Tables and rewards take it as no better than the start's.{" "}
          {foul}
        </p>
      )}
    </header>
  );
}
