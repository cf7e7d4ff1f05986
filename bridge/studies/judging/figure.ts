import { svgFile } from "../../benchmarks/experiments/figure-files.ts";
import { type Accuracies, everyJudge } from "../../protocol/judge-bench.ts";
import { type Alignment, rankJudges } from "../../protocol/judging.ts";
import { InputError } from "../../support/errors.ts";

const INK = "#1a1a1a";
const FILLS = { human: "#e69f00", model: "#56b4e9" };
const ROW_PIXELS = 32;
const CHARACTER_PIXELS = 7;
const LONGEST_LABEL = 48;

/** The paper's Figure 4 as an SVG. The bars lie flat, because models have long names. */
export async function alignmentFigure(alignment: Alignment): Promise<string> {
  const bars = rankJudges(alignment)
    .filter(({ rate }) => rate !== null)
    .map((bar, row) => ({ ...bar, row, label: printable(bar.label) }));
  if (bars.length === 0)
    throw new InputError("No pair has a person's answer and one more, so there is nothing to draw.");
  // Both are slow to load, and most commands need neither.
  const [{ parseHTML }, Plot] = await Promise.all([import("linkedom"), import("@observablehq/plot")]);
  const { document } = parseHTML("<!doctype html><html><body></body></html>");
  type Bar = (typeof bars)[number];
  const marginLeft = 24 + CHARACTER_PIXELS * Math.max(...bars.map(({ label }) => label.length));
  const spread = bars.flatMap(({ row, interval }) =>
    interval ? { row, low: interval[0], high: interval[1] } : [],
  );
  const svg = Plot.plot({
    document,
    ...{ width: marginLeft + 420, height: 76 + ROW_PIXELS * bars.length },
    ...{ marginLeft, marginRight: 52, marginTop: 28, marginBottom: 48 },
    x: {
      domain: [0, 1],
      ticks: 5,
      line: true,
      label: "Alignment with people (95% interval)",
      labelAnchor: "center",
      labelArrow: "none",
      labelOffset: 38,
    },
    y: {
      type: "band",
      padding: 0.3,
      label: null,
      tickSize: 0,
      tickPadding: 8,
      tickFormat: (row: number) => bars[row]?.label,
    },
    marks: [
      Plot.barX(bars, { y: "row", x: "rate", fill: ({ human }: Bar) => FILLS[human ? "human" : "model"] }),
      Plot.ruleX([0]),
      Plot.ruleX([0.5], { strokeDasharray: "4 3" }),
      Plot.text([0.5], { x: (at) => at, text: () => "Chance", frameAnchor: "top", dy: -15 }),
      Plot.ruleY(spread, { y: "row", x1: "low", x2: "high", strokeWidth: 1.25, marker: "tick" }),
      Plot.text(bars, {
        y: "row",
        x: 1,
        dx: 12,
        textAnchor: "start",
        text: ({ rate }: Bar) => rate?.toFixed(2),
      }),
    ],
  });
  // Attributes, because not every program that places an SVG reads its style sheet.
  svg.querySelector("style")?.remove();
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": "12",
  };
  for (const [name, value] of Object.entries(attributes)) svg.setAttribute(name, value);
  svg.insertAdjacentHTML("afterbegin", '<rect width="100%" height="100%" fill="#ffffff"></rect>');
  return `${svg.outerHTML.replaceAll('="currentColor"', `="${INK}"`)}\n`;
}

export async function accuracyFigure(accuracies: Accuracies): Promise<string> {
  const judges = everyJudge(accuracies).filter(({ pairs }) => pairs > 0);
  if (judges.length === 0) throw new InputError("No judge has answered yet, so there is nothing to draw.");
  const { drawAccuracy } = await import("../../analysis/draw-accuracy.ts");
  const named = judges.map((result) => ({ ...result, judge: printable(result.judge) }));
  const caption = "How often each judge names the closer candidate, with 95% intervals.";
  return svgFile((look) => drawAccuracy(named, look), caption);
}

function printable(label: string): string {
  const letters = [...label.replace(/[\p{Cc}\s]+/gu, " ")];
  return letters.length > LONGEST_LABEL
    ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…`
    : letters.join("");
}
