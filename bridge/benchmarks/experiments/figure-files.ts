import type { Look } from "../../analysis/draw-figure.ts";
import { TABLE_METRIC_NAMES } from "../../protocol/evaluation.ts";
import type { Figure } from "../../protocol/figure.ts";
import { toCsv } from "../../support/csv.ts";
import { InputError } from "../../support/errors.ts";

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const SERIES = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const INK = "#1a1a1a";

export async function figureSvg(figure: Figure): Promise<string> {
  if (figure.tasks === 0) throw new InputError("No task has all of its results yet, so there is no figure.");
  // Plot and linkedom are slow to load, and most commands need neither.
  const { drawFigure } = await import("../../analysis/draw-figure.ts");
  return svgFile((look) => drawFigure(figure, look), figure.caption);
}

/** A drawing as it is saved: dark on white, whatever the app's theme. */
export async function svgFile(draw: (look: Look) => Element, caption: string): Promise<string> {
  const { parseHTML } = await import("linkedom");
  const { document } = parseHTML("<!doctype html><html><body></body></html>");
  const svg = draw({
    document,
    font: "Helvetica, Arial, sans-serif",
    ink: INK,
    paper: "#ffffff",
    series: SERIES,
  });
  const description = document.createElementNS(svg.namespaceURI, "desc");
  description.textContent = caption;
  svg.prepend(description);
  svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
  return `${svg.outerHTML.replaceAll('="currentColor"', `="${INK}"`)}\n`;
}

/** One unscaled figure a row. A bound has no k. */
export function figureCsv({ curves, bounds, tasks, notes }: Figure): string {
  const head = "series,k,budget,queries,verification_share,metric,mean,low,high,rank,tasks".split(",");
  const rows = TABLE_METRIC_NAMES.flatMap((name) => [
    ...curves.flatMap(({ label, points }) =>
      points.flatMap(({ k, budget, queries, share, metrics: { [name]: found }, ranks }) => {
        const [low, high] = found?.interval ?? [];
        return found
          ? [[label, k, budget, queries, share, name, found.mean, low, high, ranks?.[name], found.tasks]]
          : [];
      }),
    ),
    ...bounds.flatMap(({ label, metrics: { [name]: level } }) =>
      level === null ? [] : [[label, null, null, null, null, name, level, null, null, null, tasks]],
    ),
  ]);
  return notes
    ? toCsv(
        [...head, "notes"],
        rows.map((row) => [...row, notes]),
      )
    : toCsv(head, rows);
}
