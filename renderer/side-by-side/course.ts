import type { Metrics, View } from "../../bridge/protocol/evaluation.ts";
import { START_NODE, type StoredEvent } from "../../bridge/protocol/events.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { countedMetrics } from "../../bridge/protocol/scores.ts";
import { metricHistory, usageHistory } from "../run/charts/history.ts";

/** A run at one moment: what it has selected and made, and what that has taken. */
export interface Moment {
  /** Working time since its start. */
  seconds: number;
  queries: number;
  cost: number;
  selected: string;
  /** Those that count. After a search on drafts, both end at full quality. */
  start: Metrics;
  metrics: Metrics;
  /** Why the selected candidate's score does not count. */
  disqualified: string | undefined;
  views: View[];
  /** The candidates that have been rendered, oldest first. */
  candidates: string[];
}

/** Each event's time in seconds, less the time for which the run stood held or stopped. */
export function workingSeconds(events: readonly StoredEvent[]): number[] {
  let [ms, before, isWorking] = [0, events[0]?.at ?? 0, true];
  const open = new Set<string>();
  return events.map(({ at, event }) => {
    // A step is taken while the status says paused.
    if (isWorking || open.size > 0) ms += Math.max(0, at - before);
    before = at;
    if (event.type === "run.status") {
      isWorking = event.status === "running" || (event.status === "paused" && !event.next);
      if (!isWorking && event.status !== "paused") open.clear();
    }
    if (event.type === "query.started") open.add(event.query);
    if (event.type === "query.finished" || event.type === "query.failed") open.delete(event.query);
    return ms / 1000;
  });
}

/** Every moment at which something in `Moment` changed, and the run's last event. Empty until the start has a score. */
export function courseOf(run: RunState, events: readonly StoredEvent[]): Moment[] {
  const seconds = workingSeconds(events);
  const scores = new Map(metricHistory(events).map((sample) => [sample.seq, sample]));
  const usage = new Map(usageHistory(events).map((sample) => [sample.seq, sample]));
  const viewsOf = (node: string) => run.nodes.get(node)?.rendering?.views ?? [];
  const start = run.nodes.get(START_NODE)?.score?.metrics;
  if (!start) return [];
  let moment: Moment = {
    ...{ seconds: 0, queries: 0, cost: 0, candidates: [] },
    ...{ selected: START_NODE, start, metrics: start, disqualified: undefined, views: viewsOf(START_NODE) },
  };
  const course = [moment];
  for (const { seq, event } of events) {
    const [score, spent] = [scores.get(seq), usage.get(seq)];
    const change: Partial<Moment> = {};
    if (spent) Object.assign(change, { queries: spent.generation + spent.verification, cost: spent.cost });
    if (score?.scored && score.scored.node !== START_NODE)
      change.candidates = [...moment.candidates, score.scored.node];
    if (event.type === "run.selected" && score) {
      const { node } = event;
      const disqualified = run.nodes.get(node)?.score?.disqualified;
      Object.assign(change, {
        selected: node,
        start,
        metrics: score.selected,
        disqualified,
        views: viewsOf(node),
      });
    }
    if (event.type === "run.rescored") {
      const { selected, views } = event;
      const metrics = countedMetrics(selected, event.start.metrics);
      Object.assign(change, {
        start: event.start.metrics,
        metrics,
        disqualified: selected.disqualified,
        views,
      });
    }
    if (Object.keys(change).length === 0 && seq < events.length) continue;
    moment = { ...moment, ...change, seconds: seconds[seq - 1] ?? 0 };
    course.push(moment);
  }
  return course;
}

/** Null is the end. */
export function momentAt(course: Moment[], seconds: number | null): Moment | undefined {
  return course.findLast((moment) => seconds === null || moment.seconds <= seconds);
}
