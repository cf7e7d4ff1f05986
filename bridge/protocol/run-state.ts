import type { Breakpoint, LimitName, Side, Stage } from "./control.ts";
import type { Failure, Goal, Rendering, Score } from "./evaluation.ts";
import type { EventOf, Intervention, Omitted, RunKind, RunStatus } from "./events.ts";
import type { Edit, PromptPart, Reply, Wait } from "./query.ts";
import type { Mode, RunConfig } from "./run-config.ts";
import type { Environment } from "./settings.ts";
import type { TaskInfo } from "./task.ts";

export interface RunNode {
  id: string;
  parent: string | null;
  iteration: number | null;
  /** The start node's is 0. */
  depth: number;
  origin: EventOf<"node.added">["origin"];
  revises: string | null;
  state: "waiting" | EventOf<"node.stage">["stage"] | "proposed" | "rendered" | "scored" | "failed";
  script: string | null;
  edits: Edit[];
  note: string;
  /** Renders that the generator spent on finding this script. */
  renders: number;
  error: Failure | null;
  rendering: Rendering | null;
  score: Score | null;
  queries: string[];
}

export interface Iteration {
  id: number;
  line: number;
  parent: string;
  depth: number;
  mode: Mode | null;
  /** Every node made in it, revisions too. */
  nodes: string[];
  /** Null until the tournament begins. The parent is the last entrant. */
  entrants: string[] | null;
  /** The bracket as it stands. */
  matches: string[];
  winner: string | null;
}

export interface Match extends Omit<EventOf<"match.opened">, "type" | "match"> {
  id: string;
  /** The verifier's answer. It stays on record under an override. */
  verdict: { winner: Side; reason: string; guessed: boolean } | null;
  override: Side | null;
  queries: string[];
}

export interface Query extends Omit<EventOf<"query.started">, "type" | "query"> {
  id: string;
  /** When its latest try was sent. */
  sentAt: number;
  wait: Wait | null;
  reply: Reply | null;
  error: string | null;
}

export interface Turn {
  id: string;
  after: string | null;
  /** Of the event that began it. */
  seq: number;
  message: PromptPart[];
  omitted: Omitted;
  /** More than one where a reply could not be used. The last is the one that counts. */
  queries: string[];
  calls: string[];
}

export interface Call extends Omit<EventOf<"call.added">, "type" | "call"> {
  id: string;
  /** A person has replaced its `script`. */
  edited: boolean;
  started: boolean;
  /** When it was added and then, once `started`, when it began. */
  since: number;
  progress: Omit<EventOf<"call.progressed">, "type" | "call"> | null;
  result: Omit<EventOf<"call.finished">, "type" | "call"> | null;
  /** The candidate that it made. */
  node: string | null;
}

export interface Usage {
  /** Answered queries. */
  generation: number;
  verification: number;
  inputTokens: number;
  outputTokens: number;
  /** US dollars, over the queries whose price is known. */
  cost: number;
  /** Answered queries whose price is not known. */
  unpriced: number;
  /** Renders that generators spent. */
  renders: number;
}

/** A run after some of its events. A record is replaced when it changes, so identity shows change. */
export interface RunState {
  seq: number;
  createdAt: number;
  updatedAt: number;
  kind: RunKind;
  config: RunConfig;
  task: TaskInfo;
  tags: Record<string, string>;
  status: RunStatus;
  next: Stage | null;
  message: string | null;
  /** The limit that ended it early. */
  limit: LimitName | null;
  breakpoints: Breakpoint[];
  goal: Goal | null;
  environment: Environment | null;
  nodes: Map<string, RunNode>;
  iterations: Map<number, Iteration>;
  matches: Map<string, Match>;
  queries: Map<string, Query>;
  turns: Map<string, Turn>;
  calls: Map<string, Call>;
  /** The last turn of the conversation as it stands. A branch moves it back. */
  head: string | null;
  /** Any entry marks the run as assisted. */
  interventions: (Intervention & { seq: number })[];
  /** The line that the search follows: 0 until someone branches. */
  line: number;
  /** The verifier's choice so far. */
  selected: string | null;
  /** The full-quality result of a search on drafts. It holds only while its node is the selected one. */
  rescored: Omit<EventOf<"run.rescored">, "type"> | null;
  usage: Usage;
}
