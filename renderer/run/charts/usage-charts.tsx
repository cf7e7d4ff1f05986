import { lineY, type PlotOptions } from "@observablehq/plot";
import { Coins } from "lucide-react";
import { useMemo } from "react";
import { formatDollars } from "../../../bridge/protocol/benchmark.ts";
import { formatCount, plural } from "../../kit/format.ts";
import { Legend } from "../../kit/plot.tsx";
import { Empty } from "../../kit/states.tsx";
import { describeEstimate, ESTIMATE_NOTE, unreportedTokens } from "../transcript/token-estimate.ts";
import { useRunView } from "../view.ts";
import { Chart, FRAME, useHistory, X_AXIS, Y_AXIS } from "./chart.tsx";
import { type UsageSample, usageHistory } from "./history.ts";

const LINES = {
  generation: { title: "Generation", color: "var(--series-1)" },
  verification: { title: "Verification", color: "var(--series-2)" },
  inputTokens: { title: "Tokens in", color: "var(--series-4)" },
  outputTokens: { title: "Tokens out", color: "var(--series-6)" },
  cost: { title: "Cost", color: "var(--series-3)" },
};

export function UsageCharts() {
  const { run } = useRunView();
  const { usage } = run;
  const estimate = unreportedTokens(run);
  const { samples, now, past } = useHistory(usageHistory);
  const end = samples.at(-1)?.seq || 1;
  const [queries, tokens, cost] = useMemo(
    () =>
      [
        draw(samples, end, ["generation", "verification"], (count) =>
          Number.isInteger(count) ? formatCount(count) : "",
        ),
        draw(samples, end, ["inputTokens", "outputTokens"], formatCount),
        draw(samples, end, ["cost"], (dollars) => `$${Number(dollars.toPrecision(3))}`),
      ] as const,
    [samples, end],
  );
  const renders = usage.renders > 0 ? `The generator spent ${plural(usage.renders, "render")}.` : "";
  if (samples.length < 2)
    return (
      <Empty icon={Coins} title="No model has answered a query">
        {renders}
      </Empty>
    );
  const cursor = past ? (now?.seq ?? 0) / end : null;
  const unpriced =
    usage.unpriced > 0 ? `${plural(usage.unpriced, "query", "queries")} with no known price.` : "";
  return (
    <div className="charts">
      <div className="charts-row">
        <Chart
          title="Queries"
          figure={`${usage.generation} + ${usage.verification}`}
          options={queries}
          cursor={cursor}
        />
        <Chart
          title="Tokens"
          figure={`${formatCount(usage.inputTokens)} in, ${formatCount(usage.outputTokens)} out`}
          options={tokens}
          cursor={cursor}
        >
          {estimate ? `${describeEstimate(estimate)}. ${ESTIMATE_NOTE}` : "The endpoint reports no usage."}
        </Chart>
        <Chart
          title="Cost"
          figure={`${unpriced && "at least "}${formatDollars(usage.cost)}`}
          options={cost}
          cursor={cursor}
        >
          {unpriced || "Nothing was charged."}
        </Chart>
      </div>
      <div className="charts-footer">
        <Legend entries={Object.values(LINES)} />
        <span className="truncate">
          {cost && unpriced} {renders} {run.iterations.size > 0 && "By iteration."}
        </span>
      </div>
    </div>
  );
}

function draw(
  samples: UsageSample[],
  end: number,
  names: (keyof typeof LINES)[],
  tickFormat: (value: number) => string,
): PlotOptions | null {
  if (!names.some((name) => samples.at(-1)?.[name])) return null;
  const firsts = samples.filter(
    ({ iteration }, index) => index > 0 && iteration !== samples[index - 1]?.iteration,
  );
  const labels = new Map(firsts.map(({ seq, iteration }) => [seq, String(iteration)]));
  return {
    ...FRAME,
    x: {
      domain: [0, end],
      ...X_AXIS,
      ticks: [...labels.keys()].filter((_, index) => index % Math.ceil(labels.size / 5) === 0),
      tickFormat: (seq) => labels.get(seq) ?? "",
    },
    y: {
      zero: true,
      ...Y_AXIS,
      tickFormat,
    },
    marks: names.map((name) =>
      lineY(samples, {
        x: "seq",
        y: name,
        curve: "step-after",
        stroke: LINES[name].color,
        strokeWidth: 1.75,
      }),
    ),
  };
}
