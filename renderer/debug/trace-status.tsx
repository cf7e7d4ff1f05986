import type { UseQueryResult } from "@tanstack/react-query";
import { Info } from "lucide-react";
import { RequestError } from "../client/http.ts";
import { IS_PAGE } from "../client/packs.ts";
import { Button } from "../kit/button.tsx";
import { Progress } from "../kit/progress.tsx";
import { Notice } from "../kit/states.tsx";
import "./trace-status.css";

interface TraceStatusProps {
  query: UseQueryResult<object>;
  /** What is being waited for. */
  label: string;
  /** For an answer that comes in parts: how many nodes it covers in all. */
  total?: number;
}

/** A bar while Blender traces, the reason if it cannot, and nothing once the answer is whole. */
export function TraceStatus({ query: { data, error, isLoading, refetch }, label, total }: TraceStatusProps) {
  // As for a run whose task is not on this machine. Trying again cannot help.
  if (error instanceof RequestError && [400, 404].includes(error.status)) {
    return (
      <p className="trace-status" title={error.message}>
        <Info size={14} />{" "}
        <span className="truncate">
          {IS_PAGE
            ? "This was not traced for the page."
            : `Nothing can be traced on this machine. ${error.message}`}
        </span>
      </p>
    );
  }
  if (error) {
    return (
      <div className="trace-status">
        <Notice
          tone="warning"
          action={
            <Button size="small" onClick={() => refetch()}>
              Try again
            </Button>
          }
        >
          {error.message}
        </Notice>
      </div>
    );
  }
  const pending = data && "pending" in data ? Number(data.pending) : 0;
  if (!isLoading && pending === 0) return null;
  return (
    <div className="trace-status" role="status">
      <span>{label}</span>
      <Progress label={label} value={pending && total ? Math.max(0, 1 - pending / total) : undefined} />
      {pending > 0 && <span className="numeric">{pending.toLocaleString("en")} to go</span>}
    </div>
  );
}
