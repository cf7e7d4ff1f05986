import { ArrowLeftRight, ArrowUpToLine, GitBranch, Lightbulb, Pencil } from "lucide-react";
import { describeLimits } from "../../../bridge/protocol/control.ts";
import type { Intervention } from "../../../bridge/protocol/events.ts";
import type { RunState } from "../../../bridge/protocol/run-state.ts";
import { turnsUpTo } from "../../../bridge/protocol/transcript.ts";
import { Button } from "../../kit/button.tsx";
import { formatClock } from "../../kit/format.ts";
import { Empty } from "../../kit/states.tsx";
import { useRunView } from "../view.ts";
import "./interventions.css";

const ICONS = {
  override: ArrowLeftRight,
  edit: Pencil,
  hint: Lightbulb,
  branch: GitBranch,
  "branch-turn": GitBranch,
  "edit-call": Pencil,
  raise: ArrowUpToLine,
};

export function Interventions() {
  const { run, events, select, showMatch } = useRunView();
  if (run.interventions.length === 0) {
    return (
      <Empty title="Nobody has intervened">
        An override, an edit, a hint, a branch or a raised limit is listed here, and marks the run as
        assisted.
      </Empty>
    );
  }
  return (
    <ol className="interventions">
      {run.interventions.map((item) => {
        const Icon = ICONS[item.kind];
        return (
          <li key={item.seq}>
            <span className="muted small numeric">
              {formatClock((events[item.seq - 1]?.at ?? 0) - run.createdAt)}
            </span>
            <Icon className="muted" />
            <span className="grow">{describe(run, item)}</span>
            {("match" in item || "node" in item) && (
              <Button
                variant="ghost"
                size="small"
                onClick={() => (item.kind === "override" ? showMatch(item.match) : select(item.node))}
              >
                Show
              </Button>
            )}
          </li>
        );
      })}
    </ol>
  );
}

function describe(run: RunState, item: Intervention): string {
  switch (item.kind) {
    case "override": {
      const match = run.matches.get(item.match);
      return `Chose ${match?.[item.winner]} over ${match?.[item.winner === "left" ? "right" : "left"]}`;
    }
    case "edit":
      return `Edited ${item.revises} into ${item.node}`;
    case "hint":
      return `Hint: ${item.text}`;
    case "branch":
      return `Branched from ${item.node}, down to depth ${item.untilDepth}`;
    case "branch-turn":
      return item.turn
        ? `Branched after reply ${turnsUpTo(run, item.turn).length}`
        : "Began the conversation again";
    case "raise":
      return `Raised the limit to ${describeLimits(item.limits)}`;
    case "edit-call":
      return `Edited the script of ${run.calls.get(item.call)?.node ?? "a call"} before it ran`;
  }
}
