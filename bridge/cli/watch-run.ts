import { join } from "node:path";
import {
  callFigures,
  describeQueries,
  describeWait,
  longestWait,
  openQueries,
} from "../protocol/activity.ts";
import { counted, formatDollars } from "../protocol/benchmark.ts";
import type { LiveDraft } from "../protocol/draft.ts";
import { formatMetric, METRICS } from "../protocol/evaluation.ts";
import { type EventOf, type Progress, START_NODE } from "../protocol/events.ts";
import { answeringModels, describeAnsweringModels } from "../protocol/model-settings.ts";
import { applyEvents } from "../protocol/reducer.ts";
import type { RunState } from "../protocol/run-state.ts";
import { PIXEL_IS_ORACLE, summarize } from "../protocol/run-summary.ts";
import { countedIn, leadMetric } from "../protocol/scores.ts";
import { SetupError } from "../support/errors.ts";
import { writeAtomically } from "../support/files.ts";
import { warn } from "../support/warn.ts";
import type { Workbench } from "../workbench.ts";
import { EXIT, formatMetricsTable, noteUnavailable, plain, printResult } from "./output.ts";
import type { ProgressLine } from "./progress-line.ts";

const LIMIT_FLAGS = {
  maxSteps: "--max-steps",
  minutes: "--minutes",
  maxQueries: "--max-queries",
  maxCost: "--max-cost",
};

/** Shows a run's progress. Returns the function that stops. */
export function watchRun({ store }: Workbench, id: string, progress: ProgressLine): () => void {
  let state = store.runs.state(id);
  const { generator, verifier } = state.config;
  console.error(
    `Run ${id}: ${state.task.id}, by ${[generator, verifier].filter((name) => name !== "none").join(" and ")}`,
  );
  const tokens = new Map<string, number>();
  const showQueries = (): void => {
    const message = describeQueries(state, tokens, Date.now());
    if (message) progress.showFrequent({ message });
  };
  const stop = store.runs.follow(id, state.seq, (message) => {
    if (message.type === "draft") progress.showFrequent(describeDraft(state, message.draft));
    if (message.type === "text") {
      tokens.set(message.query, message.tokens);
      showQueries();
    }
    if (message.type !== "events") return;
    state = applyEvents(state, message.events);
    for (const { event } of message.events) {
      if (event.type === "call.finished") progress.note(describeCall(state, event));
    }
    const wait = longestWait(openQueries(state));
    if (wait) progress.show({ message: describeWait(wait, Date.now()) });
    else if (state.goal) progress.show(describeRun(state));
  });
  const clock = setInterval(showQueries, 1000).unref();
  return () => {
    clearInterval(clock);
    stop();
    progress.clear();
  };
}

/** A score that is still being worked out is left out. */
function describeRun({ nodes, config, selected, kind, task }: RunState): Progress {
  const lead = leadMetric(task);
  const start = nodes.get(START_NODE)?.score?.metrics[lead] ?? null;
  const chosen = countedIn(nodes, selected ?? START_NODE)?.[lead] ?? null;
  const losses = [
    start === null ? [] : `${formatMetric(start)} at the start`,
    chosen === null ? [] : `${formatMetric(chosen)} selected`,
  ].flat();
  const loss = losses.length > 0 ? `, ${METRICS[lead].label} ${losses.join(", ")}` : "";
  const done = [...nodes.values()].filter(
    (node) => node.id !== START_NODE && (node.rendering || node.error),
  ).length;
  if (kind !== "search" || config.tools) return { message: `${counted(done, "candidate")}${loss}` };
  const total = Math.max(done, config.depth * config.breadth);
  return { message: `${done} of ${total} candidates${loss}`, fraction: done / total };
}

function describeDraft(state: RunState, { subject, loss, trying, used }: LiveDraft): Progress {
  const message = `Best draft: ${METRICS[leadMetric(state.task)].label} about ${formatMetric(loss)}${trying ? `, trying ${trying}` : ""}`;
  return state.calls.has(subject) ? { message, fraction: used } : { ...describeRun(state), message };
}

function describeCall(state: RunState, { call: id, isError }: EventOf<"call.finished">): string {
  const call = state.calls.get(id);
  if (!call) return "";
  const made = isError ? " failed" : call.node ? ` made ${call.node}` : "";
  return `${call.tool}${made}: ${callFigures(state, call).join(", ")}`;
}

/** Why candidates failed: a line for each cause, with how many it befell. */
function describeFailures({ nodes }: RunState): string[] {
  const counts = new Map<string, number>();
  for (const { error } of nodes.values()) {
    if (!error) continue;
    const cause = `${error.line === null ? "" : `Line ${error.line}: `}${error.message} ${error.hint ?? ""}`;
    counts.set(cause.trim(), (counts.get(cause.trim()) ?? 0) + 1);
  }
  return [...counts].map(([cause, count]) => plain(`  ${counted(count, "candidate")}: ${cause}`));
}

/** Prints the result of `gymbal run`, and writes the selected script to a file. */
export async function reportRun({ store, home }: Workbench, runId: string): Promise<void> {
  const state = store.runs.state(runId);
  const { status, message, start, selected, best, usage, candidates, ran, pixelIsOracle } = summarize(
    runId,
    state,
  );
  if (status !== "finished") throw new SetupError(`Run ${runId} is ${status}. ${message ?? ""}`);
  const script = join(home, "scripts", `${runId}.py`);
  const node = state.nodes.get(state.selected ?? START_NODE);
  await writeAtomically(script, node?.script ?? "");
  if (message) console.error(message);
  if (state.limit)
    console.error(`To go on, raise it: gymbal runs resume ${runId} ${LIMIT_FLAGS[state.limit]} N`);
  // An agent may also look, and decide to keep the start.
  if (ran === 0 && (candidates > 0 || message)) {
    console.error(["No candidate ran, so the result is the start.", ...describeFailures(state)].join("\n"));
    process.exitCode = EXIT.failed;
  }
  for (const { rendering } of state.nodes.values())
    for (const warning of rendering?.warnings ?? []) warn(warning);
  noteUnavailable({ ...node?.score?.unavailable, ...state.goal?.unavailable });
  const full = state.rescored?.node === node?.id ? state.rescored?.selected : null;
  const disqualified = (full ?? node?.score)?.disqualified ?? null;
  const { generation, verification, renders, cost } = usage;
  const { settings, modelSettings = {} } = state.config;
  const ofModels = { cost, message, modelSettings, models: answeringModels(state) };
  const answeredBy = describeAnsweringModels(state);
  const result = {
    runId,
    taskHash: state.task.hash,
    start,
    selected,
    best,
    disqualified,
    script,
    candidates,
    ran,
    queries: { generation, verification },
  };
  printResult(
    { ...result, renders, settings, environment: state.environment, pixelIsOracle, ...ofModels },
    () =>
      [
        formatMetricsTable({ start, selected, best }),
        ...(disqualified
          ? [`${node?.id} is disqualified, and counts as no better than the start. ${disqualified}`]
          : []),
        ...(pixelIsOracle ? [PIXEL_IS_ORACLE] : []),
        "",
        `${ran} of ${candidates} candidates ran. Queries: ${generation} generation, ${verification} verification` +
          `${cost > 0 ? `, about ${formatDollars(cost)}` : ""}. Renders by the generator: ${renders}.`,
        ...(answeredBy ? [`Answered by: ${answeredBy}`] : []),
        `Selected script: ${script}`,
        `To step through run ${runId}, open the app with \`gymbal\`.`,
      ].join("\n"),
  );
}
