import type { EventOf, Intervention, StoredEvent } from "./events.ts";
import type { Reply } from "./query.ts";
import type { RunState, Usage } from "./run-state.ts";

export const NO_REPLY = "The run stopped before the reply came.";

/** The state after `events`, which must begin with `run.created`. */
export function replay(events: readonly StoredEvent[]): RunState {
  const first = events[0];
  if (first?.event.type !== "run.created") throw new Error("A run's first event must be run.created.");
  return applyEvents(initialState(first.event, first.at), events);
}

/** Leaves `state` as it was. Events that it has already seen are skipped. */
export function applyEvents(state: RunState, events: readonly StoredEvent[]): RunState {
  const next: RunState = {
    ...state,
    nodes: new Map(state.nodes),
    iterations: new Map(state.iterations),
    matches: new Map(state.matches),
    queries: new Map(state.queries),
    turns: new Map(state.turns),
    calls: new Map(state.calls),
  };
  for (const stored of events) applyInPlace(next, stored);
  return next;
}

/** For the one owner of a state, who needs no copy. */
export function applyInPlace(state: RunState, { seq, at, event }: StoredEvent): void {
  if (seq <= state.seq) return;
  state.seq = seq;
  state.updatedAt = at;
  switch (event.type) {
    case "run.created":
      break;
    case "run.prepared":
      Object.assign(state, { task: event.task, goal: event.goal, environment: event.environment });
      break;
    case "run.status":
      Object.assign(state, {
        status: event.status,
        next: event.next ?? null,
        message: event.message ?? null,
        limit: event.limit ?? null,
      });
      if (event.status !== "running" && event.status !== "paused") dropOpenWork(state);
      break;
    case "run.breakpoints":
      state.breakpoints = event.breakpoints;
      break;
    case "run.selected":
      state.selected = event.node;
      break;
    case "run.rescored":
      state.rescored = event;
      break;
    case "run.intervened":
      intervene(state, event.intervention, seq);
      break;
    case "iteration.started": {
      const { iteration: id, line, parent, depth, mode } = event;
      const empty = { nodes: [], entrants: null, matches: [], winner: null };
      state.iterations.set(id, { id, line, parent, depth, mode, ...empty });
      break;
    }
    case "iteration.seeded":
      update(state.iterations, event.iteration, () => ({
        entrants: event.entrants,
        matches: [],
        winner: null,
      }));
      break;
    case "iteration.finished":
      update(state.iterations, event.iteration, () => ({ winner: event.winner, matches: event.matches }));
      break;
    case "node.added":
      addNode(state, event);
      break;
    case "node.stage":
      update(state.nodes, event.node, () => ({ state: event.stage }));
      break;
    case "node.proposed": {
      const { script, edits, note, renders, error } = event;
      const outcome = error ? "failed" : "proposed";
      update(
        state.nodes,
        event.node,
        () => ({ script, edits, note, renders, error, state: outcome }) as const,
      );
      state.usage = { ...state.usage, renders: state.usage.renders + renders };
      break;
    }
    case "node.rendered": {
      const { rendering } = event;
      const outcome = rendering.error ? "failed" : "rendered";
      update(state.nodes, event.node, () => ({ rendering, error: rendering.error, state: outcome }) as const);
      break;
    }
    case "node.scored":
      update(state.nodes, event.node, () => ({ score: event.score, state: "scored" }) as const);
      break;
    case "match.opened": {
      const { type: _, match: id, ...pairing } = event;
      // A bracket that is played again keeps the verdicts of the pairings that it repeats.
      if (!state.matches.has(id)) {
        state.matches.set(id, { id, ...pairing, verdict: null, override: null, queries: [] });
      }
      update(state.iterations, event.iteration, ({ matches }) => ({ matches: including(matches, id) }));
      break;
    }
    case "match.decided": {
      const { winner, reason, guessed } = event;
      update(state.matches, event.match, () => ({ verdict: { winner, reason, guessed } }));
      break;
    }
    case "turn.started": {
      const { turn: id, after, message } = event;
      const omitted = state.turns.get(after ?? "")?.omitted ?? { pictures: 0, texts: 0 };
      state.turns.set(id, { id, after, seq, message, omitted, queries: [], calls: [] });
      state.head = id;
      break;
    }
    case "turn.shortened":
      update(state.turns, event.turn, () => ({ omitted: event.omitted }));
      break;
    case "call.added": {
      const { type: _, call: id, ...call } = event;
      const waiting = { edited: false, started: false, since: at, progress: null, result: null, node: null };
      state.calls.set(id, { id, ...call, ...waiting });
      update(state.turns, event.turn ?? "", ({ calls }) => ({ calls: including(calls, id) }));
      break;
    }
    case "call.started":
      update(state.calls, event.call, () => ({ started: true, since: at, progress: null }));
      break;
    case "call.progressed": {
      const { type: _, call, ...progress } = event;
      update(state.calls, call, () => ({ progress }));
      break;
    }
    case "call.finished": {
      const { type: _, call, ...result } = event;
      update(state.calls, call, () => ({ result }));
      break;
    }
    case "query.started": {
      const { type: _, query: id, ...request } = event;
      state.queries.set(id, { id, ...request, sentAt: at, wait: null, reply: null, error: null });
      update(state.nodes, event.subject, ({ queries }) => ({ queries: including(queries, id) }));
      update(state.turns, event.subject, ({ queries }) => ({ queries: including(queries, id) }));
      update(state.matches, event.subject, ({ queries }) => ({ queries: including(queries, id) }));
      break;
    }
    case "query.waiting":
      update(state.queries, event.query, () => ({ wait: event.wait, sentAt: at }));
      break;
    case "query.finished":
      update(state.queries, event.query, () => ({ reply: event.reply }));
      state.usage = charge(state.usage, state.queries.get(event.query)?.role === "verifier", event.reply);
      break;
    case "query.failed":
      update(state.queries, event.query, () => ({ error: event.message, wait: null }));
      state.usage = { ...state.usage, cost: state.usage.cost + (event.paid?.cost ?? 0) };
      break;
  }
}

function initialState({ kind, config, task, tags }: EventOf<"run.created">, at: number): RunState {
  return {
    seq: 0,
    createdAt: at,
    updatedAt: at,
    kind,
    config,
    task,
    tags,
    status: "running",
    next: null,
    message: null,
    limit: null,
    breakpoints: [],
    goal: null,
    environment: null,
    nodes: new Map(),
    iterations: new Map(),
    matches: new Map(),
    queries: new Map(),
    turns: new Map(),
    calls: new Map(),
    head: null,
    interventions: [],
    line: 0,
    selected: null,
    rescored: null,
    usage: {
      generation: 0,
      verification: 0,
      inputTokens: 0,
      outputTokens: 0,
      cost: 0,
      unpriced: 0,
      renders: 0,
    },
  };
}

function addNode(
  state: RunState,
  { node: id, parent, iteration, origin, revises, call = "" }: EventOf<"node.added">,
): void {
  const depth = parent === null ? 0 : (state.nodes.get(parent)?.depth ?? 0) + 1;
  state.nodes.set(id, {
    id,
    parent,
    iteration,
    // An iteration that kept its parent still counts, so its successors sit deeper than parent + 1.
    depth: (iteration === null ? undefined : state.iterations.get(iteration)?.depth) ?? depth,
    origin,
    revises: revises ?? null,
    state: "waiting",
    script: null,
    edits: [],
    note: "",
    renders: 0,
    error: null,
    rendering: null,
    score: null,
    queries: state.turns.get(state.calls.get(call)?.turn ?? "")?.queries ?? [],
  });
  update(state.calls, call, () => ({ node: id }));
  if (iteration !== null) update(state.iterations, iteration, ({ nodes }) => ({ nodes: [...nodes, id] }));
}

function intervene(state: RunState, intervention: Intervention, seq: number): void {
  state.interventions = [...state.interventions, { ...intervention, seq }];
  if (intervention.kind === "branch") state.line = intervention.line;
  if (intervention.kind === "branch-turn") state.head = intervention.turn;
  if (intervention.kind === "edit-call")
    update(state.calls, intervention.call, () => ({ script: intervention.script, edited: true }));
  if (intervention.kind === "raise") raise(state, intervention);
  if (intervention.kind !== "override") return;
  update(state.matches, intervention.match, () => ({ override: intervention.winner }));
  const iteration = state.iterations.get(state.matches.get(intervention.match)?.iteration ?? -1);
  if (!iteration) return;
  state.line = iteration.line;
  update(state.iterations, iteration.id, () => ({ winner: null }));
}

/** A process that was killed recorded no end for what it had begun. A resume begins that work again. */
function dropOpenWork({ queries, calls, nodes }: RunState): void {
  for (const { id, reply, error } of queries.values())
    if (!reply && !error) update(queries, id, () => ({ error: NO_REPLY, wait: null }));
  for (const { id, started, result } of calls.values())
    if (started && !result) update(calls, id, () => ({ started: false, progress: null }));
  for (const { id, state, script } of nodes.values()) {
    if (state === "fit" || state === "render")
      update(nodes, id, () => ({ state: script === null ? "waiting" : "proposed" }) as const);
  }
}

function raise(state: RunState, { limits, retries }: Extract<Intervention, { kind: "raise" }>): void {
  state.config = { ...state.config, ...limits };
  state.limit = null;
  for (const id of retries) {
    update(state.nodes, id, () => ({ state: "waiting", error: null }) as const);
    const reopened = { entrants: null, matches: [], winner: null };
    update(state.iterations, state.nodes.get(id)?.iteration ?? -1, () => reopened);
  }
}

function charge(usage: Usage, verifying: boolean, reply: Reply): Usage {
  return {
    ...usage,
    generation: usage.generation + (verifying ? 0 : 1),
    verification: usage.verification + (verifying ? 1 : 0),
    inputTokens: usage.inputTokens + (reply.inputTokens ?? 0),
    outputTokens: usage.outputTokens + (reply.outputTokens ?? 0),
    cost: usage.cost + (reply.cost ?? 0),
    unpriced: usage.unpriced + (reply.cost === null ? 1 : 0),
  };
}

function update<Key, Value>(map: Map<Key, Value>, key: Key, change: (value: Value) => Partial<Value>): void {
  const value = map.get(key);
  if (value) map.set(key, { ...value, ...change(value) });
}

function including(ids: string[], id: string): string[] {
  return ids.includes(id) ? ids : [...ids, id];
}
