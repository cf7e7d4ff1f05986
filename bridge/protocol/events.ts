import { z } from "zod";
import { Breakpoint, LimitName, RunLimits, Side, Stage } from "./control.ts";
import type { LiveDraft } from "./draft.ts";
import { Failure, Goal, Rendering, Score, View } from "./evaluation.ts";
import { Edit, Paid, PromptPart, Reply, Role, Wait } from "./query.ts";
import { Mode, RunConfig } from "./run-config.ts";
import { Environment } from "./settings.ts";
import { TaskInfo } from "./task.ts";

export const START_NODE = "start";

/** Only a `search` is driven by Gymbal; the others are recorded from a person, a program or a folder. */
export const RunKind = z.enum(["search", "attempt", "external", "imported"]);
export type RunKind = z.infer<typeof RunKind>;

export const RunStatus = z.enum(["running", "paused", "finished", "failed", "cancelled", "interrupted"]);
export type RunStatus = z.infer<typeof RunStatus>;

export const Intervention = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("override"), match: z.string(), winner: Side }),
  /** `enters` says that the tournament was still open, so that the new node took the old one's place. */
  z.object({ kind: z.literal("edit"), node: z.string(), revises: z.string(), enters: z.boolean() }),
  z.object({ kind: z.literal("hint"), text: z.string() }),
  /** Starts line number `line` at `node`, to run until `untilDepth`. Line 0 starts at the start node. */
  z.object({ kind: z.literal("branch"), node: z.string(), line: z.number(), untilDepth: z.number() }),
  /** A conversation goes on after an earlier turn, or with null begins again. */
  z.object({ kind: z.literal("branch-turn"), turn: z.string().nullable() }),
  /** A call that was waiting runs this script in place of its own. */
  z.object({ kind: z.literal("edit-call"), call: z.string(), script: z.string() }),
  /** `retries` are the candidates that the old limits had held back, and that are now made after all. */
  z.object({ kind: z.literal("raise"), limits: RunLimits, retries: z.array(z.string()) }),
]);
export type Intervention = z.infer<typeof Intervention>;

/**
 * How many of a conversation's earliest turns are sent without pictures, and how many also without their long texts.
 */
export const Omitted = z.object({ pictures: z.number().int(), texts: z.number().int() });
export type Omitted = z.infer<typeof Omitted>;

const event = <Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...shape });

export const RunEvent = z.discriminatedUnion("type", [
  event("run.created", {
    kind: RunKind,
    config: RunConfig,
    task: TaskInfo,
    /** What the run belongs to, such as `{benchmark: id}` or `{study: id}`. */
    tags: z.record(z.string(), z.string()),
  }),
  /** The scene is open, so the cameras are known, and the goal is rendered. May come twice, as `node.rendered`. */
  event("run.prepared", { task: TaskInfo, goal: Goal, environment: Environment }),
  /** `next` is the stage that a paused run is held at. `message` says why it failed or paused. */
  event("run.status", {
    status: RunStatus,
    next: Stage.optional(),
    message: z.string().optional(),
    /** The limit that ended it early. */
    limit: LimitName.optional(),
  }),
  event("run.breakpoints", { breakpoints: z.array(Breakpoint) }),
  event("run.selected", { node: z.string() }),
  /** After a search on drafts: the selected node and the start, at the run's own settings. */
  event("run.rescored", { node: z.string(), views: z.array(View), selected: Score, start: Score }),
  event("run.intervened", { intervention: Intervention }),

  /** `depth` is that of its candidates, from 1. */
  event("iteration.started", {
    iteration: z.number().int(),
    line: z.number().int(),
    parent: z.string(),
    depth: z.number().int(),
    mode: Mode.nullable(),
  }),
  /** The tournament begins, or begins again after an intervention. */
  event("iteration.seeded", { iteration: z.number().int(), entrants: z.array(z.string()) }),
  /** `matches` is the final bracket, in order. */
  event("iteration.finished", {
    iteration: z.number().int(),
    winner: z.string(),
    matches: z.array(z.string()),
  }),

  event("node.added", {
    node: z.string(),
    parent: z.string().nullable(),
    iteration: z.number().int().nullable(),
    origin: z.enum(["start", "generator", "person"]),
    /** The node whose script a person changed to make this one. */
    revises: z.string().optional(),
    /** The tool call that made it. */
    call: z.string().optional(),
  }),
  event("node.stage", { node: z.string(), stage: z.enum(["brainstorm", "edit", "fit", "render"]) }),
  /** `script` is null, and `error` says why, where the generator made none. `renders` is what it spent. */
  event("node.proposed", {
    node: z.string(),
    script: z.string().nullable(),
    edits: z.array(Edit),
    note: z.string(),
    renders: z.number().int(),
    error: Failure.nullable(),
  }),
  /** May come twice: with the input views, then with the evaluation-only views and the geometry too. */
  event("node.rendered", { node: z.string(), rendering: Rendering }),
  event("node.scored", { node: z.string(), score: Score }),

  /** `round` counts shuffled tournaments from 0; round k is the final among their winners. */
  event("match.opened", {
    match: z.string(),
    iteration: z.number().int(),
    round: z.number().int(),
    level: z.number().int(),
    left: z.string(),
    right: z.string(),
  }),
  /** `guessed` marks a match that was decided at random, because no reply named a side. */
  event("match.decided", { match: z.string(), winner: Side, reason: z.string(), guessed: z.boolean() }),

  /** One reply of a conversation, with its calls. `message` is what the model is told before it, if anything. */
  event("turn.started", { turn: z.string(), after: z.string().nullable(), message: z.array(PromptPart) }),
  /** The model's context was full, so this turn's query leaves out more of the earliest turns. */
  event("turn.shortened", { turn: z.string(), omitted: Omitted }),
  /** `turn` is null for an outside agent's. `input` is JSON as written, and `script` is what `try_script` would run. */
  event("call.added", {
    call: z.string(),
    turn: z.string().nullable(),
    tool: z.string(),
    input: z.string(),
    script: z.string().optional(),
  }),
  event("call.started", { call: z.string() }),
  /** A search within a call, at each tenth of its budget. Unlike a draft, it reaches other processes and replays. */
  event("call.progressed", {
    call: z.string(),
    used: z.number(),
    loss: z.number(),
    renders: z.number().int(),
  }),
  event("call.finished", {
    call: z.string(),
    content: z.array(PromptPart),
    isError: z.boolean(),
    ms: z.number(),
    /** The input views and drafts that were rendered for it. */
    renders: z.number().int().optional(),
  }),

  /** `subject` is the node, match or turn that the query is for. */
  event("query.started", {
    query: z.string(),
    subject: z.string(),
    role: Role,
    model: z.string(),
    prompt: z.array(PromptPart),
  }),
  /** Null once the next try is sent. */
  event("query.waiting", { query: z.string(), wait: Wait.nullable() }),
  event("query.finished", { query: z.string(), reply: Reply }),
  /** `paid` is what its tries were billed before they broke off. */
  event("query.failed", { query: z.string(), message: z.string(), paid: Paid.optional() }),
]);
export type RunEvent = z.infer<typeof RunEvent>;
export type EventOf<Type extends RunEvent["type"]> = Extract<RunEvent, { type: Type }>;

/** `seq` counts from 1 without gaps. `at` is milliseconds since 1970. */
export const StoredEvent = z.object({ seq: z.number().int(), at: z.number(), event: RunEvent });
export type StoredEvent = z.infer<typeof StoredEvent>;

/** Long work that has no place in a run's record, such as installing Blender. */
export interface Progress {
  message: string;
  /** From 0 to 1, where it is known. */
  fraction?: number;
}

/** What `/api/runs/:id/live?after=<seq>` sends. Only events are stored. */
export type LiveMessage =
  | { type: "events"; events: StoredEvent[] }
  /**
   * The whole reply so far, so that a retry or a late listener needs no special case. `tokens` is an estimate, and
   * also counts thinking and tool calls.
   */
  | { type: "text"; query: string; text: string; tokens: number }
  | { type: "progress"; progress: Progress }
  /** The latest is sent again to each new listener. */
  | { type: "draft"; draft: LiveDraft };
