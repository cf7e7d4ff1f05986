import { areaY, dot, lineY, type PlotOptions } from "@observablehq/plot";
import { useMemo } from "react";
import type { LiveDraft } from "../../../bridge/protocol/draft.ts";
import { formatMetric, METRICS } from "../../../bridge/protocol/evaluation.ts";
import { isSearching } from "../../../bridge/protocol/run-summary.ts";
import { leadMetric } from "../../../bridge/protocol/scores.ts";
import { plural } from "../../kit/format.ts";
import { Plot } from "../../kit/plot.tsx";
import { Progress } from "../../kit/progress.tsx";
import { FRAME, Y_AXIS } from "../charts/chart.tsx";
import { scaleFor } from "../charts/scale.ts";
import { useRunView } from "../view.ts";
import "./live.css";

/** The error of the best draft as it falls, and what the search is trying. */
export function DraftProgress({ draft }: { draft: LiveDraft }) {
  const { run } = useRunView();
  const { curve, loss, trying, used } = draft;
  const options = useMemo(() => curveOptions(curve), [curve]);
  const { label } = METRICS[leadMetric(run.task)];
  const searching = isSearching(run, draft);
  const working = run.status === "running" || searching;
  return (
    <div className="draft-progress">
      <p className="row" title={`${label} on the input views, estimated from drafts. It is not a score.`}>
        <strong className="numeric">
          {label} about {formatMetric(loss)}
        </strong>
        <span className="muted numeric truncate">
          from {formatMetric(curve[0]?.loss)}, in {plural(curve.at(-1)?.drafts ?? 0, "draft")}
        </span>
      </p>
      <div className="draft-curve">
        <Plot label="The error of the best draft so far" options={options} />
      </div>
      <p className="muted truncate">
        {!working ? (
          "Paused"
        ) : !searching ? (
          "Rendering and judging the candidates"
        ) : trying ? (
          <>
            Trying <code>{trying}</code>
          </>
        ) : (
          "Checking the best draft"
        )}
      </p>
      <Progress label="Search budget used" value={searching || !working ? used : undefined} />
    </div>
  );
}

function curveOptions(curve: LiveDraft["curve"]): PlotOptions {
  const losses = curve.map(({ loss }) => loss);
  const scale = scaleFor("pl", losses, []);
  const line = { x: "drafts", y: "loss", curve: "step-after" } as const;
  const colour = "var(--series-1)";
  return {
    ...FRAME,
    marginBottom: 8,
    x: { axis: null, domain: [1, Math.max(20, curve.at(-1)?.drafts ?? 0)] },
    y: { ...Y_AXIS, ...scale, tickSpacing: 24, clamp: true },
    marks: [
      areaY(curve, {
        ...line,
        y: undefined,
        y1: scale.domain[0],
        y2: "loss",
        fill: colour,
        fillOpacity: 0.1,
      }),
      lineY(curve, { ...line, stroke: colour }),
      dot(curve.slice(-1), { x: "drafts", y: "loss", fill: colour }),
    ],
  };
}
