import { heatColor } from "./heat-scale.ts";
import "./heat-legend.css";

interface HeatLegendProps {
  title: string;
  /** The label of the hot end. The other is 0. */
  top: string;
  /** The share of the scale's dark end that is left out. */
  from?: number;
}

export function HeatLegend({ title, top, from = 0 }: HeatLegendProps) {
  const stops = Array.from({ length: 17 }, (_, step) => `rgb(${heatColor(from + ((1 - from) * step) / 16)})`);
  return (
    <div className="heat-legend" role="img" aria-label={`${title}, from 0 (dark) to ${top} (light)`}>
      <span className="muted">{title}</span>
      <span>0</span>
      <span className="heat-legend-scale" style={{ background: `linear-gradient(to right, ${stops})` }} />
      <span>{top}</span>
    </div>
  );
}
