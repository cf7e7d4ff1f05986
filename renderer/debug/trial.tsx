import type { UseQueryResult } from "@tanstack/react-query";
import { FINDINGS } from "../../bridge/analysis/finding.ts";
import type { Evaluation } from "../../bridge/protocol/evaluation.ts";
import type { RunNode } from "../../bridge/protocol/run-state.ts";
import { useSettings } from "../compare/settings.ts";
import { aspectStyle } from "../kit/aspect.ts";
import { Badge } from "../kit/badge.tsx";
import { Spinner } from "../kit/progress.tsx";
import { Notice } from "../kit/states.tsx";
import { pictureUrl } from "./compare-tab.tsx";
import { MetricList } from "./metric-list.tsx";
import "./trial.css";

interface TrialProps {
  node: RunNode;
  trial: UseQueryResult<Evaluation>;
  /** The script has been typed in since. */
  stale: boolean;
  aspect: number | undefined;
}

/** A trial render beside the node's own and the goal, from the camera that Compare shows. */
export function Trial({ node, trial, stale, aspect }: TrialProps) {
  const chosen = useSettings().camera;
  const { rendering, score, goal } = trial.data ?? {};
  const camera = (rendering?.views.find((view) => view.camera === chosen) ?? rendering?.views[0])?.camera;
  const pictures = [
    [node.id, pictureUrl(node.rendering?.views, camera)],
    ["Trial", pictureUrl(rendering?.views, camera)],
    ["Goal", pictureUrl(goal?.views, camera)],
  ].filter(([, source]) => source);
  return (
    <section className="trial" aria-label="Trial render" aria-live="polite">
      <header className="trials-heading">
        <h3>Trial</h3>
        <span className="muted truncate grow">Not part of the run</span>
        {stale && <Badge tone="warning">Out of date</Badge>}
      </header>
      <div className="trial-body">
        {trial.isFetching && (
          <p className="row muted">
            <Spinner /> Rendering…
          </p>
        )}
        {trial.error && !trial.isFetching && <Notice tone="danger">{trial.error.message}</Notice>}
        {rendering?.error && (
          <Notice tone="danger">
            <strong>{FINDINGS[rendering.error.kind].title}</strong> {rendering.error.message}
          </Notice>
        )}
        {score && !rendering?.error && (
          <>
            <div className="trial-pictures" style={aspectStyle(aspect)}>
              {pictures.map(([title, source]) => (
                <figure key={title}>
                  <img src={source} alt={`${title}, ${camera}`} />
                  <figcaption>{title}</figcaption>
                </figure>
              ))}
            </div>
            <MetricList metrics={score.metrics} baseline={node.score?.metrics} baselineName={node.id} />
            {score.disqualified && (
              <Notice tone="danger">This score does not count. {score.disqualified}</Notice>
            )}
          </>
        )}
      </div>
    </section>
  );
}
