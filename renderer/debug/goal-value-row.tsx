import { Check, ChevronsRight, type LucideIcon, Minus, X } from "lucide-react";
import type { GoalStatus, GoalValue } from "../../bridge/protocol/explanation.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { Badge, type Tone } from "../kit/badge.tsx";
import { Value, ValuePath } from "./scene-value.tsx";

export const STATUSES: Record<GoalStatus, { title: string; meaning: string; tone: Tone; icon: LucideIcon }> =
  {
    found: { title: "Found", meaning: "At the goal's value", tone: "success", icon: Check },
    missed: {
      title: "Missed",
      meaning: "Untouched, or short of the goal's value",
      tone: "neutral",
      icon: Minus,
    },
    overshot: { title: "Overshot", meaning: "Past the goal's value", tone: "warning", icon: ChevronsRight },
    wrong: {
      title: "Wrongly changed",
      meaning: "Further from the goal's value, or not what the goal has",
      tone: "danger",
      icon: X,
    },
  };

interface GoalValueRowProps {
  run: RunState;
  value: GoalValue;
  node: string;
  /** The nodes from the first edit down to `node`. */
  lineage: string[];
  onSelect(node: string): void;
}

export function GoalValueRow({ run, value, node, lineage, onSelect }: GoalValueRowProps) {
  const { path, start, goal, wanted, nodes } = value;
  const here = nodes[node];
  const look = here && STATUSES[here.status];
  const elsewhere =
    wanted &&
    here?.status !== "found" &&
    Object.keys(nodes).find((id) => nodes[id]?.status === "found" && run.nodes.has(id));
  const step = (id: string) => {
    const status = nodes[id]?.status;
    if (!status) return null;
    const { title, tone, icon: Icon } = STATUSES[status];
    return (
      <button
        key={id}
        type="button"
        className="goal-step"
        data-tone={tone}
        aria-label={`${id}: ${title}`}
        title={title}
        onClick={() => onSelect(id)}
      >
        <Icon size={11} /> {id}
      </button>
    );
  };
  return (
    <li className="goal-value" data-tone={look?.tone ?? "neutral"}>
      <div className="row">
        <span className="grow">
          <ValuePath path={path} />
        </span>
        {look && (
          <Badge tone={look.tone} icon={look.icon} title={look.meaning}>
            {look.title}
          </Badge>
        )}
      </div>
      <dl>
        <div>
          <dt>Start</dt>
          <dd>
            <Value path={path} value={start} />
          </dd>
        </div>
        <div>
          <dt>{here && "This node"}</dt>
          <dd>{here && <Value path={path} value={here.value} />}</dd>
        </div>
        <div>
          <dt>Goal</dt>
          <dd>{wanted ? <Value path={path} value={goal} /> : "leaves it alone"}</dd>
        </div>
      </dl>
      {here?.note && <p className="muted">{here.note}</p>}
      {wanted && here && here.progress !== null && <Track progress={here.progress} />}
      {(lineage.length > 1 || elsewhere) && (
        <div className="goal-steps">
          {lineage.length > 1 && <>On the way here {lineage.map(step)}</>}
          {elsewhere && <span className="goal-steps-elsewhere">Found by {step(elsewhere)}</span>}
        </div>
      )}
    </li>
  );
}

/** The start and the goal are ticks, with room outside them for a value that went the wrong way or too far. */
function Track({ progress }: { progress: number }) {
  const left = Math.min(Math.max(15 + 70 * progress, 0), 100);
  return (
    <div
      className="goal-track"
      role="img"
      aria-label={`${Math.round(progress * 100)}% of the way to the goal`}
    >
      <span
        className="goal-track-way"
        style={{ left: `${Math.min(left, 15)}%`, width: `${Math.abs(left - 15)}%` }}
      />
      <span className="goal-track-now" style={{ left: `${left}%` }} />
    </div>
  );
}
