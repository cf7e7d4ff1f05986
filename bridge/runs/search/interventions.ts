import type { PriceOf } from "../../agents/estimate.ts";
import { isModel } from "../../protocol/agents.ts";
import { type Control, LIMIT_TITLES, LimitName, type Steering } from "../../protocol/control.ts";
import type { RunEvent } from "../../protocol/events.ts";
import { applyEvents } from "../../protocol/reducer.ts";
import type { RunState } from "../../protocol/run-state.ts";
import { hasRendered, isActive, winningSide } from "../../protocol/run-summary.ts";
import { isConversation } from "../../protocol/transcript.ts";
import { InputError, NotFoundError } from "../../support/errors.ts";
import { nodeNamed } from "../nodes.ts";
import { frontierOf, lineOf } from "./lines.ts";
import { checkQueryLeft } from "./spent-limits.ts";

type Request<Action extends Control["action"]> = Extract<Control, { action: Action }>;
const ACTIONS = ["override", "edit", "hint", "branch", "branch-turn", "edit-call", "raise"] as const;
export type InterventionRequest = Request<(typeof ACTIONS)[number]>;

export function isIntervention(control: Control): control is InterventionRequest {
  return ACTIONS.some((action) => action === control.action);
}

/** The events that record what the user asks for. Throws if it cannot be done, or would have no effect. */
export function planIntervention(
  state: RunState,
  request: InterventionRequest,
  price: PriceOf = () => null,
): RunEvent[] {
  switch (request.action) {
    case "edit":
      return planEdit(state, request);
    case "edit-call":
      return planEditCall(state, request);
    case "raise":
      return planRaise(state, request, price);
    default:
      return planSteering(state, request, price);
  }
}

/** The state that `events` would lead to. */
function after(state: RunState, events: RunEvent[]): RunState {
  const stored = events.map((event, index) => ({ seq: state.seq + index + 1, at: state.updatedAt, event }));
  return applyEvents(state, stored);
}

function planSteering(state: RunState, request: Steering, price: PriceOf): RunEvent[] {
  const move = planMove(state, request);
  const text = request.action === "hint" ? request.text : "hint" in request ? request.hint : undefined;
  if (text && state.config.generator === "fit")
    throw new InputError("Only a model reads hints, and this run uses the numeric fit.");
  const events = [...move];
  if (text) events.push({ type: "run.intervened", intervention: { kind: "hint", text } });
  if (events.length === 0) return [];
  const next = after(state, events);
  // A hint to a search that has ended in good order has no reader, whatever its limits.
  if (text && !isConversation(state) && !state.limit) checkProposalLeft(next);
  if (request.action !== "override" || needsQueries(state, request.match)) checkQueryLeft(next, price);
  return events;
}

function planMove(state: RunState, request: Steering): RunEvent[] {
  switch (request.action) {
    case "hint":
      return [];
    case "override":
      return planOverride(state, request);
    case "branch":
      return isConversation(state)
        ? planBranchTurn(state, turnOf(state, request.node))
        : planBranch(state, request);
    case "branch-turn":
      return planBranchTurn(state, request.turn);
  }
}

/** A proposal reads the hints once, when it begins. One that a stop cut short before any reply begins again. */
function checkProposalLeft(state: RunState): void {
  const { depth, unfinished } = frontierOf(state, state.line);
  const beginsAgain = (id: string): boolean => {
    const node = nodeNamed(state, id);
    const isAnswered = node.queries.some((query) => state.queries.get(query)?.reply);
    return node.script === null && !node.error && !isAnswered && !isActive(state.status);
  };
  const isLast = depth === lineOf(state, state.line).untilDepth;
  if (depth === null || (isLast && unfinished && !unfinished.nodes.some(beginsAgain)))
    throw new InputError("No proposal is left to read a hint. Branch from a node, and give the hint there.");
}

/** Whether the search may have to ask a model, once this match is overridden. */
function needsQueries(state: RunState, match: string): boolean {
  const iteration = state.iterations.get(state.matches.get(match)?.iteration ?? -1);
  if (!iteration) return false;
  const isFinal = iteration.winner !== null && iteration.matches.at(-1) === match;
  return (
    iteration.depth < lineOf(state, iteration.line).untilDepth || (isModel(state.config.verifier) && !isFinal)
  );
}

function planRaise(state: RunState, { limits, steering }: Request<"raise">, price: PriceOf): RunEvent[] {
  const named = LimitName.options.filter((name) => limits[name] !== undefined);
  for (const name of named) {
    const [title, old] = [LIMIT_TITLES[name].toLowerCase(), state.config[name]];
    if (!old) throw new InputError(`This run has no ${title} to raise.`);
    if ((limits[name] ?? 0) <= old) throw new InputError(`The ${title} is ${old} now. Give a higher one.`);
  }
  if (!steering && state.status === "finished" && !state.limit)
    throw new InputError("No limit ended this run. To go on, branch from a node.");
  // A branch or an override leaves the candidates that were held back behind.
  const last =
    !steering || steering.action === "hint" ? frontierOf(state, state.line).path.at(-1) : undefined;
  const retries = last?.nodes.filter((id) => nodeNamed(state, id).error?.kind === "held-back") ?? [];
  const raise: RunEvent[] =
    named.length > 0 ? [{ type: "run.intervened", intervention: { kind: "raise", limits, retries } }] : [];
  const raised = after(state, raise);
  if (steering) return [...raise, ...planSteering(raised, steering, price)];
  checkQueryLeft(raised, price);
  if (named.length === 0) throw new InputError("Name a limit to raise.");
  return raise;
}

function planOverride(state: RunState, { match: id, winner }: Request<"override">): RunEvent[] {
  const match = state.matches.get(id);
  const iteration = match && state.iterations.get(match.iteration);
  if (!match || !iteration) throw new NotFoundError(`This run has no match ${id}.`);
  if (!iteration.matches.includes(id) || !frontierOf(state, iteration.line).path.includes(iteration)) {
    throw new InputError(
      "An earlier change has cut this match off from the search. Branch from its candidate instead.",
    );
  }
  if (winningSide(match) === winner) return [];
  return [{ type: "run.intervened", intervention: { kind: "override", match: id, winner } }];
}

function planEdit(state: RunState, { node: id, script }: Request<"edit">): RunEvent[] {
  const { parent, iteration } = nodeNamed(state, id);
  const stem = id.replace(/r\d+$/, "");
  let number = 1;
  while (state.nodes.has(`${stem}r${number}`)) number++;
  const node = `${stem}r${number}`;
  const resumable = state.status !== "finished";
  const enters = resumable && state.iterations.get(iteration ?? -1)?.winner === null;
  return [
    { type: "node.added", node, parent: parent ?? id, iteration, origin: "person", revises: id },
    { type: "node.proposed", node, script, edits: [], note: "", renders: 0, error: null },
    { type: "run.intervened", intervention: { kind: "edit", node, revises: id, enters } },
  ];
}

function planBranch(state: RunState, { node: id, iterations }: Request<"branch">): RunEvent[] {
  const node = nodeNamed(state, id);
  if (!hasRendered(node))
    throw new InputError(`Node ${id} has no render. Fix its script first, or wait for it.`);
  const line = state.interventions.filter(({ kind }) => kind === "branch").length + 1;
  const left = lineOf(state, state.line).untilDepth - node.depth;
  const untilDepth = node.depth + (iterations ?? Math.max(1, left));
  return [{ type: "run.intervened", intervention: { kind: "branch", node: id, line, untilDepth } }];
}

function planBranchTurn(state: RunState, turn: string | null): RunEvent[] {
  if (!isConversation(state)) throw new InputError("Only a tool agent's run has turns. Branch from a node.");
  if (turn !== null && !state.turns.has(turn)) throw new NotFoundError(`This run has no turn ${turn}.`);
  return [{ type: "run.intervened", intervention: { kind: "branch-turn", turn } }];
}

/** The turn that made a node, or the one that it revises. Null for the start. */
function turnOf(state: RunState, id: string): string | null {
  const { revises } = nodeNamed(state, id);
  return revises
    ? turnOf(state, revises)
    : ([...state.calls.values()].find(({ node }) => node === id)?.turn ?? null);
}

function planEditCall(state: RunState, { call: id, script }: Request<"edit-call">): RunEvent[] {
  const call = state.calls.get(id);
  if (!call) throw new NotFoundError(`This run has no call ${id}.`);
  if (call.script === undefined) throw new InputError(`Call ${id} has no script to edit.`);
  if (call.started) throw new InputError(`Call ${id} has begun. Edit the script of its candidate instead.`);
  if (call.turn !== state.head) throw new InputError(`Call ${id} is on an earlier branch, and will not run.`);
  return [{ type: "run.intervened", intervention: { kind: "edit-call", call: id, script } }];
}
