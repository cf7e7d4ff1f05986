import { Images } from "lucide-react";
import type { View } from "../../bridge/protocol/evaluation.ts";
import { START_NODE } from "../../bridge/protocol/events.ts";
import { GOAL_SCENE } from "../../bridge/protocol/explanation.ts";
import { blobUrl } from "../client/http.ts";
import type { CameraPictures, PictureRole } from "../compare/camera-pictures.ts";
import { ImageCompare } from "../compare/image-compare.tsx";
import type { Probe } from "../compare/settings.ts";
import { Empty } from "../kit/states.tsx";
import { PickedSurface } from "./picked-surface.tsx";
import { RenderOutline } from "./render-outline.tsx";
import { useSelection } from "./selection.ts";
import type { InspectorTab, TabProps } from "./tab.ts";
import { hasScene, hidesGoal } from "./tracing.ts";

export const compareTab: InspectorTab = {
  name: "compare",
  label: "Compare",
  shortcut: "1",
  Content: CompareTab,
  shows: "picture",
  staysMounted: true,
};

function CompareTab({ runId, run, node }: TabProps) {
  const { select } = useSelection(runId, node);
  const viewsOf = (id: string | null) => (id === null ? [] : (run.nodes.get(id)?.rendering?.views ?? []));
  const goal = run.goal?.views ?? [];
  const start = viewsOf(START_NODE);
  const parent = viewsOf(node.parent);
  const candidate = viewsOf(node.id);
  const inputCameras = run.config.inputCameras ?? run.task.inputCameras;
  const cameras = [...new Set([...start, ...candidate, ...goal].map(({ camera }) => camera))].map(
    (camera): CameraPictures => {
      const score = node.score?.views.find((view) => view.camera === camera);
      const url = (views: View[]) => pictureUrl(views, camera);
      return {
        camera,
        input: inputCameras.includes(camera),
        score,
        pictures: { start: url(start), parent: url(parent), candidate: url(candidate), goal: url(goal) },
      };
    },
  );
  if (cameras.length === 0) {
    return (
      <Empty icon={Images} title="No pictures yet">
        They show here once the start and the goal are rendered.
      </Empty>
    );
  }
  const pick = (place: Probe, role: PictureRole) => {
    const hasGoalScene = run.task.goal === "script" && !hidesGoal(run);
    const scenes = {
      start: START_NODE,
      parent: node.parent,
      candidate: node.id,
      goal: hasGoalScene ? GOAL_SCENE : null,
    };
    select({ place, of: scenes[role] ?? undefined, isStandIn: scenes[role] === null });
  };
  const unfinished =
    node.rendering && !node.score && run.status === "running" ? "Still rendering" : "Not rendered yet";
  return (
    <ImageCompare
      overlay={(camera) => <RenderOutline runId={runId} node={node} camera={camera} />}
      onPick={hasScene(node) ? pick : undefined}
      picked={<PickedSurface runId={runId} node={node} />}
      cameras={cameras}
      aspect={run.task.aspect}
      goalIsReference={run.task.reference !== undefined}
      missing={node.error ? "It failed, so there is no render" : unfinished}
    />
  );
}

export function pictureUrl(views: View[] | undefined, camera: string | undefined): string | undefined {
  const view = views?.find((each) => each.camera === camera);
  return view && blobUrl(view.image);
}
