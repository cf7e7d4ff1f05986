import { X } from "lucide-react";
import type { CSSProperties } from "react";
import { Link } from "wouter";
import { describeCallProgress, describeQueries, runningCall } from "../../bridge/protocol/activity.ts";
import { formatDollars } from "../../bridge/protocol/benchmark.ts";
import { formatMetric, METRICS, type View } from "../../bridge/protocol/evaluation.ts";
import { isActive, isSearching } from "../../bridge/protocol/run-summary.ts";
import { leadMetric, presentMetrics } from "../../bridge/protocol/scores.ts";
import { runLink } from "../client/links.ts";
import { aspectStyle } from "../kit/aspect.ts";
import { Badge, StatusBadge } from "../kit/badge.tsx";
import { IconButton } from "../kit/button.tsx";
import { formatClock, plural } from "../kit/format.ts";
import { MetricChange } from "../kit/metric.tsx";
import { describeSystem } from "../kit/names.ts";
import { Picture } from "../kit/picture.tsx";
import { useClock } from "../run/live/use-now.ts";
import { momentAt } from "./course.ts";
import type { Lane } from "./lane.ts";

const LATEST_CANDIDATES = 5;

interface LaneCardProps {
  lane: Lane;
  camera: string | undefined;
  position: number | null;
  onRemove: (() => void) | undefined;
}

/** One run at the timeline's position: what it has selected, its latest candidates, and what it has spent. */
export function LaneCard({ lane, camera, position, onRemove }: LaneCardProps) {
  const { id, letter, color, run, draft, course } = lane;
  const now = momentAt(course, position);
  const isAtEnd = now === course.at(-1);
  const { aspect } = run.task;
  const imageIn = (views: View[] = []) => views.find((view) => view.camera === camera)?.image;
  const drafted =
    position === null && draft && isSearching(run, draft)
      ? draft.views.find((view) => view.camera === camera)
      : undefined;
  const isLive = position === null && isActive(run.status);
  const clock = useClock(isLive);
  // A long reply or search adds no event, and the time goes on all the same.
  const sinceEvent = isLive && run.status === "running" ? clock - run.updatedAt : 0;
  const spent = now && [
    formatClock(1000 * (isAtEnd ? now.seconds : (position ?? 0)) + sinceEvent),
    run.kind === "search" && plural(now.queries, "query", "queries"),
    now.queries > 0 && (run.usage.unpriced > 0 ? "cost not known" : formatDollars(now.cost)),
  ];
  const [lead = leadMetric(run.task)] = presentMetrics([now?.start]);
  return (
    <section className="side-lane" aria-label={`Run ${letter}`} style={{ "--lane": color } as CSSProperties}>
      <header>
        <h2>
          <span className="side-letter">{letter}</span>
          <Link href={runLink(id)} aria-label={describeSystem(run)}>
            {/* A line may break after a slash or a colon, but not inside a model's name. */}
            {describeSystem(run)
              .split(/(?<=[/: ])/)
              .map((word, index) => (
                // biome-ignore lint/suspicious/noArrayIndexKey: the words never change
                <span key={index}>{word}</span>
              ))}
          </Link>
        </h2>
        {onRemove && (
          <IconButton
            size="small"
            icon={X}
            label={`Remove run ${letter}`}
            repeatable={false}
            onClick={onRemove}
          />
        )}
      </header>
      <Picture
        image={imageIn(now?.views)}
        alt={`What run ${letter} has selected: ${now?.selected}`}
        aspect={aspect}
      >
        {now ? "Rendering…" : "No picture yet"}
      </Picture>
      <div className="side-candidates" style={aspectStyle(aspect)}>
        {now?.candidates.slice((drafted ? 1 : 0) - LATEST_CANDIDATES).map((node) => (
          <Link
            key={node}
            href={runLink(id, node)}
            title={`Open ${node}`}
            aria-current={node === now.selected}
          >
            <Picture
              image={imageIn(run.nodes.get(node)?.rendering?.views)}
              alt={`Candidate ${node}`}
              aspect={aspect}
            />
          </Link>
        ))}
        {drafted && <Picture draft={drafted.picture} alt="The best so far" aspect={aspect} />}
      </div>
      {now && (
        <p className="row">
          <strong>{METRICS[lead].label}</strong>{" "}
          <MetricChange metric={lead} from={now.start} to={now.metrics} />
          <span className="muted">{now.selected}</span>
        </p>
      )}
      <p className="muted numeric">{spent?.filter(Boolean).join(" · ")}</p>
      <p className="side-badges">
        {isAtEnd && <StatusBadge status={run.status} />}
        {now?.disqualified && (
          <Badge tone="warning" title={`${now.disqualified} It counts as no better than the start.`}>
            Disqualified
          </Badge>
        )}
        {run.interventions.length > 0 && <Badge tone="warning">Assisted</Badge>}
        {run.tags.example && <Badge>Recorded, model-written</Badge>}
        {run.config.draft && (
          <Badge title="Only its last score is at full quality.">Searched on drafts</Badge>
        )}
      </p>
      {isLive && <p className="muted numeric side-activity">{describeActivity(lane, clock)}</p>}
    </section>
  );
}

/** What a live run is waiting for. */
function describeActivity({ run, draft, streamedTokens }: Lane, now: number): string | null {
  const call = runningCall(run);
  if (call)
    return call.progress ? `${call.tool}: ${describeCallProgress(call.progress)}` : `Running ${call.tool}`;
  if (draft && isSearching(run, draft))
    return `Best draft: ${METRICS[leadMetric(run.task)].label} about ${formatMetric(draft.loss)}`;
  return describeQueries(run, streamedTokens, now);
}
