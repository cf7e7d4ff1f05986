import { ArrowLeftRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import { METRIC_TITLES } from "../../bridge/protocol/evaluation.ts";
import type { InlineView, Workspace } from "../../bridge/protocol/participant.ts";
import { columnsFor } from "../../bridge/protocol/scores.ts";
import { aspectStyle } from "../kit/aspect.ts";
import { Badge } from "../kit/badge.tsx";
import { Button } from "../kit/button.tsx";
import { MetricChange } from "../kit/metric.tsx";
import { Spinner } from "../kit/progress.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { Notice } from "../kit/states.tsx";
import { Toolbar } from "../kit/toolbar.tsx";
import type { Editing } from "./editing.ts";
import "../kit/picture.css";
import "./views.css";

const QUALITY_TITLES = { stale: "Rendering", quick: "Quick render", full: "Full render" };

/** Beyond this aspect, one pair of pictures is larger stacked than side by side. */
const WIDE = 1.3;

interface ViewsProps {
  editing: Editing;
  workspace: Workspace;
  scored: boolean;
  aspect: number;
  /** Remarks on the edits, shown under the pictures. */
  children: ReactNode;
}

/** Each input view of the goal beside the participant's own. */
export function Views({ editing, workspace, scored, aspect, children }: ViewsProps) {
  const { views, quality, error, trouble, score } = editing.previewer.shown.useValue();
  const [swapped, setSwapped] = useState(false);
  const { cameras, goal, description } = workspace;
  useShortcuts("Views", [{ key: "s", title: "Swap the goal and yours", run: () => setSwapped(!swapped) }]);
  const sides = [...(goal.length > 0 ? [{ title: "Goal", views: goal }] : []), { title: "Yours", views }];
  return (
    <section className="views" aria-label="Renders" data-quality={quality} style={aspectStyle(aspect)}>
      <Toolbar>
        <Badge tone={error ? "danger" : quality === "full" ? "success" : "neutral"}>
          {!error && quality !== "full" && <Spinner size={11} />}
          {error ? "Script fails" : QUALITY_TITLES[quality]}
        </Badge>
        <span className="grow" />
        {goal.length > 0 && (
          <Button
            size="small"
            icon={ArrowLeftRight}
            title="Swapping back and forth shows small differences (S)"
            aria-pressed={swapped}
            onClick={() => setSwapped(!swapped)}
          >
            Swap sides
          </Button>
        )}
      </Toolbar>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it must scroll by keyboard */}
      <div className="views-body stack" tabIndex={0}>
        {description && <Notice>{description}</Notice>}
        {cameras.map((camera) => (
          <div key={camera} className="views-pair" data-stacked={aspect > WIDE && cameras.length === 1}>
            {(swapped ? sides.toReversed() : sides).map((side) => (
              <View
                key={side.title}
                title={`${side.title}, ${camera}`}
                view={side.views.find((view) => view.camera === camera)}
              />
            ))}
          </div>
        ))}
        {trouble && <Notice tone="warning">{trouble}</Notice>}
        {error && (
          <Notice
            tone="danger"
            action={
              <Button size="small" onClick={() => editing.undo()}>
                Undo
              </Button>
            }
          >
            {error.line !== null && `Line ${error.line}: `}
            {error.message}
          </Notice>
        )}
      </div>
      {scored && (
        <div className="views-remarks">
          {score?.disqualified && (
            <Notice tone="warning">This counts as no better than the start. {score.disqualified}</Notice>
          )}
          {children}
        </div>
      )}
      {scored && <Scores editing={editing} />}
    </section>
  );
}

function View({ title, view }: { title: string; view: InlineView | undefined }) {
  return (
    <figure>
      <figcaption className="muted small truncate">{title}</figcaption>
      <span className="picture">{view && <img src={view.picture} alt={title} draggable={false} />}</span>
    </figure>
  );
}

function Scores({ editing }: { editing: Editing }) {
  const { score, error } = editing.previewer.shown.useValue();
  const stale = editing.history.useValue().now.script !== score?.script;
  return (
    <div className="views-scores row wrap" role="status" aria-label="Distance to the goal" aria-busy={stale}>
      {columnsFor([score?.start]).map((name) => (
        <span key={name} title={score?.unavailable[name]}>
          <span className="muted">{METRIC_TITLES[name]}</span>{" "}
          <MetricChange metric={name} from={score?.start} to={score?.now} />
        </span>
      ))}
      {stale && !error && <Spinner />}
    </div>
  );
}
