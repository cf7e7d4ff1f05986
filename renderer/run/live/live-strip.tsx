import { use } from "react";
import { HEAD_START } from "../../../bridge/protocol/draft.ts";
import { type Progress as SetupProgress, START_NODE } from "../../../bridge/protocol/events.ts";
import { isActive } from "../../../bridge/protocol/run-summary.ts";
import { aspectStyle } from "../../kit/aspect.ts";
import { Picture } from "../../kit/picture.tsx";
import { Progress } from "../../kit/progress.tsx";
import { TaskPicture } from "../../setup/task-picture.tsx";
import { useRunView } from "../view.ts";
import { DraftContext } from "./draft.ts";
import { DraftProgress } from "./draft-progress.tsx";
import "./live.css";

/** The start, the best draft so far and the goal, while a run is prepared and while a numeric search is at work. */
export function LiveStrip({ setup }: { setup: SetupProgress | null }) {
  const { run } = useRunView();
  const latest = use(DraftContext);
  // A tool call's drafts show in the transcript.
  const draft = latest && (run.nodes.has(latest.subject) || latest.subject === HEAD_START) ? latest : null;
  const start = run.nodes.get(START_NODE)?.rendering;
  const fitting = [...run.nodes.values()].some(({ state }) => state === "fit");
  if (!isActive(run.status) || (start && !draft && !fitting)) return null;

  const { id: task, aspect, goal, inputCameras } = run.task;
  const camera: string | undefined = (run.config.inputCameras ?? inputCameras)[0];
  const shown = <View extends { camera: string }>(views: View[] = []) =>
    views.find((view) => view.camera === camera);
  const common = { task, camera, aspect };
  const step = !run.goal
    ? "Opening the scene and rendering the goal"
    : start
      ? "Searching"
      : "Rendering the start";
  return (
    <section className="live-strip" aria-label="Live" style={aspectStyle(aspect)}>
      <figure>
        <figcaption>Start</figcaption>
        <TaskPicture {...common} side="start" image={shown(start?.views)?.image} alt="The start" />
      </figure>
      {draft && (
        <figure>
          <figcaption>Best so far</figcaption>
          <Picture
            draft={(shown(draft.views) ?? draft.views[0])?.picture}
            alt="The best so far"
            aspect={aspect}
          />
        </figure>
      )}
      {goal !== "text" && (
        <figure>
          <figcaption>Goal</figcaption>
          <TaskPicture
            {...common}
            side="goal"
            image={shown(run.goal?.views)?.image}
            alt="What it should become"
          />
        </figure>
      )}
      {draft ? (
        <DraftProgress draft={draft} />
      ) : (
        <div className="live-waiting">
          <p className="muted">{setup?.message ?? step}…</p>
          <Progress label="Preparing the run" value={setup?.fraction} />
        </div>
      )}
    </section>
  );
}
