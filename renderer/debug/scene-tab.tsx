import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Box } from "lucide-react";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import { decodeGeometry } from "../../bridge/protocol/geometry.ts";
import type { RunNode, RunState } from "../../bridge/protocol/run-state.ts";
import { blobUrl, request } from "../client/http.ts";
import { Empty, Loaded } from "../kit/states.tsx";
import { SceneCompare } from "../scene/scene-compare.tsx";

export function SceneTab({ run, node }: { run: RunState; node: RunNode }) {
  const scene = node.rendering?.geometry;
  if (scene) return <LoadedScene scene={scene} goal={run.goal?.geometry ?? null} />;
  const absent = node.score
    ? "None was recorded for this node."
    : "It shows here once the node has been rendered in full.";
  return (
    <Empty icon={Box} title="No geometry">
      {node.error ? "This candidate failed, so it left no scene." : absent}
    </Empty>
  );
}

function LoadedScene({ scene, goal }: { scene: BlobRef; goal: BlobRef | null }) {
  const query = useQuery({
    queryKey: ["geometry", scene, goal],
    queryFn: async ({ signal }) => {
      const [ours, theirs] = await Promise.all([
        load(scene, signal),
        goal === null ? null : load(goal, signal),
      ]);
      return { scene: ours, goal: theirs };
    },
    // The canvas lives on from node to node, and with it the viewpoint.
    placeholderData: keepPreviousData,
    structuralSharing: false,
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 10_000,
  });
  return (
    <Loaded query={query} label="Loading the geometry…">
      {(geometry) => <SceneCompare {...geometry} />}
    </Loaded>
  );
}

async function load(ref: BlobRef, signal: AbortSignal) {
  const response = await request(blobUrl(ref), { signal });
  return decodeGeometry(new Uint8Array(await response.arrayBuffer()));
}
