import { TriangleAlert } from "lucide-react";
import { FINDINGS } from "../../bridge/analysis/finding.ts";
import type { Cause } from "../../bridge/protocol/explanation.ts";
import type { LineWarning } from "../code/warnings.ts";
import { WithPaths } from "./scene-value.tsx";
import "./causes.css";

export function asWarning({ kind, line, message, remedy }: Cause): LineWarning {
  return { line, title: FINDINGS[kind].title, message: message.replace(remedy, "").trim(), remedy };
}

interface CauseListProps {
  causes: readonly Cause[];
  /** The line that is in view. */
  line?: number;
  onLine(line: number): void;
}

/** Why edits did nothing or too much, each with its remedy. */
export function CauseList({ causes, line: shown, onLine }: CauseListProps) {
  if (causes.length === 0) return null;
  return (
    <ul className="causes" aria-label="Causes">
      {causes.map((cause) => {
        const { line, title, message, remedy } = asWarning(cause);
        const { otherLine } = cause;
        return (
          <li key={`${line} ${cause.message}`} data-current={shown === line}>
            <button type="button" className="cause-title" onClick={() => onLine(line)}>
              <TriangleAlert size={14} />
              <strong className="grow">{title}</strong> <span className="cause-line">line {line}</span>
            </button>
            <p>
              <WithPaths text={message} />
            </p>
            <p className="cause-remedy">
              {remedy}{" "}
              {otherLine !== undefined && (
                <button type="button" className="cause-line" onClick={() => onLine(otherLine)}>
                  Show line {otherLine}
                </button>
              )}
            </p>
          </li>
        );
      })}
    </ul>
  );
}
