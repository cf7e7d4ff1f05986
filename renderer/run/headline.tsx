import { Hand } from "lucide-react";
import { isSimulated } from "../../bridge/protocol/benchmark.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { Badge, StatusBadge } from "../kit/badge.tsx";
import { describeSystem } from "../kit/names.ts";

export function Headline({ run }: { run: RunState }) {
  return (
    <>
      <span className="row" role="status" aria-label="Run status">
        <StatusBadge status={run.status} />
        {run.status === "paused" && run.next && <span className="small">before the {run.next}</span>}
      </span>
      {run.interventions.length > 0 && (
        <Badge tone="warning" icon={Hand} title="A person changed the course of this run. See Interventions.">
          Assisted
        </Badge>
      )}
      {run.kind === "search" && run.config.verifier === "oracle" && (
        <Badge tone="warning" title="The verifier read the true scores.">
          Oracle
        </Badge>
      )}
      {run.kind === "search" && isSimulated(run.config.verifier) && (
        <Badge tone="warning" title="The verifier read the true scores, and erred at random.">
          Simulated
        </Badge>
      )}
      <span className="truncate small">{describeSystem(run)}</span>
    </>
  );
}
