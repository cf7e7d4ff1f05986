import { MousePointerClick } from "lucide-react";
import { Suspense, useEffect } from "react";
import { ErrorBoundary } from "../kit/error-boundary.tsx";
import { useShortcuts } from "../kit/shortcuts.ts";
import { Empty, Loading } from "../kit/states.tsx";
import { Tabs } from "../kit/tabs.tsx";
import { FindingRow } from "./finding-row.tsx";
import { evidenceOf, forgetFinding, openTab, reveal, useFocus } from "./focus.ts";
import { NodeHeader } from "./node-header.tsx";
import type { TabProps } from "./tab.ts";
import { TABS } from "./tabs.ts";
import { TraceStatus } from "./trace-status.tsx";
import { useExplanation, useFindings } from "./tracing.ts";
import "./node-inspector.css";

interface NodeInspectorProps extends Omit<TabProps, "node" | "finding"> {
  node: string;
}

/** Everything about one node. Fills its parent. */
export function NodeInspector({ runId, run, node: id, streams, readOnly, onSelect }: NodeInspectorProps) {
  const focus = useFocus();
  const own = useFindings(runId, run).filter(({ node }) => node === id);
  useEffect(() => () => forgetFinding(id), [id]);
  const tabs = TABS.filter(({ appliesTo }) => appliesTo?.(run) ?? true);
  const open = tabs.find(({ name, shows }) =>
    focus.tab.shows ? shows === focus.tab.shows : name === focus.tab.name,
  );
  useShortcuts(
    "Node",
    tabs.map(({ name, label, shortcut }) => ({
      key: shortcut,
      title: `Open ${label}`,
      run: () => openTab(name),
    })),
  );
  const node = run.nodes.get(id);
  if (!node) {
    return (
      <Empty
        icon={MousePointerClick}
        title={`There is no node ${id} ${readOnly ? "at this moment" : "in this run"}`}
      >
        Select a node in the tree.
      </Empty>
    );
  }

  const findings = own
    // The header has this one in full.
    .filter(({ kind }) => kind !== "disqualified")
    .filter((each) => !open?.repeatsFindings || evidenceOf(each) !== open.shows);
  // Trace such a node at once, since the user will want the cause. During a live search, wait until they ask.
  const puzzling = run.status !== "running" && own.some(({ kind }) => kind === "unchanged");
  const key = `${runId} ${id}`;
  const finding = focus.finding?.node === id ? focus.finding : null;
  return (
    <section className="inspector" aria-label={`Node ${id}`}>
      <NodeHeader run={run} node={node} onSelect={onSelect} />
      {findings.length > 0 && (
        <ul className="inspector-findings" aria-label="Findings">
          {findings.map((finding, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: two findings can be equal, and a row has no state
            <li key={index}>
              <FindingRow finding={finding} onClick={() => reveal(finding)} />
            </li>
          ))}
        </ul>
      )}
      {puzzling && !open?.repeatsFindings && <CauseSearch runId={runId} node={node} />}
      <Tabs
        label="Views of the node"
        value={(open ?? TABS[0]).name}
        onChange={openTab}
        tabs={tabs.map(({ name, label, Content, staysMounted }) => ({
          id: name,
          title: label,
          content: (
            <ErrorBoundary resetKey={key}>
              <Suspense fallback={<Loading />}>
                <Content
                  key={staysMounted ? runId : key}
                  {...{ runId, run, node, streams, readOnly, finding, onSelect }}
                />
              </Suspense>
            </ErrorBoundary>
          ),
        }))}
      />
    </section>
  );
}

/** Traces a node, whose causes then join its findings. */
function CauseSearch({ runId, node }: Pick<TabProps, "runId" | "node">) {
  return <TraceStatus query={useExplanation(runId, node)} label="Looking for the cause…" />;
}
