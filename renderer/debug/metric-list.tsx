import { formatMetric, type Goal, METRIC_TITLES, type Metrics } from "../../bridge/protocol/evaluation.ts";
import { metricOrder, metricValue } from "../../bridge/protocol/scores.ts";
import { Change } from "../kit/metric.tsx";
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
      {metricOrder([metrics])
        .filter((name) => metricValue(metrics, name) !== null || unavailable[name])
        .map((name) => {
          const [from, to] = [metricValue(baseline, name), metricValue(metrics, name)];
          const comparison = from === null ? undefined : `${baselineName} has ${formatMetric(from)}`;
          return (
            <div key={name} title={to === null ? unavailable[name] : comparison}>
              <dt>{METRIC_TITLES[name]}</dt>
              <dd>
                <strong>{formatMetric(to)}</strong> <Change metric={name} from={from} to={to} />
              </dd>
            </div>
          );
        })}
    </dl>
  );
}
