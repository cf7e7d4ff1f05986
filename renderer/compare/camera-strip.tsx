import { LayoutGrid } from "lucide-react";
import {
  formatMetric,
  METRIC_TITLES,
  type MetricName,
  PAPER_METRIC_NAMES,
} from "../../bridge/protocol/evaluation.ts";
import { columnsFor, metricValue, presentMetrics } from "../../bridge/protocol/scores.ts";
import type { CameraPictures } from "./camera-pictures.ts";
import "./camera-strip.css";

interface CameraStripProps {
  cameras: CameraPictures[];
  /** Null is every camera. */
  value: string | null;
  onChange(camera: string | null): void;
}

/** Picks a camera, and shows each one's own scores. */
export function CameraStrip({ cameras, value, onChange }: CameraStripProps) {
  return (
    <fieldset className="camera-strip" aria-label="Camera">
      {cameras.length > 1 && (
        <button
          type="button"
          className="camera-all"
          aria-pressed={value === null}
          onClick={() => onChange(null)}
        >
          <LayoutGrid />
          All
        </button>
      )}
      {cameras.map(({ camera, input, score, pictures }) => (
        <button
          key={camera}
          type="button"
          aria-pressed={value === camera}
          title={[
            input ? "Agents see this camera" : "Scored, but never shown to agents",
            ...describeScore(score),
          ].join("\n")}
          onClick={() => onChange(camera)}
        >
          <img src={pictures.candidate ?? pictures.goal ?? pictures.start} alt="" />
          <span>
            <strong>{camera}</strong>
            <span className="muted">{input ? "Input" : "Evaluation only"}</span>
            {describeScore(score, columnsFor([score], PAPER_METRIC_NAMES).slice(0, 2)).map((text) => (
              <span key={text} className="numeric">
                {text}
              </span>
            ))}
          </span>
        </button>
      ))}
    </fieldset>
  );
}

function describeScore(score: CameraPictures["score"], only?: readonly MetricName[]): string[] {
  return presentMetrics([score])
    .filter((name) => only?.includes(name) ?? true)
    .map((name) => `${METRIC_TITLES[name]} ${formatMetric(metricValue(score, name))}`);
}
