import type { ReactNode } from "react";
import { useStatus } from "../client/queries.ts";
import { Progress } from "../kit/progress.tsx";

/** What the bridge is busy with, or `label` until it says. */
export function WorkProgress({ label, action }: { label: string; action?: ReactNode }) {
  const { message = label, fraction } = useStatus().data?.progress ?? {};
  return (
    <div className="stack" role="status">
      <div className="row">
        <span className="grow muted">
          {message}
          {fraction === undefined ? "…" : `: ${Math.floor(fraction * 100)}%`}
        </span>
        {action}
      </div>
      <Progress label={label} value={fraction} />
    </div>
  );
}
