import { formatMetric } from "../../bridge/protocol/evaluation.ts";
import "./metric.css";

type Value = number | null | undefined;

/** How a distance to the goal has changed: green where it fell. Nothing where it is the same or unknown. */
export function Change({ from, to }: { from: Value; to: Value }) {
  if (!from || typeof to !== "number") return null;
  const ratio = to / from;
  const percent = Math.round(Math.abs(ratio - 1) * 100);
  if (percent === 0) return null;
  // Only an exact 0 has fallen by all of 100%.
  const fall = `−${to === 0 ? 100 : Math.min(percent, 99)}%`;
  const rise = ratio < 10 ? `+${percent}%` : `×${ratio < 1000 ? Math.round(ratio) : "999+"}`;
  return (
    <span className="change" data-tone={ratio < 1 ? "success" : "danger"}>
      {ratio < 1 ? fall : rise}
    </span>
  );
}

export function MetricValue({ value, from }: { value: Value; from: Value }) {
  return (
    <span className="metric-value numeric">
      {formatMetric(value)} <Change from={from} to={value} />
    </span>
  );
}
