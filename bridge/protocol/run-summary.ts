import type { Side } from "./control.ts";
import { HEAD_START, type LiveDraft } from "./draft.ts";
import { type BlobRef, type Metrics, NO_METRICS } from "./evaluation.ts";
import { type RunKind, type RunStatus, START_NODE } from "./events.ts";
import type { RunConfig } from "./run-config.ts";
import type { Match, RunNode, RunState, Usage } from "./run-state.ts";
import { bestMetrics, countedMetrics } from "./scores.ts";
import type { Environment } from "./settings.ts";
import type { TaskInfo } from "./task.ts";

/** A row of the run list: enough to rank runs without reading their events. */
export interface RunSummary {
  id: string;
  kind: RunKind;
  createdAt: number;
  updatedAt: number;
  status: RunStatus;
  message: string | null;
  config: RunConfig;
  task: TaskInfo;
  tags: Record<string, string>;
  environment: Environment | null;
  assisted: boolean;
  pixelIsOracle: boolean;
  start: Metrics;
  selected: Metrics;
  /** Each metric's own best over the start and all candidates that were scored in full. */
  best: Metrics;
  /** Not counting the start node, or those that a limit held back. */
  candidates: number;
  /** Candidates whose script ran. */
  ran: number;
  usage: Usage;
  thumbnail: BlobRef | null;
}

export function summarize(id: string, state: RunState): RunSummary {
  const { kind, createdAt, updatedAt, status, message, config, task, tags, environment, usage } = state;
  const candidates = [...state.nodes.values()].filter(
    ({ id, error }) => id !== START_NODE && error?.kind !== "held-back",
  );
  const selected = state.nodes.get(state.selected ?? START_NODE);
  return {
    ...{ id, kind, createdAt, updatedAt, status, message, config, task, tags, environment, usage },
    assisted: state.interventions.length > 0,
    pixelIsOracle: pixelIsOracle(state),
    ...resultsOf(state),
    candidates: candidates.length,
    ran: candidates.filter(hasRendered).length,
    thumbnail: selected?.rendering?.views[0]?.image ?? null,
  };
}

/** Always at the run's own settings: a draft's score is no result. */
function resultsOf({
  config,
  nodes,
  selected,
  rescored,
}: RunState): Pick<RunSummary, "start" | "selected" | "best"> {
  const full = rescored?.node === selected ? rescored : null;
  const scores = config.draft
    ? { start: full?.start, selected: full?.selected, all: [full?.start, full?.selected] }
    : {
        start: nodes.get(START_NODE)?.score,
        selected: nodes.get(selected ?? START_NODE)?.score,
        all: [...nodes.values()].map((node) => node.score),
      };
  const start = scores.start?.metrics ?? NO_METRICS;
  return {
    start,
    selected: scores.selected ? countedMetrics(scores.selected, start) : NO_METRICS,
    best: bestMetrics(scores.all.flatMap((score) => (score ? countedMetrics(score, start) : []))),
  };
}

export const PIXEL_IS_ORACLE =
  "Every scored view is an input, so the pixel verifier is the oracle: it selects by the very PL that is reported.";

/** Whether the `pixel` verifier chose, and saw every view that is scored. */
export function pixelIsOracle(
  run: Pick<RunState, "kind" | "config" | "task"> & Partial<Pick<RunState, "goal">>,
): boolean {
  const { kind, config, task, goal } = run;
  // Goal pictures need not cover every camera.
  const scored = goal && task.goal === "pictures" ? goal.views.map(({ camera }) => camera) : task.cameras;
  return (
    kind === "search" &&
    config.verifier === "pixel" &&
    !goal?.shown &&
    !task.photograph &&
    !task.reference &&
    scored.length > 0 &&
    scored.every((camera) => task.inputCameras.includes(camera))
  );
}

export function hasRendered(node: RunNode): boolean {
  return node.rendering !== null && node.error === null;
}

/** The side that advances: an override if there is one, otherwise the verdict. */
export function winningSide(match: Match): Side | null {
  return match.override ?? match.verdict?.winner ?? null;
}

/** From the start node to the selected one. */
export function winningPath(state: RunState): string[] {
  const path: string[] = [];
  for (let id = state.selected; id !== null && !path.includes(id); id = state.nodes.get(id)?.parent ?? null) {
    path.unshift(id);
  }
  return path;
}

export function isActive(status: RunStatus): boolean {
  return status === "running" || status === "paused";
}

/** Whether more drafts may come for this one's node or call. */
export function isSearching({ status, nodes, calls }: RunState, { subject }: LiveDraft): boolean {
  const isAtWork = nodes.get(subject)?.state === "fit" || calls.get(subject)?.result === null;
  return isActive(status) && (isAtWork || (subject === HEAD_START && !nodes.get(START_NODE)?.rendering));
}
