import { ArrowDown, ArrowUp } from "lucide-react";
import {
  formatMetric,
  type Goal,
  METRIC_NAMES,
  METRIC_TITLES,
  type Metrics,
} from "../../bridge/protocol/evaluation.ts";
import "./metric-list.css";

interface MetricListProps {
  metrics: Metrics;
  /** What each change is measured from, and its name. */
  baseline?: Metrics;
  baselineName?: string;
  /** Metrics that are null are left out, unless this says why they are. */
  unavailable?: Goal["unavailable"];
}

export function MetricList({ metrics, baseline, baselineName, unavailable = {} }: MetricListProps) {
  return (
    <dl className="metric-list">
      {METRIC_NAMES.filter((name) => metrics[name] !== null || unavailable[name]).map((name) => {
        const [from, to] = [baseline?.[name] ?? null, metrics[name]];
        const comparison = from === null ? undefined : `${baselineName} has ${formatMetric(from)}`;
        return (
          <div key={name} title={to === null ? unavailable[name] : comparison}>
            <dt>{METRIC_TITLES[name]}</dt>
            <dd>
              <strong>{formatMetric(to)}</strong>{" "}
              {from !== null && to !== null && <Change from={from} to={to} />}
            </dd>
          </div>
        );
      })}
    </dl>
  );
}

/** Lower is better for every metric. */
function Change({ from, to }: { from: number; to: number }) {
  if (from === to) return null;
  const Icon = to < from ? ArrowDown : ArrowUp;
  return (
    <span className="metric-change" data-tone={to < from ? "success" : "danger"}>
      <Icon size={11} role="img" aria-label={to < from ? "down" : "up"} />
      {amount(to / from)}
    </span>
  );
}

function amount(ratio: number): string {
  if (!Number.isFinite(ratio)) return "from 0";
  if (ratio >= 3) return `${ratio.toFixed(ratio < 10 ? 1 : 0)}×`;
  const percent = Math.abs(ratio - 1) * 100;
  if (percent < 1) return "<1%";
  return ratio > 0 && ratio < 0.01 ? ">99%" : `${Math.round(percent)}%`;
}
