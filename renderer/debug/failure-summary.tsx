import { useVirtualizer } from "@tanstack/react-virtual";
import { CircleCheck } from "lucide-react";
import { useMemo, useRef, useState } from "react";
import type { Finding, FindingKind } from "../../bridge/analysis/diagnosis.ts";
import { FINDING_KINDS, FINDINGS } from "../../bridge/analysis/finding.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { isActive } from "../../bridge/protocol/run-summary.ts";
import { Button } from "../kit/button.tsx";
import { Empty } from "../kit/states.tsx";
import { FindingRow, TONES } from "./finding-row.tsx";
import { reveal } from "./focus.ts";
import { TraceStatus } from "./trace-status.tsx";
import { useFindings, useRunCauses } from "./tracing.ts";
import "./failure-summary.css";

interface FailureSummaryProps {
  runId: string;
  run: RunState;
  filter: FindingKind | null;
  onFilter(kind: FindingKind | null): void;
  onSelect(node: string): void;
}

const ROW_HEIGHT = 28;

/** Counts a run's failures by kind, and lists them, errors first. Fills its parent. */
export function FailureSummary(props: FailureSummaryProps) {
  const { runId, run } = props;
  const [asked, setAsked] = useState(false);
  // Tracing would take workers from a live search, so it waits until the user asks.
  const tracing = asked || run.status !== "running";
  const causes = useRunCauses(runId, run, tracing);
  return (
    <div className="failures">
      <Failures {...props} />
      {tracing ? (
        <TraceStatus query={causes} label="Looking for causes…" total={run.nodes.size} />
      ) : (
        <p className="trace-status">
          Why edits did nothing is traced once the run stops.
          <Button size="small" onClick={() => setAsked(true)}>
            Trace now
          </Button>
        </p>
      )}
    </div>
  );
}

function Failures({ runId, run, filter, onFilter, onSelect }: FailureSummaryProps) {
  const unsorted = useFindings(runId, run);
  const findings = useMemo(() => unsorted.toSorted((a, b) => rank(a) - rank(b)), [unsorted]);
  if (findings.length === 0 && filter === null) {
    return (
      <Empty icon={CircleCheck} title={isActive(run.status) ? "No failures so far" : "No failures"}>
        Broken scripts, edits that did harm and the verifier's mistakes are listed here.
      </Empty>
    );
  }
  const ofKind = (kind: FindingKind) => findings.filter((finding) => finding.kind === kind);
  return (
    <>
      <fieldset className="failures-kinds" aria-label="Kind of failure">
        <button
          type="button"
          data-tone="neutral"
          aria-pressed={filter === null}
          onClick={() => onFilter(null)}
        >
          All <strong>{findings.length}</strong>
        </button>
        {FINDING_KINDS.filter((kind) => kind === filter || ofKind(kind).length > 0).map((kind) => (
          <button
            key={kind}
            type="button"
            data-tone={TONES[FINDINGS[kind].severity]}
            title={FINDINGS[kind].meaning}
            aria-pressed={filter === kind}
            onClick={() => onFilter(filter === kind ? null : kind)}
          >
            {FINDINGS[kind].title} <strong>{ofKind(kind).length}</strong>
          </button>
        ))}
      </fieldset>
      <FindingList findings={filter ? ofKind(filter) : findings} onSelect={onSelect} />
    </>
  );
}

function FindingList({ findings, onSelect }: { findings: Finding[]; onSelect(node: string): void }) {
  const scroller = useRef<HTMLDivElement>(null);
  const rows = useVirtualizer({
    count: findings.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 20,
  });
  const open = (finding: Finding) => {
    if (finding.node !== null) onSelect(finding.node);
    reveal(finding);
  };
  return (
    <div ref={scroller} className="failures-list">
      <ul aria-label="Failures" style={{ height: rows.getTotalSize() }}>
        {rows.getVirtualItems().map(({ index, key, start }) => {
          const finding = findings[index];
          return (
            <li key={key} style={{ top: start }} aria-setsize={findings.length} aria-posinset={index + 1}>
              {finding && <FindingRow compact finding={finding} onClick={() => open(finding)} />}
            </li>
          );
        })}
      </ul>
    </div>
  );
}

function rank({ node, severity }: Finding): number {
  if (node === null) return 0;
  return severity === "error" ? 1 : 2;
}
