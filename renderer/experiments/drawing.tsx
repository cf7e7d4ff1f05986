import { useEffect, useRef } from "react";
import type { Look } from "../../bridge/analysis/draw-figure.ts";
import { SERIES } from "../kit/plot.tsx";
import "./figure.css";

interface DrawingProps<Data> {
  data: Data;
  draw: (data: Data, look: Look) => Element;
  title: string;
  caption: string;
}

/** A figure in the theme's colours, drawn by the code that also saves it. */
export function Drawing<Data>({ data, draw, title, caption }: DrawingProps<Data>) {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const svg = draw(data, {
      document,
      font: "inherit",
      ink: "var(--text)",
      paper: "var(--surface)",
      series: SERIES,
    });
    holder.current?.append(svg);
    return () => svg.remove();
  }, [data, draw]);
  return (
    <figure className="experiment-figure">
      <div ref={holder} role="img" aria-label={`${title}. The table below holds its points.`} />
      <figcaption className="muted">{caption}</figcaption>
    </figure>
  );
}
