import { Box } from "lucide-react";
import { lazy } from "react";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import { Empty, Loaded } from "../kit/states.tsx";
import { useSelection } from "./selection.ts";
import type { InspectorTab, TabProps } from "./tab.ts";
import { useGeometry } from "./use-geometry.ts";

// three.js is loaded only once the tab is opened.
const SceneCompare = lazy(async () => ({
  default: (await import("../scene/scene-compare.tsx")).SceneCompare,
}));

export const sceneTab: InspectorTab = {
  name: "3d",
  label: "3D",
  shortcut: "2",
  Content: SceneTab,
  staysMounted: true,
};

function SceneTab(props: TabProps) {
  const { node } = props;
  const scene = node.rendering?.geometry;
  if (scene) return <LoadedScene {...props} scene={scene} />;
  const absent = node.score
    ? "None was recorded for this node."
    : "It shows here once the node has been rendered in full.";
  return (
    <Empty icon={Box} title="No geometry">
      {node.error ? "This candidate failed, so it left no scene." : absent}
    </Empty>
  );
}

function LoadedScene({ runId, run, node, scene }: TabProps & { scene: BlobRef }) {
  const { objects } = useSelection(runId, node).outlined;
  const query = useGeometry(scene, run.goal?.geometry ?? null);
  return (
    <Loaded query={query} label="Loading the geometry…">
      {(geometry) => (
        <SceneCompare
          {...geometry}
          aspect={run.task.aspect ?? 1}
          outlined={objects}
          stale={query.isPlaceholderData}
        />
      )}
    </Loaded>
  );
}
