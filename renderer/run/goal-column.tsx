import { METRIC_NAMES, METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import { START_NODE } from "../../bridge/protocol/events.ts";
import { MetricValue } from "../kit/metric.tsx";
import { Picture } from "../kit/picture.tsx";
import { useRunView } from "./view.ts";
import "./goal-column.css";

/** Stays put while the tree scrolls: the goal, and how near the verifier's choice has come. */
export function GoalColumn() {
  const { run, select } = useRunView();
  const start = run.nodes.get(START_NODE);
  const chosen = run.nodes.get(run.selected ?? START_NODE);
  return (
    <aside className="goal-column" aria-label="Goal">
      <figure>
        <figcaption>Goal</figcaption>
        {run.task.goal === "text" ? (
          <p className="small">{run.task.description}</p>
        ) : (
          <Picture image={run.goal?.views[0]?.image} alt="The goal" />
        )}
      </figure>
      <figure>
        <figcaption>
          Selected <span className="muted">{chosen?.id}</span>
        </figcaption>
        <button type="button" aria-label="Follow the selected node" onClick={() => select(null)}>
          <Picture image={chosen?.rendering?.views[0]?.image} alt="" />
        </button>
      </figure>
      <dl>
        {METRIC_NAMES.filter((metric) => typeof chosen?.score?.metrics[metric] === "number").map((metric) => (
          <div key={metric}>
            <dt>{METRIC_TITLES[metric]}</dt>
            <dd>
              <MetricValue value={chosen?.score?.metrics[metric]} from={start?.score?.metrics[metric]} />
            </dd>
          </div>
        ))}
      </dl>
    </aside>
  );
}
