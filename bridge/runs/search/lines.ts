import { START_NODE } from "../../protocol/events.ts";
import type { Mode, RunConfig } from "../../protocol/run-config.ts";
import type { Iteration, RunState } from "../../protocol/run-state.ts";
import { hasRendered } from "../../protocol/run-summary.ts";

/** A chain of iterations, each from the last one's winner. A run has one, and one more for each branch. */
export interface Line {
  line: number;
  node: string;
  untilDepth: number;
}

export function lineOf(state: RunState, line: number): Line {
  for (const intervention of state.interventions) {
    if (intervention.kind === "branch" && intervention.line === line) return intervention;
  }
  return { line: 0, node: START_NODE, untilDepth: state.config.depth };
}

export interface Frontier {
  /** The iterations that stand, the unfinished one included. An override may have cut others off. */
  path: Iteration[];
  /** The last winner. */
  parent: string;
  /** The depth of the iteration that comes next or is under way; null once the line is finished. */
  depth: number | null;
  unfinished: Iteration | null;
}

/** How far a line has come. */
export function frontierOf(state: RunState, lineNumber: number): Frontier {
  const { line, node, untilDepth } = lineOf(state, lineNumber);
  const own = [...state.iterations.values()].filter((iteration) => iteration.line === line);
  const path: Iteration[] = [];
  let parent = node;
  for (let depth = (state.nodes.get(node)?.depth ?? 0) + 1; depth <= untilDepth; depth++) {
    const iteration = own.find((candidate) => candidate.depth === depth && candidate.parent === parent);
    if (iteration) path.push(iteration);
    if (!iteration?.winner) return { path, parent, depth, unfinished: iteration ?? null };
    parent = iteration.winner;
  }
  return { path, parent, depth: null, unfinished: null };
}

/** The generator's candidates, each replaced by its last revision that came in time. */
export function contendersOf(state: RunState, iteration: Iteration): string[] {
  const originalOf = (id: string): string => {
    const revised = state.nodes.get(id)?.revises;
    return revised ? originalOf(revised) : id;
  };
  const standing = new Map(iteration.nodes.filter((id) => originalOf(id) === id).map((id) => [id, id]));
  for (const edit of state.interventions) {
    if (edit.kind === "edit" && edit.enters && iteration.nodes.includes(edit.node)) {
      standing.set(originalOf(edit.node), edit.node);
    }
  }
  return [...standing.values()];
}

/** The parent enters last, so that an iteration can keep it. Without a verifier, only the first candidate enters. */
export function entrantsOf(state: RunState, iteration: Iteration): string[] {
  const ran = contendersOf(state, iteration).filter((id) => {
    const node = state.nodes.get(id);
    return node !== undefined && hasRendered(node);
  });
  const entrants = [...ran, iteration.parent];
  return state.config.verifier === "none" ? entrants.slice(0, 1) : entrants;
}

export function modeAt(variant: RunConfig["variant"], depth: number): Mode {
  if (variant !== "alternate") return variant;
  return depth % 2 === 1 ? "tune" : "leap";
}
