import { queryOptions } from "@tanstack/react-query";
import type { Evaluation } from "../../bridge/protocol/evaluation.ts";
import { send, url } from "../client/http.ts";

/** Renders and scores a script with a run's task and settings, and leaves the run as it is. */
export function trialQuery(runId: string, script: string | null) {
  return queryOptions({
    queryKey: ["trial", runId, script],
    queryFn: ({ signal }) => send<Evaluation>("POST", url`/api/runs/${runId}/try`, { script }, signal),
    enabled: script !== null,
    staleTime: Number.POSITIVE_INFINITY,
  });
}
