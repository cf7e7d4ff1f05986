import { type TaskDetail, TaskSide } from "../../bridge/protocol/api.ts";
import { describePictureGoal } from "../../bridge/protocol/picture-goal.ts";
import type { TaskInfo } from "../../bridge/protocol/task.ts";
import { blobUrl } from "../client/http.ts";
import { aspectStyle, useAspect } from "../kit/aspect.ts";
import { Picture } from "../kit/picture.tsx";
import { Notice } from "../kit/states.tsx";
import { TaskPicture } from "./task-picture.tsx";
import "./task-preview.css";

export function TaskPreview({ task, detail }: { task: TaskInfo; detail: TaskDetail | undefined }) {
  const cameras = detail?.start.map(({ camera }) => camera) ?? task.inputCameras;
  const first = detail?.start[0]?.image;
  const aspect = useAspect(first && blobUrl(first), task.aspect);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
    <section className="task-preview" aria-label="Task" tabIndex={0}>
      <div>
        <h2>{task.title}</h2>
        <p className="muted">
          {task.description} {describePictureGoal(task)}
        </p>
      </div>
      {detail?.warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
      {(cameras.length > 0 ? cameras : [undefined]).map((camera) => (
        <div key={camera ?? ""} className="task-preview-pair" style={aspectStyle(aspect)}>
          {TaskSide.options.map((side) => {
            const image = detail?.[side].find((view) => view.camera === camera)?.image;
            const alt = `The ${side} from ${camera ?? "the camera"}`;
            return (
              <figure key={side}>
                <figcaption>
                  <strong>{side === "start" ? "Start" : "Goal"}</strong>{" "}
                  <span className="muted">{camera}</span>
                </figcaption>
                {(detail && !image) || (side === "goal" && task.goal === "text") ? (
                  <Picture {...{ alt, aspect }}>No picture from this camera</Picture>
                ) : (
                  <TaskPicture task={task.id} {...{ side, camera, image, alt, aspect }} />
                )}
              </figure>
            );
          })}
        </div>
      ))}
      {detail && (
        <details>
          <summary>Start script</summary>
          <pre>{detail.startScript}</pre>
        </details>
      )}
    </section>
  );
}
