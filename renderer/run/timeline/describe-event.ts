import type { RunEvent } from "../../../bridge/protocol/events.ts";
import { describeLead } from "../../../bridge/protocol/scores.ts";

const STAGES = { brainstorm: "Brainstorming", edit: "Editing", fit: "Fitting", render: "Rendering" };
const INTERVENTIONS = {
  override: "Verdict overridden",
  edit: "Script edited",
  hint: "Hint given",
  branch: "Branched",
  "branch-turn": "Branched",
  "edit-call": "Call edited",
  raise: "Limit raised",
};

export function describeEvent(event: RunEvent): string {
  switch (event.type) {
    case "run.created":
      return "Run created";
    case "run.prepared":
      return "Goal rendered";
    case "run.status":
      return `Run ${event.status}`;
    case "run.breakpoints":
      return "Breakpoints changed";
    case "run.selected":
      return `${event.node} selected`;
    case "run.rescored":
      return `${event.node} scored at full quality`;
    case "run.intervened":
      return INTERVENTIONS[event.intervention.kind];
    case "iteration.started":
      return `Iteration ${event.iteration} from ${event.parent}`;
    case "iteration.seeded":
      return `Tournament ${event.iteration} begins`;
    case "iteration.finished":
      return `${event.winner} wins iteration ${event.iteration}`;
    case "node.added":
      return `${event.node} added`;
    case "node.stage":
      return `${STAGES[event.stage]} ${event.node}`;
    case "node.proposed":
      if (event.error?.kind === "held-back") return `${event.node} held back`;
      return `${event.node} ${event.error ? "failed" : "proposed"}`;
    case "node.rendered":
      return `${event.node} ${event.rendering.error ? "failed" : "rendered"}`;
    case "node.scored":
      return `${event.node} ${event.score.disqualified ? "disqualified" : "scored"}, ${describeLead(event.score.metrics)}`;
    case "match.opened":
      return `${event.left} against ${event.right}`;
    case "match.decided":
      return `Verdict: ${event.winner}`;
    case "turn.started":
      return "The agent's turn";
    case "turn.shortened":
      return "Context shortened";
    case "call.added":
      return `The agent calls ${event.tool}`;
    case "call.started":
      return "Call begun";
    case "call.progressed":
      return `Tuning, ${Math.floor(event.used * 100)}% done`;
    case "call.finished":
      return event.isError ? "Call failed" : "Call answered";
    case "query.started":
      return `Asked the ${event.role}`;
    case "query.waiting":
      return event.wait ? `Waiting for try ${event.wait.try}` : "Query sent";
    case "query.finished":
      return "Reply received";
    case "query.failed":
      return "Query failed";
  }
}
