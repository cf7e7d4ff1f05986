import { Check, CircleAlert, Clock, Pencil, TriangleAlert } from "lucide-react";
import { memo, useEffect, useRef } from "react";
import type { Finding } from "../../../bridge/analysis/diagnosis.ts";
import { FINDINGS } from "../../../bridge/analysis/finding.ts";
import { formatMetric, METRIC_TITLES, type MetricName } from "../../../bridge/protocol/evaluation.ts";
import type { RunStatus } from "../../../bridge/protocol/events.ts";
import type { RunNode } from "../../../bridge/protocol/run-state.ts";
import { isActive } from "../../../bridge/protocol/run-summary.ts";
import { metricValue } from "../../../bridge/protocol/scores.ts";
import { Picture } from "../../kit/picture.tsx";
import { Progress } from "../../kit/progress.tsx";
import { CARD_WIDTH } from "./layout.ts";
import "./node-card.css";

const STATES: Record<RunNode["state"], string> = {
  waiting: "Waiting",
  brainstorm: "Brainstorming",
  edit: "Editing",
  fit: "Fitting",
  proposed: "Proposed",
  render: "Rendering",
  rendered: "Scoring",
  scored: "Scored",
  failed: "Failed",
};

/** More than fills a card. */
const TAIL_LENGTH = 240;
/** In pixels, as the style sheet has them. */
const ID_HEIGHT = 28;
const FOUL_LINE_HEIGHT = 12;

interface NodeCardProps {
  node: RunNode;
  x: number;
  y: number;
  height: number;
  /** Of its picture. */
  aspect: number;
  metrics: MetricName[];
  status: RunStatus;
  /** What a model is writing for it. */
  text: string | undefined;
  /** The address of the best draft that a search for it has found. */
  draft: string | undefined;
  findings: Finding[] | undefined;
  inspected: boolean;
  /** On the winning path. */
  winning: boolean;
  /** Won its iteration, which a branch may since have left behind. */
  won: boolean;
  dimmed: boolean;
  onSelect: (node: string) => void;
}

export const NodeCard = memo(function NodeCard({
  node,
  x,
  y,
  height,
  aspect,
  metrics,
  status,
  text,
  draft,
  findings = [],
  inspected,
  winning,
  won,
  dimmed,
  onSelect,
}: NodeCardProps) {
  const card = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    // The arrow keys move the selection; focus goes with it if it was on a card.
    if (inspected && document.activeElement?.matches(".node-card"))
      card.current?.focus({ preventScroll: true });
  }, [inspected]);
  const working = status === "running" && node.state !== "waiting" && node.state !== "proposed";
  const foul = node.score?.disqualified;
  const state = node.error
    ? FINDINGS[node.error.kind].title
    : isActive(status) || node.score
      ? STATES[node.state]
      : "Not finished";
  const warnings = node.error ? [] : findings;
  const foulLines = Math.max(1, Math.floor((CARD_WIDTH / aspect - ID_HEIGHT) / FOUL_LINE_HEIGHT));
  return (
    <button
      ref={card}
      type="button"
      className="node-card"
      style={{ left: x, top: y, width: CARD_WIDTH, height }}
      tabIndex={inspected ? 0 : -1}
      aria-label={[
        `Node ${node.id}`,
        state,
        ...(winning ? ["on the winning path"] : []),
        ...warnings.map(({ title }) => title),
      ].join(", ")}
      aria-current={inspected}
      title={findings.map(({ title, detail }) => `${title}: ${detail}`).join("\n") || undefined}
      data-state={node.error?.kind === "held-back" ? "waiting" : node.state}
      data-winning={winning}
      data-dimmed={dimmed}
      onClick={() => onSelect(node.id)}
    >
      <Picture
        image={node.rendering?.views[0]?.image}
        draft={node.error ? undefined : draft}
        alt=""
        aspect={aspect}
      >
        {node.error?.kind === "held-back" ? (
          <Clock size={18} />
        ) : node.error ? (
          <CircleAlert size={22} />
        ) : text ? (
          <span className="node-card-text">{text.slice(-TAIL_LENGTH)}</span>
        ) : working ? (
          <Progress label={state} />
        ) : (
          <Clock size={18} />
        )}
      </Picture>
      <span className="node-card-marks">
        <span className="node-card-id" data-won={won}>
          {won && <Check size={11} strokeWidth={3} />}
          {node.revises && <Pencil size={10} />}
          <span className="truncate">{node.id}</span>
        </span>
        {warnings.length > 0 && <TriangleAlert size={12} className="node-card-warning" />}
      </span>
      <span className="node-card-figures">
        {foul && (
          <small className="node-card-foul" style={{ WebkitLineClamp: foulLines }}>
            <strong>Does not count.</strong> {foul}
          </small>
        )}
        {node.score && !node.error && metrics.length > 0 ? (
          metrics.map((metric) => (
            <span key={metric}>
              <span className="muted">{METRIC_TITLES[metric]}</span>
              <span data-counts={!foul}>{formatMetric(metricValue(node.score?.metrics, metric))}</span>
            </span>
          ))
        ) : (
          <span className="node-card-state">{state}</span>
        )}
      </span>
    </button>
  );
});
