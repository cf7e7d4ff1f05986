import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useMemo } from "react";
import { diagnose, type Finding } from "../../bridge/analysis/diagnosis.ts";
import type {
  Explanation,
  GoalValues,
  LightShare,
  RunCauses,
  SurfaceMap,
} from "../../bridge/protocol/explanation.ts";
import type { RunNode, RunState } from "../../bridge/protocol/run-state.ts";
import { getJson, url } from "../client/http.ts";
import { IS_PAGE } from "../client/packs.ts";
import { useApi } from "../client/queries.ts";
import type { Probe } from "../compare/settings.ts";
import { createStore } from "../kit/store.ts";

const FOREVER = Number.POSITIVE_INFINITY;
const NEXT_PART_MS = 100;
const LIVE_MS = 3000;

/** By run, the causes that any panel has asked for so far. */
const knownCauses = createStore<Record<string, RunCauses["nodes"]>>({});

function rememberCauses(runId: string, nodes: RunCauses["nodes"]): void {
  const known = knownCauses.get();
  knownCauses.set({ ...known, [runId]: { ...known[runId], ...nodes } });
}

/** A run's findings, with the causes that have been traced. It starts no tracing itself. */
export function useFindings(runId: string, run: RunState): Finding[] {
  const causes = knownCauses.useValue()[runId];
  return useMemo(() => diagnose(run, causes), [run, causes]);
}

/** Whether a node's script is known to run, so that its scene can be traced. */
export function hasScene(node: RunNode): boolean {
  return node.script !== null && node.rendering !== null && !node.error;
}

/** What a node changed from its parent, and why an edit failed. */
export function useExplanation(runId: string, node: RunNode, wanted = true) {
  const path = url`/api/runs/${runId}/nodes/${node.id}/explanation`;
  return useQuery({
    queryKey: [path],
    queryFn: async ({ signal }) => {
      const explanation = await getJson<Explanation>(path, signal);
      rememberCauses(runId, { [node.id]: explanation.causes });
      return explanation;
    },
    enabled: wanted && node.parent !== null && hasScene(node),
    staleTime: FOREVER,
  });
}

/** While a person is the verifier. Any run but a finished one can be resumed, and then asks for more verdicts. */
export function hidesGoal({ config, status }: RunState): boolean {
  return config.verifier === "person" && status !== "finished";
}

/** Which object and material each pixel shows, in the node's render or that of `of`. A null camera waits. */
export function useSurfaces(runId: string, node: RunNode, camera: string | null, of = node.id) {
  const path =
    camera !== null && hasScene(node)
      ? url`/api/runs/${runId}/nodes/${node.id}/surfaces?camera=${camera}&of=${of}`
      : null;
  return useApi<SurfaceMap>(path, { staleTime: FOREVER });
}

/** What lights a place in the node's render or that of `of`. With no place it waits. */
export function useLightShares(runId: string, node: RunNode, place: Probe | undefined, of = node.id) {
  const [x = "", y = ""] = [place?.x.toFixed(3), place?.y.toFixed(3)];
  const path =
    place && url`/api/runs/${runId}/nodes/${node.id}/lights?camera=${place.camera}&x=${x}&y=${y}&of=${of}`;
  return useApi<LightShare[]>(IS_PAGE ? null : (path ?? null), { staleTime: FOREVER });
}

/** Asks again until nothing is pending, and from time to time while more nodes can come. */
export function useInParts<Answer extends { pending: number }>(
  path: string,
  { wanted, running }: { wanted: boolean; running: boolean },
  onPart?: (answer: Answer) => void,
) {
  return useQuery({
    // The end of a run changes the key, so that its last nodes are asked for.
    queryKey: ["traced", path, running],
    queryFn: async ({ signal }) => {
      const answer = await getJson<Answer>(path, signal);
      onPart?.(answer);
      return answer;
    },
    enabled: wanted,
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => !state.error && (state.data?.pending ? NEXT_PART_MS : running && LIVE_MS),
  });
}

export function useRunCauses(runId: string, run: RunState, wanted: boolean) {
  const options = { wanted, running: run.status === "running" };
  return useInParts<RunCauses>(url`/api/runs/${runId}/causes`, options, ({ nodes }) =>
    rememberCauses(runId, nodes),
  );
}

export function useGoalValues(runId: string, run: RunState) {
  const options = { wanted: true, running: run.status === "running" };
  return useInParts<GoalValues>(url`/api/runs/${runId}/goal-values`, options);
}
