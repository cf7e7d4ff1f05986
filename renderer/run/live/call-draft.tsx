import { use } from "react";
import { describeCallProgress } from "../../../bridge/protocol/activity.ts";
import type { Call } from "../../../bridge/protocol/run-state.ts";
import { Picture } from "../../kit/picture.tsx";
import { Progress } from "../../kit/progress.tsx";
import { useRunView } from "../view.ts";
import { DraftContext } from "./draft.ts";
import { DraftProgress } from "./draft-progress.tsx";
import "./live.css";

/** The search of a tool call that is at work, if it has one. A replay, or another process's run, has no drafts. */
export function CallDraft({ call: { id, progress } }: { call: Call }) {
  const { aspect } = useRunView().run.task;
  const draft = use(DraftContext);
  if (draft?.subject !== id) {
    return (
      progress && (
        <>
          <p className="muted numeric">{describeCallProgress(progress)}</p>
          <Progress label="Search budget used" value={progress.used} />
        </>
      )
    );
  }
  return (
    <>
      <div className="call-drafts">
        {draft.views.map(({ camera, picture }) => (
          <Picture key={camera} draft={picture} alt={`The best so far, from ${camera}`} aspect={aspect} />
        ))}
      </div>
      <DraftProgress draft={draft} />
    </>
  );
}
