import type { RunState } from "../../bridge/protocol/run-state.ts";
import { Button } from "../kit/button.tsx";
import { Notice } from "../kit/states.tsx";
import { useRunView } from "./view.ts";
import "./banner.css";

interface BannerProps {
  run: RunState;
  reconnecting: boolean;
  /** A node that the address names and the run lacks. */
  missing: string | null;
}

export function Banner({ run, reconnecting, missing }: BannerProps) {
  const { steerable, control } = useRunView();
  const { message, limit } = run;
  // With no new limits the bridge refuses, and names those that it needs.
  const raise = limit && steerable && (
    <Button size="small" onClick={() => control({ action: "raise", limits: {} })}>
      Raise the limit…
    </Button>
  );
  return (
    <div className="banner">
      {reconnecting && <Notice tone="warning">The connection to Gymbal is lost. Trying again…</Notice>}
      {message && (
        <Notice tone={run.status === "failed" ? "danger" : "warning"} action={raise}>
          {message}
        </Notice>
      )}
      {missing && <Notice>This run has no node “{missing}”.</Notice>}
    </div>
  );
}
