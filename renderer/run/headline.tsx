import { Hand } from "lucide-react";
import { workUnderWay } from "../../bridge/protocol/activity.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { Badge, StatusBadge } from "../kit/badge.tsx";
import { describeSystem } from "../kit/names.ts";
import { Spinner } from "../kit/progress.tsx";
import { useAgent } from "../setup/agent-picker.tsx";

export function Headline({ run }: { run: RunState }) {
  const verifier = useAgent("verifier", run.config.verifier);
  const finishing = run.status === "paused" && workUnderWay(run);
  return (
    <>
      <span className="row" role="status" aria-label="Run status">
        {finishing ? (
          <Badge tone="accent" title="Work that has begun is finished and kept. Then the run holds.">
            <Spinner size={11} />
            Pausing
          </Badge>
        ) : (
          <StatusBadge status={run.status} />
        )}
        {run.status === "paused" && (finishing || run.next) && (
          <span className="small">{finishing ? `after ${finishing}` : `before the ${run.next}`}</span>
        )}
      </span>
      {run.tags.example && (
        <Badge title="An example that ships with Gymbal. A model wrote its replies, through a local relay.">
          Recorded, model-written
        </Badge>
      )}
      {run.interventions.length > 0 && (
        <Badge tone="warning" icon={Hand} title="A person changed the course of this run. See Interventions.">
          Assisted
        </Badge>
      )}
      {run.kind === "search" && verifier?.readsScores && (
        <Badge tone="warning" title={verifier.summary}>
          {verifier.label}
        </Badge>
      )}
      <span className="truncate small" title={describeSystem(run)}>
        {describeSystem(run)}
      </span>
    </>
  );
}
