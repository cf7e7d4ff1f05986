import type { LucideIcon } from "lucide-react";
import type { ComponentProps } from "react";
import type { RunStatus } from "../../bridge/protocol/events.ts";
import { Spinner } from "./progress.tsx";
import "./badge.css";

export type Tone = "neutral" | "accent" | "success" | "warning" | "danger";

export function Badge({
  tone = "neutral",
  icon: Icon,
  children,
  ...rest
}: ComponentProps<"span"> & { tone?: Tone; icon?: LucideIcon }) {
  return (
    <span className="badge" data-tone={tone} {...rest}>
      {Icon && <Icon size={12} />}
      {children}
    </span>
  );
}

const STATUSES: Record<RunStatus, [title: string, tone: Tone]> = {
  running: ["Running", "accent"],
  paused: ["Paused", "warning"],
  finished: ["Finished", "success"],
  failed: ["Failed", "danger"],
  cancelled: ["Cancelled", "neutral"],
  interrupted: ["Interrupted", "warning"],
};

export function StatusBadge({ status }: { status: RunStatus }) {
  const [title, tone] = STATUSES[status];
  return (
    <Badge tone={tone}>
      {status === "running" && <Spinner size={11} />}
      {title}
    </Badge>
  );
}
