import { dot, lineY, type PlotOptions } from "@observablehq/plot";
import { useMemo, useState } from "react";
import { METRIC_TITLES, type MetricName } from "../../bridge/protocol/evaluation.ts";
import { describeDirections, metricValue, presentMetrics } from "../../bridge/protocol/scores.ts";
import { SegmentedControl } from "../kit/form.tsx";
import { formatClock } from "../kit/format.ts";
import { Legend } from "../kit/plot.tsx";
import { Chart, FRAME, X_AXIS, Y_AXIS } from "../run/charts/chart.tsx";
import { scaleFor } from "../run/charts/scale.ts";
import { type Moment, momentAt } from "./course.ts";
import type { Lane } from "./lane.ts";

interface Axis {
  name: "seconds" | "queries" | "cost";
  title: string;
  tickFormat(value: number): string;
  /** Whether Gymbal knows this of a run. It does not see an outside agent's queries. */
  isKnown(lane: Lane): boolean;
  /** Shown where no run has spent any. */
  nothing: string;
}

const whole = (format: (value: number) => string) => (value: number) =>
  Number.isInteger(value) ? format(value) : "";

const AXES: Axis[] = [
  {
    name: "seconds",
    title: "working time",
    tickFormat: whole((seconds) => formatClock(1000 * seconds)),
    isKnown: () => true,
    nothing: "No score yet.",
  },
  {
    name: "queries",
    title: "queries",
    tickFormat: whole(String),
    isKnown: ({ run }) => run.kind === "search",
    nothing: "No query to a model is on record.",
  },
  {
    name: "cost",
    title: "cost",
    tickFormat: (dollars) => `$${Number(dollars.toPrecision(3))}`,
    isKnown: ({ run }) => run.kind === "search" && run.usage.unpriced === 0,
    nothing: "No cost is on record.",
  },
];

/** Each run's selected candidate, against what the run had spent by then. A dot marks the timeline's position. */
export function ErrorCharts({ lanes, position }: { lanes: Lane[]; position: number | null }) {
  const [chosen, setMetric] = useState<MetricName>();
  const present = presentMetrics(lanes.flatMap(({ course }) => course.map(({ metrics }) => metrics)));
  const metric = chosen ?? present[0] ?? "pl";
  const charts = useMemo(
    () => AXES.map((axis) => ({ axis, options: draw(lanes, axis, metric, position) })),
    [lanes, metric, position],
  );
  return (
    <div className="charts side-charts">
      <div className="charts-row">
        {charts.map(({ axis, options }) => {
          const unknown = lanes.filter((lane) => !axis.isKnown(lane)).map(({ letter }) => letter);
          return (
            <Chart
              key={axis.name}
              title={`${METRIC_TITLES[metric]} against ${axis.title}`}
              figure={unknown.length > 0 && <span className="muted">not known for {unknown.join(", ")}</span>}
              options={options}
              cursor={null}
            >
              {axis.nothing}
            </Chart>
          );
        })}
      </div>
      <div className="charts-footer">
        <Legend entries={lanes.map(({ letter, color }) => ({ title: letter, color }))} />
        <span>
          Each line is the selected candidate. {describeDirections([metric])} Pauses do not count as time.
        </span>
        {present.length > 1 && (
          <SegmentedControl
            label="Metric"
            value={metric}
            options={present.map((value) => ({ value, label: METRIC_TITLES[value] }))}
            onChange={setMetric}
          />
        )}
      </div>
    </div>
  );
}

function draw(all: Lane[], axis: Axis, metric: MetricName, position: number | null): PlotOptions | null {
  const lanes = all.filter(axis.isKnown);
  const moments = lanes.flatMap(({ course }) => course);
  const values = moments.flatMap(({ metrics }) => metrics[metric] ?? []);
  const end = Math.max(0, ...moments.map((moment) => moment[axis.name]));
  if (values.length === 0 || end === 0) return null;
  const scale = scaleFor(metric, values, []);
  const [bottom, top] = scale.domain;
  const y = ({ metrics }: Moment) => {
    const value = metricValue(metrics, metric);
    return value === null ? null : Math.min(top, Math.max(bottom, value));
  };
  return {
    ...FRAME,
    marginRight: 16,
    x: { ...X_AXIS, domain: [0, end], tickSpacing: 70, tickFormat: axis.tickFormat },
    y: { ...Y_AXIS, ...scale },
    marks: [
      ...lanes.map(({ course, color, letter }) =>
        lineY(course, {
          x: axis.name,
          y,
          curve: "step-after",
          stroke: color,
          strokeWidth: 2,
          ariaDescription: `Run ${letter}`,
        }),
      ),
      ...lanes.map(({ course, color }) =>
        dot(dotAt(course, position), { x: axis.name, y, fill: color, r: 4 }),
      ),
    ],
  };
}

/** Time goes on between two moments, until the run's end. */
function dotAt(course: Moment[], position: number | null): Moment[] {
  const moment = momentAt(course, position);
  if (!moment) return [];
  return [position === null || moment === course.at(-1) ? moment : { ...moment, seconds: position }];
}
