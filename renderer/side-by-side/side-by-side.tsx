import { useMemo, useState } from "react";
import { useLocation, useSearchParams } from "wouter";
import { isActive } from "../../bridge/protocol/run-summary.ts";
import { isSameTask } from "../../bridge/protocol/task.ts";
import { MOST_RUNS, parentOfRuns, sideBySideLink } from "../client/links.ts";
import { IS_PAGE } from "../client/packs.ts";
import { useRuns } from "../client/use-run.ts";
import { Button } from "../kit/button.tsx";
import { Select } from "../kit/form.tsx";
import { taskName } from "../kit/names.ts";
import { Page } from "../kit/page.tsx";
import { Picture } from "../kit/picture.tsx";
import { SERIES } from "../kit/plot.tsx";
import { Empty, Loading, Notice } from "../kit/states.tsx";
import { courseOf } from "./course.ts";
import { ErrorCharts } from "./error-charts.tsx";
import { differencesOf, type Lane } from "./lane.ts";
import { LaneCard } from "./lane-card.tsx";
import { RunPicker } from "./run-picker.tsx";
import { SharedTimeline } from "./shared-timeline.tsx";
import "../run/banner.css";
import "./side-by-side.css";

/** Up to four runs of one task, on one timeline. The address names them. */
export default function SideBySide() {
  const [, navigate] = useLocation();
  const [parameters] = useSearchParams();
  const named = [...new Set(parameters.getAll("run"))];
  const ids = named.slice(0, MOST_RUNS);
  const feeds = useRuns(ids);
  const [position, setPosition] = useState<number | null>(null);
  const [chosenCamera, setCamera] = useState<string>();
  const show = (runs: string[]) => navigate(sideBySideLink(runs), { replace: true });

  const task = feeds.find(({ run, error }) => run && !error)?.run?.task;
  // biome-ignore lint/correctness/useExhaustiveDependencies: `feeds` changes whenever `ids` does
  const lanes = useMemo(
    () =>
      feeds.flatMap(({ run, events, draft, streamedTokens, error }, index): Lane | [] => {
        if (!run || error || !task || !isSameTask(run.task, task)) return [];
        const look = { letter: "ABCD".charAt(index), color: SERIES[index] ?? "" };
        return { id: ids[index] ?? "", ...look, run, draft, streamedTokens, course: courseOf(run, events) };
      }),
    [feeds, task],
  );
  const leftOut = feeds.flatMap(({ run, error }, index) => {
    const id = ids[index] ?? "";
    if (error) return { id, reason: error.message };
    return run && task && !isSameTask(run.task, task)
      ? { id, reason: `Run ${id} is of another task, ${taskName(run.task)}.` }
      : [];
  });
  const notices = leftOut.map(({ id, reason }) => (
    <Notice
      key={id}
      tone="warning"
      action={
        <Button size="small" onClick={() => show(ids.filter((other) => other !== id))}>
          Leave it out
        </Button>
      }
    >
      {reason}
    </Notice>
  ));

  const [first] = lanes;
  if (!first) {
    return (
      <Page title="Side by side" parent={parentOfRuns()}>
        {notices}
        {leftOut.length < ids.length ? (
          <Loading label="Opening the runs…" />
        ) : (
          <Empty title="No run to show">Open a run, and press Side by side.</Empty>
        )}
      </Page>
    );
  }

  const { cameras, inputCameras, aspect, goal, description } = first.run.task;
  const camera = chosenCamera ?? inputCameras[0] ?? cameras[0];
  const differences = differencesOf(lanes.map(({ run }) => run));
  const picker = { of: first.id, chosen: ids, onChange: show };
  const actions = cameras.length > 1 && (
    <Select
      aria-label="View"
      className="side-camera"
      value={camera}
      onChange={({ target }) => setCamera(target.value)}
    >
      {cameras.map((name) => (
        <option key={name} value={name}>
          {inputCameras.includes(name) ? name : `${name} (not shown to agents)`}
        </option>
      ))}
    </Select>
  );
  return (
    <Page
      title="Side by side"
      parent={parentOfRuns()}
      detail={taskName(first.run.task)}
      actions={
        <>
          {actions}
          {!IS_PAGE && <RunPicker {...picker} />}
        </>
      }
      layout="fill"
    >
      <div className="banner">
        {notices}
        {named.length > MOST_RUNS && <Notice>Only the first {MOST_RUNS} runs are shown.</Notice>}
        {feeds.some(({ reconnecting }) => reconnecting) && (
          <Notice tone="warning">The connection to Gymbal is lost. Trying again…</Notice>
        )}
        {differences.length > 0 && (
          <Notice tone="warning">
            These runs differ in {new Intl.ListFormat("en").format(differences)}, so their errors do not
            compare exactly.
          </Notice>
        )}
      </div>
      <div className="side-body">
        <div className="side-lanes">
          <section className="side-lane" aria-label="Goal">
            <header>
              <h2>Goal</h2>
            </header>
            {goal === "text" ? (
              <p>{description}</p>
            ) : (
              <Picture
                image={first.run.goal?.views.find((view) => view.camera === camera)?.image}
                alt="The goal"
                aspect={aspect}
              />
            )}
          </section>
          {lanes.map((lane) => (
            <LaneCard
              key={lane.id}
              {...{ lane, camera, position }}
              onRemove={lanes.length > 1 ? () => show(ids.filter((id) => id !== lane.id)) : undefined}
            />
          ))}
          {ids.length === 1 && (
            <Empty title="Add a run to compare">
              Up to {MOST_RUNS} runs of this task play on one timeline. Choose them under Runs of this task.
            </Empty>
          )}
        </div>
        <ErrorCharts lanes={lanes} position={position} />
      </div>
      <SharedTimeline
        lanes={lanes}
        position={position}
        onSeek={setPosition}
        active={lanes.some(({ run }) => isActive(run.status))}
      />
    </Page>
  );
}
