import { dot, lineY, type PlotOptions, pointer, tip } from "@observablehq/plot";
import { type ReactNode, useId, useMemo } from "react";
import {
  eachMetric,
  formatMetric,
  METRIC_NAMES,
  METRIC_TITLES,
  METRICS,
  type MetricName,
  TABLE_METRIC_NAMES,
} from "../../../bridge/protocol/evaluation.ts";
import { isActive, PIXEL_IS_ORACLE, pixelIsOracle } from "../../../bridge/protocol/run-summary.ts";
import { describeDirections, metricValue, presentMetrics } from "../../../bridge/protocol/scores.ts";
import { Legend } from "../../kit/plot.tsx";
import { useRunView } from "../view.ts";
import { Chart, FRAME, useHistory, X_AXIS, Y_AXIS } from "./chart.tsx";
import { type MetricSample, metricHistory } from "./history.ts";
import { scaleFor } from "./scale.ts";

const SELECTED = { title: "Selected", color: "var(--series-3)" };
const BEST = { title: "Best", color: "var(--series-1)" };
const CANDIDATE = { title: "Candidate", color: "var(--text-muted)" };

export function MetricCharts() {
  const { run, select } = useRunView();
  const { samples, now, past } = useHistory(metricHistory);
  const scored = samples.at(-1)?.candidates ?? 0;
  const growing = run.kind === "search" && !past && isActive(run.status);
  const end = Math.max(scored, growing ? run.config.depth * run.config.breadth : 1);
  const present = presentMetrics(samples.map(({ scored }) => scored?.metrics));
  const expected = run.task.reference ? METRIC_NAMES : TABLE_METRIC_NAMES;
  const shown = present.length > 0 ? present : expected.filter((name) => !run.goal?.unavailable[name]);
  const reasons = { ...run.nodes.get(run.selected ?? "")?.score?.unavailable, ...run.goal?.unavailable };
  const missing = run.task.reference ? [] : METRIC_NAMES.filter((name) => reasons[name]);
  const options = useMemo(() => eachMetric((metric) => draw(samples, metric, end)), [samples, end]);
  return (
    <div className="charts">
      <div className="charts-row">
        {shown.map((metric) => (
          <Chart
            key={metric}
            title={METRIC_TITLES[metric]}
            figure={
              <Figure selected={metricValue(now?.selected, metric)} best={metricValue(now?.best, metric)} />
            }
            options={options[metric]}
            cursor={past ? (now?.candidates ?? 0) / end : null}
            onPick={(sample) => select((sample as MetricSample).scored?.node ?? null)}
          >
            {present.length > 0 ? "Infinite: the render equals the goal." : "No score yet."}
          </Chart>
        ))}
      </div>
      <div className="charts-footer">
        <Legend entries={[SELECTED, BEST, CANDIDATE]} />
        {pixelIsOracle(run) && <Remark reason={PIXEL_IS_ORACLE}>pixel is the oracle here</Remark>}
        {missing.length > 0 && (
          <Remark reason={missing.map((name) => `${METRICS[name].label}: ${reasons[name]}`).join("\n\n")}>
            No {missing.map((name) => METRICS[name].label).join(" or ")}
          </Remark>
        )}
        <span className="truncate">By candidates scored. {describeDirections(shown)}</span>
      </div>
    </div>
  );
}

/** A few words, whose reason opens on a click, so that it can be read and copied and takes no room. */
function Remark({ reason, children }: { reason: string; children: ReactNode }) {
  const id = useId();
  return (
    <>
      <button type="button" className="charts-remark" popoverTarget={id} title={reason}>
        {children}
      </button>
      <p id={id} popover="auto" className="charts-reason">
        {reason}
      </p>
    </>
  );
}

function draw(samples: MetricSample[], metric: MetricName, end: number): PlotOptions | null {
  const score = ({ scored }: MetricSample) => metricValue(scored?.metrics, metric);
  const points = samples.filter((sample) => score(sample) !== null);
  // An infinite value has no say in the scale, and is drawn at its top.
  const dots = points.flatMap(({ scored }) => scored?.metrics[metric] ?? []);
  if (dots.length === 0) return null;
  const lines = samples.flatMap(({ selected, best }) => [selected[metric] ?? [], best[metric] ?? []].flat());
  const scale = scaleFor(metric, lines.length > 0 ? lines : dots, dots);
  const [bottom, top] = scale.domain;
  const clamped = (value: number | null) => (value === null ? null : Math.min(top, Math.max(bottom, value)));
  const place = {
    x: "candidates",
    y: (sample: MetricSample) => clamped(score(sample)),
  };
  const line = (name: "selected" | "best") =>
    ({
      x: "candidates",
      y: (sample: MetricSample) => clamped(metricValue(sample[name], metric)),
      curve: "step-after",
    }) as const;
  return {
    ...FRAME,
    x: {
      domain: [0, end],
      ...X_AXIS,
      tickSpacing: 50,
      tickFormat: (count) => (Number.isInteger(count) ? String(count) : ""),
    },
    y: { ...Y_AXIS, ...scale },
    marks: [
      dot(points, { ...place, r: points.length > 100 ? 1.3 : 2.4, fill: CANDIDATE.color, fillOpacity: 0.6 }),
      lineY(samples, { ...line("best"), stroke: BEST.color, strokeWidth: 1.5 }),
      lineY(samples, { ...line("selected"), stroke: SELECTED.color, strokeWidth: 2 }),
      tip(
        points,
        pointer({
          ...place,
          title: (point: MetricSample) =>
            `${point.scored?.node}: ${formatMetric(score(point))}${point.scored?.isDisqualified ? " (disqualified)" : ""}`,
        }),
      ),
    ],
  };
}

/** The best is named only where the selected node is not it. */
function Figure({ selected, best }: Record<"selected" | "best", number | null>) {
  return (
    <>
      {formatMetric(selected)} {best !== selected && <span className="muted">best {formatMetric(best)}</span>}
    </>
  );
}
