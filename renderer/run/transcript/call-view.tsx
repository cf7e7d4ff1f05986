import { ChevronRight, Pencil } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import { callFigures } from "../../../bridge/protocol/activity.ts";
import { formatMetric, METRICS } from "../../../bridge/protocol/evaluation.ts";
import type { Call } from "../../../bridge/protocol/run-state.ts";
import { isActive } from "../../../bridge/protocol/run-summary.ts";
import { leadMetric } from "../../../bridge/protocol/scores.ts";
import { blobUrl } from "../../client/http.ts";
import { Badge } from "../../kit/badge.tsx";
import { Button } from "../../kit/button.tsx";
import { formatClock, plural } from "../../kit/format.ts";
import { Spinner } from "../../kit/progress.tsx";
import { CallDraft } from "../live/call-draft.tsx";
import { useNow } from "../live/use-now.ts";
import { useRunView } from "../view.ts";
import { EditCallDialog } from "./edit-call-dialog.tsx";
import { Parts } from "./parts.tsx";
import { readCall } from "./read-call.ts";

const FIGURES_NOTE =
  "Its time, its renders, an estimate of what its result adds to the agent's context, and its share of the reply's price.";

function Elapsed({ since }: { since: number }) {
  const { past } = useRunView();
  return (
    <>
      <span className="muted numeric">{formatClock(useNow() - since)}</span>
      {!past && <Spinner size={12} />}
    </>
  );
}

export function CallView({ call }: { call: Call }) {
  const { run, node: inspected, pinned, steerable, select } = useRunView();
  const [open, setOpen] = useState(false);
  const [editing, setEditing] = useState(false);
  const element = useRef<HTMLDivElement>(null);
  const isInspected = call.node === inspected;
  useEffect(() => {
    if (isInspected && pinned) element.current?.scrollIntoView({ block: "nearest" });
  }, [isInspected, pinned]);

  const { tool, node, result, started } = call;
  const { subject, note, inputPl, inputIou, error, causes = [], changes } = readCall(call);
  const willRun = call.turn === null ? isActive(run.status) : call.turn === run.head;
  const pictures = [...new Set(result?.content.flatMap((part) => (part.type === "image" ? part.image : [])))];
  return (
    <div ref={element} className="call" data-inspected={isInspected}>
      <div className="call-header">
        <button type="button" className="call-toggle" aria-expanded={open} onClick={() => setOpen(!open)}>
          <ChevronRight size={14} />
          <code>{tool}</code>
          <span className="muted truncate" title={subject}>
            {subject}
          </span>
        </button>
        {call.edited && <Badge tone="warning">Edited</Badge>}
        {started && !result && <Elapsed since={call.since} />}
        {!started && <Badge tone="warning">{willRun ? "Waiting" : "Not run"}</Badge>}
        {!started && willRun && call.script !== undefined && (
          <Button size="small" icon={Pencil} disabled={!steerable} onClick={() => setEditing(true)}>
            Edit script
          </Button>
        )}
        {node && (
          <Button size="small" variant="ghost" aria-label={`Inspect ${node}`} onClick={() => select(node)}>
            {node}
          </Button>
        )}
      </div>
      {note && <p>{note}</p>}
      {!result && <CallDraft call={call} />}
      {pictures.length > 0 && (
        <div className="call-pictures" data-candidate={node !== null}>
          {pictures.map((image) => (
            <img key={image} src={blobUrl(image)} alt={`Returned by ${tool}`} />
          ))}
        </div>
      )}
      {(inputPl !== undefined || changes) && (
        <p className="muted numeric">
          {[
            inputPl !== undefined &&
              `${METRICS[leadMetric(run.task)].label} on the input views ${formatMetric(inputPl)}`,
            inputIou !== undefined && `${METRICS.iou.label} ${inputIou}`,
            changes && plural(changes.length, "change"),
          ]
            .filter(Boolean)
            .join(" · ")}
        </p>
      )}
      {result && (
        <p className="muted numeric turn-figures" title={FIGURES_NOTE}>
          {callFigures(run, call).join(" · ")}
        </p>
      )}
      {error && <p className="call-error">{error}</p>}
      {[...new Set(causes.map(({ message }) => message))].map((message) => (
        <p key={message} className="call-cause">
          {message}
        </p>
      ))}
      {open && (
        <>
          <strong>Input</strong>
          <Parts parts={[{ type: "text", text: call.input }]} />
          {result && <strong>Result</strong>}
          {result && <Parts parts={result.content.filter(({ type }) => type === "text").slice(0, 1)} />}
        </>
      )}
      {editing && <EditCallDialog call={call} onClose={() => setEditing(false)} />}
    </div>
  );
}
