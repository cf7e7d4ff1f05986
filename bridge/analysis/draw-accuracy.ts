import * as Plot from "@observablehq/plot";
import { BREAKDOWNS, breakdownRows, type JudgeResult } from "../protocol/judge-bench.ts";
import { arrangePanels, DASHES, type Look, PANEL, styleOf } from "./draw-figure.ts";

/** The share of a column over which the judges' dots are spread, so that their intervals stay apart. */
const SPREAD = 0.6;
/** More letters than this do not fit side by side under a panel. */
const MOST_LETTERS = 36;

/** Accuracy by family, by gap and by votes, with a dot and its interval for each judge. */
export function drawAccuracy(judges: JudgeResult[], look: Look): Element {
  const panels = BREAKDOWNS.map((breakdown) => (width: number) => drawPanel(breakdown, judges, look, width));
  const curves = judges.map(({ judge }) => ({ label: judge }));
  return arrangePanels(panels, { curves, bounds: [{ label: "Chance" }] }, look);
}

function drawPanel(breakdown: (typeof BREAKDOWNS)[number], judges: JudgeResult[], look: Look, width: number) {
  const rows = breakdownRows(breakdown, judges);
  const isCrowded = rows.map(({ label }) => label).join(" ").length > MOST_LETTERS;
  const axis = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  const series = judges.map((_, index) => {
    const shift = SPREAD * ((index + 0.5) / judges.length - 0.5);
    const points = rows.flatMap(({ cells: { [index]: cell } }, column) =>
      cell?.interval
        ? { x: column + shift, y: cell.accuracy, y1: cell.interval[0], y2: cell.interval[1] }
        : [],
    );
    const { color, dot } = styleOf(index, look);
    return [
      Plot.ruleX(points, { x: "x", y1: "y1", y2: "y2", stroke: color, strokeOpacity: 0.55 }),
      // Families have no order, so no line joins them.
      breakdown.title === "Family"
        ? []
        : Plot.line(points, { x: "x", y: "y", stroke: color, strokeWidth: 1.6 }),
      Plot.dot(points, { x: "x", y: "y", ...dot }),
    ];
  });
  return Plot.plot({
    ...PANEL,
    ...{ width, marginBottom: 58, document: look.document },
    x: { domain: [-0.5, rows.length - 0.5] },
    y: { domain: [0, 1], insetTop: 6 },
    marks: [
      Plot.gridY({ ticks: 5, strokeOpacity: 0.1 }),
      Plot.axisX([...rows.keys()], {
        ...axis,
        ...(isCrowded ? { tickRotate: -35, label: null } : { label: breakdown.title, labelOffset: 38 }),
        text: (column: number) => rows[column]?.label,
      }),
      Plot.axisY({ ...axis, ticks: 5, tickFormat: ".0%", labelOffset: 56, label: "Accuracy" }),
      Plot.frame({ anchor: "left", strokeWidth: 0.8 }),
      Plot.frame({ anchor: "bottom", strokeWidth: 0.8 }),
      Plot.ruleY([0.5], { strokeDasharray: DASHES[0], strokeOpacity: 0.75 }),
      series,
    ],
  });
}
