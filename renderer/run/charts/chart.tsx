import type { PlotOptions } from "@observablehq/plot";
import { type ReactNode, useMemo } from "react";
import type { StoredEvent } from "../../../bridge/protocol/events.ts";
import { Plot } from "../../kit/plot.tsx";
import { useRunView } from "../view.ts";
import "./chart.css";

export const FRAME = { marginTop: 8, marginRight: 8, marginBottom: 20, marginLeft: 44 };
export const X_AXIS = { label: null, tickSize: 0, tickPadding: 7 };
export const Y_AXIS = { ...X_AXIS, nice: true, grid: true, tickSpacing: 32 };

/** A history of the whole run, which keeps its identity until it grows or a score is completed, and its sample at the timeline's position. */
export function useHistory<Sample extends { seq: number }>(
  compute: (events: readonly StoredEvent[]) => Sample[],
) {
  const { run, events } = useRunView();
  const fresh = useMemo(() => compute(events), [compute, events]);
  const scores = useMemo(() => events.filter(({ event }) => event.type === "node.scored").length, [events]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: these two counts cover every change of a history
  const samples = useMemo(() => fresh, [fresh.length, scores]);
  return { samples, now: samples.findLast(({ seq }) => seq <= run.seq), past: run.seq < events.length };
}

interface ChartProps {
  title: string;
  figure?: ReactNode;
  /** Without options, `children` say why there is no chart. */
  options: PlotOptions | null;
  /** The timeline's position, from 0 to 1 along x. Scrubbing moves an overlay, and does not redraw the chart. */
  cursor: number | null;
  onPick?: (datum: unknown) => void;
  children?: ReactNode;
}

export function Chart({ title, figure, options, cursor, onPick, children }: ChartProps) {
  const { marginTop: top, marginRight: right, marginBottom: bottom, marginLeft: left } = FRAME;
  return (
    <section className="chart" aria-label={title}>
      <div className="chart-head">
        <h3>{title}</h3>
        <span className="truncate numeric">{options && figure}</span>
      </div>
      {options ? (
        <div className="chart-plot">
          <Plot label={`${title} over the run`} options={options} onPick={onPick} />
          {cursor !== null && (
            <div className="chart-area" style={{ top, right, bottom, left }}>
              <div style={{ left: `${100 * cursor}%` }} />
            </div>
          )}
        </div>
      ) : (
        <p className="muted">{children}</p>
      )}
    </section>
  );
}
