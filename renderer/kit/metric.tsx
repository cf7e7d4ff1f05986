import { ArrowDown, ArrowUp } from "lucide-react";
import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import "./metric.css";

type Value = number | null | undefined;

/** How a distance to the goal has changed: green where it fell. Nothing where it is the same or unknown. */
export function Change({ from, to }: { from: Value; to: Value }) {
  if (typeof from !== "number" || typeof to !== "number" || from === to) return null;
  const Icon = to < from ? ArrowDown : ArrowUp;
  return (
    <span className="change" data-tone={to < from ? "success" : "danger"}>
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
  // Rounded down, so that only an exact match reads 100%.
  return ratio > 0 && ratio < 0.01 ? `${Math.floor(percent * 10) / 10}%` : `${Math.round(percent)}%`;
}

export function MetricValue({ value, from }: { value: Value; from: Value }) {
  return (
    <span className="metric-value numeric">
      {formatMetric(value)} <Change from={from} to={value} />
    </span>
  );
}
