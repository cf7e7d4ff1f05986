import { dot, lineY, type PlotOptions, pointer, tip } from "@observablehq/plot";
import { useMemo } from "react";
import {
  formatMetric,
  METRIC_NAMES,
  METRIC_TITLES,
  type MetricName,
} from "../../../bridge/protocol/evaluation.ts";
import { isActive } from "../../../bridge/protocol/run-summary.ts";
import { Legend } from "../../kit/plot.tsx";
import { useRunView } from "../view.ts";
import { Chart, FRAME, useHistory, X_AXIS, Y_AXIS } from "./chart.tsx";
import { type MetricSample, metricHistory } from "./history.ts";

const SELECTED = { title: "Selected", color: "var(--series-3)" };
const BEST = { title: "Best so far", color: "var(--series-1)" };
const CANDIDATE = { title: "Candidate", color: "var(--text-muted)" };

export function MetricCharts() {
  const { run, select } = useRunView();
  const { samples, now, past } = useHistory(metricHistory);
  const scored = samples.at(-1)?.candidates ?? 0;
  const growing = run.kind === "search" && !past && isActive(run.status);
  const end = Math.max(scored, growing ? run.config.depth * run.config.breadth : 1);
  const unavailable = METRIC_NAMES.filter((metric) => run.goal?.unavailable[metric]);
  const options = useMemo(() => METRIC_NAMES.map((metric) => draw(samples, metric, end)), [samples, end]);
  return (
    <div className="charts">
      <div className="charts-row">
        {METRIC_NAMES.map(
          (metric, index) =>
            !unavailable.includes(metric) && (
              <Chart
                key={metric}
                title={METRIC_TITLES[metric]}
                figure={
                  <>
                    {formatMetric(now?.selected[metric])}{" "}
                    <span className="muted">best {formatMetric(now?.best[metric])}</span>
                  </>
                }
                options={options[index] ?? null}
                cursor={past ? (now?.candidates ?? 0) / end : null}
                onPick={(sample) => select((sample as MetricSample).scored?.node ?? null)}
              >
                No score yet.
              </Chart>
            ),
        )}
        {unavailable.length > 0 && (
          <dl className="charts-unavailable" tabIndex={0}>
            {unavailable.toReversed().map((metric) => (
              <div key={metric}>
                <dt>
                  {METRIC_TITLES[metric]} <span className="muted">unavailable</span>
                </dt>
                <dd className="muted">{run.goal?.unavailable[metric]}</dd>
              </div>
            ))}
          </dl>
        )}
      </div>
      <div className="charts-footer">
        <Legend entries={[SELECTED, BEST, CANDIDATE]} />
        <span className="truncate">By candidates scored. Lower is better.</span>
      </div>
    </div>
  );
}

function draw(samples: MetricSample[], metric: MetricName, end: number): PlotOptions | null {
  const score = ({ scored }: MetricSample) => scored?.metrics[metric] ?? null;
  const points = samples.filter((sample) => score(sample) !== null);
  if (points.length === 0) return null;
  // One wrecked candidate must not flatten the lines, so dots far above them sit on the top edge.
  const highestLine = Math.max(...samples.map(({ selected, best }) => selected[metric] ?? best[metric] ?? 0));
  const top = Math.min(2 * highestLine, Math.max(...points.map((point) => score(point) ?? 0))) || 1;
  const place = { x: "candidates", y: score };
  const line = (name: "selected" | "best") =>
    ({ x: "candidates", y: (sample: MetricSample) => sample[name][metric], curve: "step-after" }) as const;
  return {
    ...FRAME,
    x: {
      domain: [0, end],
      ...X_AXIS,
      tickSpacing: 50,
      tickFormat: (count) => (Number.isInteger(count) ? String(count) : ""),
    },
    y: {
      domain: [0, top],
      clamp: true,
      ...Y_AXIS,
      tickFormat: (value) => (top < 0.002 && value > 0 ? value.toExponential() : String(value)),
    },
    marks: [
      dot(points, { ...place, r: points.length > 100 ? 1.3 : 2.4, fill: CANDIDATE.color, fillOpacity: 0.6 }),
      lineY(samples, { ...line("best"), stroke: BEST.color, strokeWidth: 1.5 }),
      lineY(samples, { ...line("selected"), stroke: SELECTED.color, strokeWidth: 2 }),
      tip(
        points,
        pointer({
          ...place,
          title: (point: MetricSample) => `${point.scored?.node}: ${formatMetric(score(point))}`,
        }),
      ),
    ],
  };
}
