import * as Plot from "@observablehq/plot";
import { METRICS, type MetricName, withUnit } from "../protocol/evaluation.ts";
import type { Figure } from "../protocol/figure.ts";
import { measuredMetrics } from "./figure.ts";
import { superscript } from "./leaderboard.ts";

export interface Look {
  document: Document;
  font: string;
  ink: string;
  paper: string;
  series: string[];
}

const SVG = "http://www.w3.org/2000/svg";
export const PANEL = {
  width: 340,
  height: 260,
  marginLeft: 62,
  marginRight: 14,
  marginTop: 12,
  marginBottom: 44,
};
const FONT_SIZE = 12;
const LINE = 19;
const SWATCH = 26;
const PANELS_IN_A_ROW = 3;
/** Shapes and dashes keep the curves apart in greyscale. */
const SYMBOLS = ["circle", "square", "triangle", "diamond2", "star", "cross", "wye"] as const;
export const DASHES = ["6 4", "1.5 3"];

/** One SVG with a panel for each metric and a legend below. The same in the app and in a saved file. */
export function drawFigure(figure: Figure, look: Look): Element {
  const panels = measuredMetrics(figure).map(
    (metric) => (width: number) => drawPanel(figure, metric, look, width),
  );
  return arrangePanels(panels, figure, look);
}

/** What the legend names: curves, each in its `styleOf`, and then level lines. */
type Legend = Record<"curves" | "bounds", { label: string }[]>;

/** Panels in rows, with the legend below. */
export function arrangePanels(panels: ((width: number) => Element)[], named: Legend, look: Look): Element {
  const panelWidth = panels.length > 1 ? PANEL.width : 440;
  const rows = Math.max(1, Math.ceil(panels.length / PANELS_IN_A_ROW));
  const columns = Math.max(1, Math.ceil(panels.length / rows));
  const width = panelWidth * columns;
  const legend = drawLegend(named, look, width);
  const height = rows * PANEL.height + legend.height;
  const root = look.document.createElementNS(SVG, "svg");
  const attributes = {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    "font-family": look.font,
    color: look.ink,
  };
  for (const [name, value] of Object.entries(attributes)) root.setAttribute(name, String(value));
  const place = (chart: Element, x: number, y: number): void => {
    // Groups with plain attributes survive Inkscape and LaTeX; nested SVGs and style sheets often do not.
    const group = look.document.createElementNS(SVG, "g");
    const own = {
      transform: `translate(${x},${y})`,
      fill: look.ink,
      "font-size": FONT_SIZE,
      "text-anchor": "middle",
    };
    for (const [name, value] of Object.entries(own)) group.setAttribute(name, String(value));
    group.append(...[...chart.children].filter((child) => child.localName.toLowerCase() !== "style"));
    root.append(group);
  };
  for (const [index, draw] of panels.entries())
    place(draw(panelWidth), (index % columns) * panelWidth, Math.floor(index / columns) * PANEL.height);
  place(legend.chart, 0, rows * PANEL.height);
  for (const labelled of root.querySelectorAll("[aria-label]")) labelled.removeAttribute("aria-label");
  return root;
}

export function styleOf(index: number, { series, paper }: Look) {
  const color = series[index % series.length];
  return {
    color,
    dot: { fill: color, stroke: paper, strokeWidth: 0.75, r: 3.6, symbol: SYMBOLS[index % SYMBOLS.length] },
  };
}

function axisLabel(metric: MetricName, power: number): string {
  const { title, better } = METRICS[metric];
  const scale = power ? ` (×10${superscript(power)})` : "";
  return `${withUnit(title, metric)}${scale}${better === "higher" ? ", higher is better" : ""}`;
}

function drawPanel(figure: Figure, metric: MetricName, look: Look, width: number): Element {
  const curves = figure.curves.map(({ points }) =>
    points.flatMap(({ queries, metrics }) => {
      const { mean, interval } = metrics[metric] ?? {};
      const [low, high] = interval ?? [mean, mean];
      return mean === undefined ? [] : { x: Math.max(1, queries), mean, low, high };
    }),
  );
  const levels = figure.bounds.map(({ metrics }) => metrics[metric]);
  const all = curves.flat();
  const largest = Math.max(...all.map(({ mean }) => mean), ...levels.map((level) => level ?? 0));
  const power = largest > 0 && largest < 0.1 ? Math.floor(Math.log10(largest)) : 0;
  const heights = [...all.flatMap(({ mean, low, high }) => [mean, low, high]), ...levels].flatMap(
    (value) => value ?? [],
  );
  const xs = all.map(({ x }) => x);
  const domain = [Math.min(...xs) / 1.2, Math.max(...xs) * 1.2] as const;
  const axis = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;
  return Plot.plot({
    ...PANEL,
    width,
    document: look.document,
    x: { type: "log", domain },
    y: {
      domain: spread(heights.map((value) => value / 10 ** power)),
      nice: true,
      insetTop: 6,
      insetBottom: 8,
      transform: (value) => value / 10 ** power,
    },
    marks: [
      Plot.gridY({ ticks: 5, strokeOpacity: 0.1 }),
      Plot.axisX(ticksWithin(...domain), {
        ...axis,
        label: figure.xLabel,
        labelOffset: 36,
        text: (tick: number) => String(tick),
      }),
      Plot.axisY({
        ...axis,
        ticks: 5,
        labelOffset: 56,
        label: axisLabel(metric, power),
      }),
      Plot.frame({ anchor: "left", strokeWidth: 0.8 }),
      Plot.frame({ anchor: "bottom", strokeWidth: 0.8 }),
      curves.map((points, index) =>
        Plot.areaY(points, {
          x: "x",
          y1: "low",
          y2: "high",
          fill: styleOf(index, look).color,
          fillOpacity: 0.12,
        }),
      ),
      levels.map((level, index) =>
        Plot.ruleY(level === null ? [] : [level], { strokeDasharray: DASHES[index], strokeOpacity: 0.75 }),
      ),
      curves.map((points, index) => {
        const { color, dot } = styleOf(index, look);
        return [
          Plot.line(points, { x: "x", y: "mean", stroke: color, strokeWidth: 1.6 }),
          Plot.dot(points, { x: "x", y: "mean", ...dot }),
        ];
      }),
    ],
  });
}

/** The range of an axis. Values that tie, or nearly, are given room, or their ticks would run to 17 digits. */
function spread(values: number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size === 0) return [0, 1];
  return high - low < size / 1000 ? [low - size / 100, high + size / 100] : [low, high];
}

/** Round numbers that do not crowd a logarithmic axis. */
function ticksWithin(low: number, high: number): number[] {
  const steps =
    high / low > 150 ? [1] : high / low > 30 ? [1, 3] : high / low > 5 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  return [0, 1, 2, 3, 4, 5]
    .flatMap((power) => steps.map((step) => step * 10 ** power))
    .filter((tick) => Number.isInteger(tick) && tick >= low && tick <= high);
}

function drawLegend(
  { curves, bounds }: Legend,
  look: Look,
  width: number,
): { chart: Element; height: number } {
  const labels = [...curves, ...bounds].map(({ label }) => label);
  // Text cannot be measured without a browser, so a letter counts as a little over half an em.
  const sizes = labels.map((label) => SWATCH + 28 + label.length * FONT_SIZE * 0.52);
  const room = width - PANEL.marginLeft;
  const inOneRow = sizes.reduce((sum, size) => sum + size, 0) <= room;
  const widest = Math.max(...sizes);
  const columns = inOneRow ? labels.length : Math.max(1, Math.floor(room / widest));
  const rows = Math.ceil(labels.length / columns);
  const height = rows * LINE + 10;
  const marks = labels.map((label, index) => {
    const before = inOneRow
      ? sizes.slice(0, index).reduce((sum, size) => sum + size, 0)
      : Math.floor(index / rows) * widest;
    const [x, y] = [PANEL.marginLeft + before, ((index % rows) + 0.7) * LINE];
    const ends = [
      [x, y],
      [x + SWATCH, y],
    ];
    const { color, dot } = styleOf(index, look);
    const swatch =
      index < curves.length
        ? [Plot.line(ends, { stroke: color, strokeWidth: 1.6 }), Plot.dot([[x + SWATCH / 2, y]], dot)]
        : Plot.line(ends, {
            strokeWidth: 1,
            strokeLinecap: "butt",
            strokeDasharray: DASHES[index - curves.length],
            strokeOpacity: 0.75,
          });
    return [swatch, Plot.text([[x + SWATCH + 6, y]], { text: () => label, textAnchor: "start" })];
  });
  const pixels = { type: "identity", axis: null } as const;
  return {
    height,
    chart: Plot.plot({ document: look.document, width, height, x: pixels, y: pixels, marks }),
  };
}
