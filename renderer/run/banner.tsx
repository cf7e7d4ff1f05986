import type { RunState } from "../../bridge/protocol/run-state.ts";
import { Notice } from "../kit/states.tsx";

interface BannerProps {
  run: RunState;
  reconnecting: boolean;
  /** A node that the address names and the run lacks. */
  missing: string | null;
}

export function Banner({ run, reconnecting, missing }: BannerProps) {
  const { message } = run;
  return (
    <div className="banner">
      {reconnecting && <Notice tone="warning">The connection to Gymbal is lost. Trying again…</Notice>}
      {message && <Notice tone={run.status === "failed" ? "danger" : "warning"}>{message}</Notice>}
      {missing && <Notice>This run has no node “{missing}”.</Notice>}
    </div>
  );
}
