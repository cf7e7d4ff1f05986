import { z } from "zod";
import { LIMITS, limitedText } from "./limits.ts";
import { RunConfig } from "./run-config.ts";

export const STAGES = ["brainstorm", "edit", "render", "comparison", "query", "call"] as const;
export const Stage = z.enum(STAGES);
export type Stage = z.infer<typeof Stage>;

export const Breakpoint = z.enum(["failure", "verdict", "call"]);
export type Breakpoint = z.infer<typeof Breakpoint>;

export const Side = z.enum(["left", "right"]);
export type Side = z.infer<typeof Side>;

export function otherSide(side: Side): Side {
  return side === "left" ? "right" : "left";
}

export const MAX_SCRIPT_LENGTH = LIMITS.script.characters;
export const Script = limitedText(LIMITS.script);

const { maxSteps, minutes, maxQueries, maxCost } = RunConfig.shape;

/** New values for the settings that end a run early. */
export const RunLimits = z
  .object({
    maxSteps: maxSteps.unwrap().unwrap(),
    minutes: minutes.unwrap().unwrap(),
    maxQueries: maxQueries.unwrap().unwrap(),
    maxCost: maxCost.unwrap().unwrap(),
  })
  .partial();
export type RunLimits = z.infer<typeof RunLimits>;
export const LimitName = RunLimits.keyof();
export type LimitName = z.infer<typeof LimitName>;

export const LIMIT_TITLES: Record<LimitName, string> = {
  maxSteps: "Step limit",
  minutes: "Time limit",
  maxQueries: "Query budget",
  maxCost: "Spending cap",
};

export const LIMIT_UNITS = {
  maxSteps: "tool calls",
  minutes: "minutes",
  maxQueries: "queries",
  maxCost: "US dollars",
};

export function describeLimits(limits: RunLimits): string {
  return LimitName.options
    .flatMap((name) => (limits[name] ? `${limits[name]} ${LIMIT_UNITS[name]}` : []))
    .join(" and ");
}

const Hint = limitedText(LIMITS.hint).min(1);

/** Sends a run another way. It is refused where the run's limits leave no query to do that with. */
export const Steering = z.discriminatedUnion("action", [
  /** Decides an open match or reverses a decided one. The search goes on from whatever then wins. */
  z.object({ action: z.literal("override"), match: z.string(), winner: Side }),
  /** Told to the generator from the next proposal on. */
  z.object({ action: z.literal("hint"), text: Hint }),
  /** Goes on from a node. By default for the iterations left at its depth, and at least one. */
  z.object({
    action: z.literal("branch"),
    node: z.string(),
    iterations: z.number().int().min(1).max(200).optional(),
    hint: Hint.optional(),
  }),
  /** A tool agent goes on after an earlier turn, or with null begins again. Its later turns stay on record. */
  z.object({ action: z.literal("branch-turn"), turn: z.string().nullable(), hint: Hint.optional() }),
]);
export type Steering = z.infer<typeof Steering>;

/** What a user can do to a search: the body of `POST /api/runs/:id/control`. */
export const Control = z.discriminatedUnion("action", [
  z.object({ action: z.literal("pause") }),
  /** Also takes up a cancelled, failed or interrupted run where it stopped. */
  z.object({ action: z.literal("resume") }),
  z.object({ action: z.literal("cancel") }),
  z.object({ action: z.literal("step"), by: z.enum(["stage", "iteration"]) }),
  z.object({ action: z.literal("breakpoints"), breakpoints: z.array(Breakpoint) }),
  /** Answers an open match where the verifier is `person`. It does not mark the run as assisted. */
  z.object({ action: z.literal("verdict"), match: z.string(), winner: Side }),
  /** Adds a revision of a node. It takes the node's place in a tournament that is still open. */
  z.object({ action: z.literal("edit"), node: z.string(), script: Script }),
  /** Replaces the script of a tool agent's `try_script` that has not begun. The agent is told. */
  z.object({ action: z.literal("edit-call"), call: z.string(), script: Script }),
  /** Raises limits and goes on: with the `steering` that they had refused, or else where the run stopped. */
  z.object({ action: z.literal("raise"), limits: RunLimits, steering: Steering.optional() }),
  ...Steering.options,
]);
export type Control = z.infer<typeof Control>;

/** Why a control was refused, and the limits that would let it through. */
export interface LimitOffer {
  reason: string;
  limits: RunLimits;
}
