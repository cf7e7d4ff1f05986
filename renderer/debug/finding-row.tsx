import { CircleX, TriangleAlert } from "lucide-react";
import type { Finding } from "../../bridge/analysis/diagnosis.ts";
import { WithPaths } from "./scene-value.tsx";
import "./finding-row.css";

export const TONES = { error: "danger", warning: "warning" } as const;

interface FindingRowProps {
  finding: Finding;
  /** One line that begins with the node's id, for a list that spans the run. */
  compact?: boolean;
  onClick(): void;
}

export function FindingRow({ finding, compact = false, onClick }: FindingRowProps) {
  const { node, severity, title, detail, hint, line } = finding;
  return (
    <button
      type="button"
      className="finding"
      data-tone={TONES[severity]}
      data-compact={compact}
      title={detail}
      disabled={node === null}
      onClick={onClick}
    >
      {severity === "error" ? <CircleX size={14} /> : <TriangleAlert size={14} />}
      {compact && <code>{node ?? "Run"}</code>}
      <span className="finding-text">
        <strong>{title}</strong> <span>{compact ? detail : <WithPaths text={detail} />}</span>
        {hint && !compact && <span className="finding-hint">{hint}</span>}
      </span>
      {line !== undefined && <span className="finding-line">line {line}</span>}
    </button>
  );
}
