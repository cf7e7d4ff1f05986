import { METRIC_TITLES, NO_METRICS } from "../../bridge/protocol/evaluation.ts";
import { START_NODE } from "../../bridge/protocol/events.ts";
import { PIXEL_IS_ORACLE, pixelIsOracle } from "../../bridge/protocol/run-summary.ts";
import { countedMetrics, presentMetrics } from "../../bridge/protocol/scores.ts";
import { aspectStyle } from "../kit/aspect.ts";
import { MetricChange } from "../kit/metric.tsx";
import { Picture } from "../kit/picture.tsx";
import { Progress } from "../kit/progress.tsx";
import { useRunView } from "./view.ts";
import "./goal-column.css";

/** Stays put while the tree scrolls: the goal, and how near the verifier's choice has come. */
export function GoalColumn() {
  const { run, select } = useRunView();
  const start = run.nodes.get(START_NODE);
  const chosen = run.nodes.get(run.selected ?? START_NODE);
  const full = run.rescored?.node === chosen?.id ? run.rescored : null;
  const [from, to] = full ? [full.start, full.selected] : [start?.score, chosen?.score];
  const counted = to ? countedMetrics(to, from?.metrics ?? NO_METRICS) : undefined;
  return (
    <aside className="goal-column" aria-label="Goal" style={aspectStyle(run.task.aspect)}>
      <figure>
        <figcaption>Goal</figcaption>
        {run.task.goal !== "text" && (
          <Picture image={run.goal?.views[0]?.image} alt="The goal" aspect={run.task.aspect} />
        )}
        <p className="muted" title={run.task.description}>
          {run.task.description}
        </p>
      </figure>
      <figure>
        <figcaption>
          Selected <span className="muted">{chosen?.id}</span>
        </figcaption>
        <button type="button" aria-label="Follow the selected node" onClick={() => select(null)}>
          <Picture image={(full ?? chosen?.rendering)?.views[0]?.image} alt="" aspect={run.task.aspect}>
            {run.status === "running" && <Progress label="Rendering" />}
          </Picture>
        </button>
      </figure>
      {run.config.draft && (
        <p className="muted">
          {full ? "At full quality. The tree shows drafts." : "A draft. Full quality comes last."}
        </p>
      )}
      {to?.disqualified && (
        <p className="goal-column-foul" title={to.disqualified}>
          Disqualified, so it counts as no better than the start.
        </p>
      )}
      <dl>
        {presentMetrics([counted]).map((metric) => (
          <div key={metric}>
            <dt>{METRIC_TITLES[metric]}</dt>
            <dd>
              <MetricChange metric={metric} from={from?.metrics} to={counted} />
            </dd>
          </div>
        ))}
      </dl>
      {pixelIsOracle(run) && (
        <p className="muted" title={PIXEL_IS_ORACLE}>
          Every view is an input, so pixel is the oracle.
        </p>
      )}
    </aside>
  );
}
