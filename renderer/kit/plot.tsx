import { type PlotOptions, plot } from "@observablehq/plot";
import { useEffect, useRef } from "react";
import { useSize } from "./use-size.ts";
import "./plot.css";

/** Colours that follow the theme, for a mark's `stroke` or a scale's `range`. */
export const SERIES = [1, 2, 3, 4, 5, 6].map((index) => `var(--series-${index})`);

interface PlotProps {
  /** What the chart shows, for a screen reader. */
  label: string;
  /** Memoize it: the chart is drawn anew when it changes. */
  options: PlotOptions;
  /** Without one, it fills its parent's height. */
  height?: number;
  /** Called with the datum under the pointer, where a mark has `tip` or `pointer`. */
  onPick?: (datum: unknown) => void;
}

/** An Observable Plot as wide as its parent. */
export function Plot({ label, options, height, onPick }: PlotProps) {
  const [measure, size] = useSize();
  const holder = useRef<HTMLDivElement>(null);
  const pick = useRef(onPick);
  pick.current = onPick;
  useEffect(() => {
    if (size.width === 0 || size.height === 0) return;
    const chart = plot({ ...size, ...options });
    // Plot labels its groups, which ARIA forbids on elements that have no role.
    for (const group of chart.querySelectorAll("g[aria-label]")) group.setAttribute("role", "group");
    chart.addEventListener("click", () => chart.value && pick.current?.(chart.value));
    holder.current?.append(chart);
    return () => chart.remove();
  }, [options, size]);
  return (
    <div ref={measure} className="plot" style={{ height }}>
      <div ref={holder} role="img" aria-label={label} />
    </div>
  );
}

export function Legend({ entries }: { entries: readonly { title: string; color: string }[] }) {
  return (
    <div className="legend">
      {entries.map(({ title, color }) => (
        <span key={title}>
          <i style={{ background: color }} />
          {title}
        </span>
      ))}
    </div>
  );
}
