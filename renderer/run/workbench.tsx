import { useCallback, useMemo, useState } from "react";
import { useLocation, useSearchParams } from "wouter";
import type { FindingKind } from "../../bridge/analysis/diagnosis.ts";
import { isModel } from "../../bridge/protocol/agents.ts";
import { START_NODE } from "../../bridge/protocol/events.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { isActive } from "../../bridge/protocol/run-summary.ts";
import { isConversation } from "../../bridge/protocol/transcript.ts";
import { url } from "../client/http.ts";
import { parentOfRuns, runLink } from "../client/links.ts";
import { IS_PAGE } from "../client/packs.ts";
import { type LiveRun, NO_RUN } from "../client/run-feed.ts";
import { useFindings } from "../debug/tracing.ts";
import { taskName } from "../kit/names.ts";
import { Page } from "../kit/page.tsx";
import { Split } from "../kit/split.tsx";
import { Empty } from "../kit/states.tsx";
import { Banner } from "./banner.tsx";
import { Drawer } from "./drawer.tsx";
import { GoalColumn } from "./goal-column.tsx";
import { Headline } from "./headline.tsx";
import { DraftContext } from "./live/draft.ts";
import { LiveStrip } from "./live/live-strip.tsx";
import { QueryLine } from "./live/reply-status.tsx";
import { NodePane } from "./node-pane.tsx";
import { RunToolbar } from "./run-toolbar.tsx";
import { useSteering } from "./steering/use-steering.tsx";
import { createRewinder } from "./timeline/rewind.ts";
import { Timeline } from "./timeline/timeline.tsx";
import { useThrottled } from "./timeline/use-throttled.ts";
import { Judge } from "./tournament/judge.tsx";
import { MatchPane } from "./tournament/match-pane.tsx";
import { Transcript } from "./transcript/transcript.tsx";
import { Tree } from "./tree/tree.tsx";
import { useFollow } from "./use-follow.ts";
import { type RunView, RunViewContext } from "./view.ts";
import "./workbench.css";

const SCRUB_MS = 40;

interface WorkbenchProps {
  runId: string;
  latest: RunState;
  live: LiveRun;
  /** The node that the address names. */
  linked: string | null;
}

export function Workbench({ runId, latest, live, linked }: WorkbenchProps) {
  const { events } = live;
  // The slider moves at once; the panels follow in steps.
  const [position, setPosition] = useState<number | null>(null);
  const shown = useThrottled(position, SCRUB_MS);
  const past = shown !== null;
  const { streams, streamedTokens } = past ? NO_RUN : live;
  const [rewind] = useState(createRewinder);
  const run = useMemo(
    () => (shown === null ? latest : rewind(events, shown)),
    [latest, events, shown, rewind],
  );
  const findings = useFindings(runId, run);
  const [filter, setFilter] = useState<FindingKind | null>(null);

  const [, navigate] = useLocation();
  const [parameters] = useSearchParams();
  const match = run.matches.get(parameters.get("match") ?? "");
  const pinned = linked !== null && run.nodes.has(linked);
  const node = pinned ? linked : (run.selected ?? START_NODE);
  useFollow(runId, pinned ? linked : null);
  const { control, dialog: limitDialog } = useSteering(runId);
  const select = useCallback(
    (id: string | null) => navigate(runLink(runId, id), { replace: true }),
    [runId, navigate],
  );

  const view = useMemo<RunView>(
    () => ({
      ...{ runId, run, events, streams, streamedTokens, past, node, pinned, select, control },
      // The model that wrote an example is not there to be asked again.
      steerable: run.kind === "search" && !run.tags.example && !past && !IS_PAGE,
      match: match?.id ?? null,
      showMatch: (id) =>
        navigate(runLink(runId, linked) + (id === null ? "" : url`?match=${id}`), { replace: true }),
    }),
    [
      runId,
      run,
      events,
      streams,
      streamedTokens,
      past,
      node,
      pinned,
      select,
      control,
      match,
      linked,
      navigate,
    ],
  );

  const hasTranscript = isConversation(latest) || latest.calls.size > 0;
  const preparing = run.status === "running" && !past && !run.goal;
  // Kept as it is while only the slider moves.
  const panels = useMemo(
    () => (
      // Beside a transcript, the inspector needs half of what is left for its tabs to fit.
      <Split id={hasTranscript ? "run-agent" : "run"} share={hasTranscript ? 50 : 55} minimum={340}>
        <Split id="run-tree" orientation="vertical" share={70} minimum={176}>
          <div className="workbench-tree">
            {!preparing && <GoalColumn />}
            {preparing ? (
              <Empty title="No candidate yet">The tree grows here as candidates are made.</Empty>
            ) : (
              <Tree findings={findings} filter={filter} onClearFilter={() => setFilter(null)} />
            )}
          </div>
          <Drawer failures={findings.length} filter={filter} onFilter={setFilter} />
        </Split>
        {match ? <MatchPane match={match} /> : <NodePane readOnly={past} />}
      </Split>
    ),
    [preparing, findings, filter, match, past, hasTranscript],
  );

  const asksModels =
    latest.kind === "search" && [latest.config.generator, latest.config.verifier].some(isModel);
  const main = (
    <div className="workbench-main">
      {asksModels && !hasTranscript && isActive(latest.status) && <QueryLine />}
      {!past && run.kind !== "attempt" && <LiveStrip setup={live.progress} />}
      {panels}
    </div>
  );

  return (
    <RunViewContext value={view}>
      <Page
        title={taskName(latest.task)}
        parent={parentOfRuns()}
        detail={<Headline run={latest} />}
        actions={<RunToolbar />}
        layout="fill"
      >
        <Banner
          run={latest}
          reconnecting={live.reconnecting}
          missing={
            linked !== null && !latest.nodes.has(linked) && latest.status !== "running" ? linked : null
          }
        />
        <Judge />
        <DraftContext value={past ? null : live.draft}>
          {hasTranscript ? (
            <Split id="run-transcript" share={27} minimum={260}>
              <Transcript />
              {main}
            </Split>
          ) : (
            main
          )}
        </DraftContext>
        <Timeline
          events={events}
          position={position}
          onSeek={setPosition}
          active={latest.status === "running"}
        />
        {limitDialog}
      </Page>
    </RunViewContext>
  );
}
