import { useState } from "react";
import type { FindingKind } from "../../bridge/analysis/diagnosis.ts";
import { FailureSummary } from "../debug/failure-summary.tsx";
import { ErrorBoundary } from "../kit/error-boundary.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { Tabs } from "../kit/tabs.tsx";
import { MetricCharts } from "./charts/metric-charts.tsx";
import { UsageCharts } from "./charts/usage-charts.tsx";
import { Details } from "./details.tsx";
import { Interventions } from "./steering/interventions.tsx";
import { Tournament } from "./tournament/tournament.tsx";
import { useRunView } from "./view.ts";

interface DrawerProps {
  failures: number;
  filter: FindingKind | null;
  onFilter: (kind: FindingKind | null) => void;
}

/** The panels about the run as a whole, under the tree. */
export function Drawer({ failures, filter, onFilter }: DrawerProps) {
  const { runId, run, select } = useRunView();
  const [open, setOpen] = useState("metrics");
  const tabs = [
    { id: "metrics", title: "Metrics", content: <MetricCharts /> },
    {
      id: "tournament",
      title: "Tournament",
      content: <Tournament />,
      when: (run.kind === "search" && run.config.verifier !== "none") || run.matches.size > 0,
    },
    {
      id: "failures",
      title: "Failures",
      count: failures,
      content: (
        <FailureSummary runId={runId} run={run} filter={filter} onFilter={onFilter} onSelect={select} />
      ),
    },
    { id: "usage", title: "Usage", content: <UsageCharts />, when: run.kind === "search" },
    {
      id: "interventions",
      title: "Interventions",
      count: run.interventions.length,
      content: <Interventions />,
      when: run.kind === "search" || run.interventions.length > 0,
    },
    { id: "details", title: "Details", content: <Details /> },
  ].filter(({ when }) => when ?? true);
  const next = tabs[(tabs.findIndex(({ id }) => id === open) + 1) % tabs.length];
  useShortcuts("Panels", [
    { key: "t", title: "Next panel under the tree", run: () => next && setOpen(next.id) },
  ]);
  return (
    <section className="pane" aria-label="Run">
      <Tabs
        label="Run"
        value={open}
        onChange={setOpen}
        tabs={tabs.map((tab) => ({
          ...tab,
          content: <ErrorBoundary resetKey={run.seq}>{tab.content}</ErrorBoundary>,
        }))}
      />
    </section>
  );
}
