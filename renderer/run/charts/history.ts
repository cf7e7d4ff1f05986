import { type Metrics, NO_METRICS } from "../../../bridge/protocol/evaluation.ts";
import { START_NODE, type StoredEvent } from "../../../bridge/protocol/events.ts";
import { bestMetrics, countedMetrics } from "../../../bridge/protocol/scores.ts";

/** The metrics that count, after a render or a choice. `candidates` counts those scored so far, without the start. */
export interface MetricSample {
  seq: number;
  candidates: number;
  /** Set where the sample is a node's score. */
  scored: { node: string; metrics: Metrics; isDisqualified: boolean } | null;
  selected: Metrics;
  best: Metrics;
}

/** A score can arrive long after the search has moved on, so it is entered where its node was rendered. */
export function metricHistory(events: readonly StoredEvent[]): MetricSample[] {
  const scores = new Map(
    events.flatMap(({ event }) => (event.type === "node.scored" ? [[event.node, event.score] as const] : [])),
  );
  const start = scores.get(START_NODE)?.metrics ?? NO_METRICS;
  const entered = new Set<string>();
  const samples: MetricSample[] = [];
  let selected = START_NODE;
  let best = NO_METRICS;
  for (const { seq, event } of events) {
    let scored: MetricSample["scored"] = null;
    if (event.type === "run.selected") {
      selected = event.node;
    } else {
      if ((event.type !== "node.rendered" && event.type !== "node.scored") || entered.has(event.node))
        continue;
      const score = scores.get(event.node);
      if (!score) continue;
      entered.add(event.node);
      const metrics = countedMetrics(score, start);
      scored = { node: event.node, metrics, isDisqualified: Boolean(score.disqualified) };
      best = bestMetrics([best, metrics]);
    }
    const candidates = entered.size - (entered.has(START_NODE) ? 1 : 0);
    const chosen = scores.get(selected);
    samples.push({
      seq,
      candidates,
      scored,
      selected: chosen ? countedMetrics(chosen, start) : NO_METRICS,
      best,
    });
  }
  return samples;
}

/** Running totals after a reply. */
export interface UsageSample {
  seq: number;
  generation: number;
  verification: number;
  inputTokens: number;
  outputTokens: number;
  cost: number;
  /** The iteration that began last. */
  iteration: number;
}

export function usageHistory(events: readonly StoredEvent[]): UsageSample[] {
  const verifying = new Set<string>();
  let total = {
    seq: 0,
    generation: 0,
    verification: 0,
    inputTokens: 0,
    outputTokens: 0,
    cost: 0,
    iteration: 0,
  };
  const samples = [total];
  for (const { seq, event } of events) {
    if (event.type === "query.started" && event.role === "verifier") verifying.add(event.query);
    if (event.type === "iteration.started") total = { ...total, iteration: event.iteration };
    if (event.type === "query.failed" && event.paid?.cost) {
      total = { ...total, seq, cost: total.cost + event.paid.cost };
      samples.push(total);
    }
    if (event.type !== "query.finished") continue;
    const role = verifying.has(event.query) ? "verification" : "generation";
    total = {
      ...total,
      seq,
      [role]: total[role] + 1,
      inputTokens: total.inputTokens + (event.reply.inputTokens ?? 0),
      outputTokens: total.outputTokens + (event.reply.outputTokens ?? 0),
      cost: total.cost + (event.reply.cost ?? 0),
    };
    samples.push(total);
  }
  return samples;
}
