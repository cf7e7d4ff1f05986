import type { Scale } from "./heat-scale.ts";
import "./heat-legend.css";

/** A scale from 0 to `top`. */
export function HeatLegend({ title, scale, top }: { title: string; scale: Scale; top: string }) {
  const stops = scale.map((color) => `rgb(${color})`);
  return (
    <div className="heat-legend" role="img" aria-label={`${title}, from 0 to ${top}`}>
      <span>{title}</span>
      <span className="muted">0</span>
      <span className="heat-legend-scale" style={{ background: `linear-gradient(to right, ${stops})` }} />
      <span className="muted">{top}</span>
    </div>
  );
}
