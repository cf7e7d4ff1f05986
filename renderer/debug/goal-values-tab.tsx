import { EyeOff } from "lucide-react";
import { useState } from "react";
import type { RunNode, RunState } from "../../bridge/protocol/run-state.ts";
import { IS_PAGE } from "../client/packs.ts";
import { Badge } from "../kit/badge.tsx";
import { Button } from "../kit/button.tsx";
import { Empty } from "../kit/states.tsx";
import { Toolbar } from "../kit/toolbar.tsx";
import { GoalValueRow, STATUSES } from "./goal-value-row.tsx";
import type { InspectorTab, TabProps } from "./tab.ts";
import { TraceStatus } from "./trace-status.tsx";
import { hasScene, hidesGoal, useGoalValues } from "./tracing.ts";
import { useFirst } from "./use-first.tsx";
import "./goal-values-tab.css";

export const goalValuesTab: InspectorTab = {
  name: "goal-values",
  label: "Goal values",
  shortcut: "7",
  Content: GoalValuesTab,
  staysMounted: true,
  appliesTo: ({ task }) => task.goal === "script" && !IS_PAGE,
};

function GoalValuesTab(props: TabProps) {
  const [asked, setAsked] = useState(false);
  if (asked || !hidesGoal(props.run)) return <GoalValueList {...props} />;
  return (
    <Empty
      icon={EyeOff}
      title="Hidden while you are the verifier"
      action={<Button onClick={() => setAsked(true)}>Show them anyway</Button>}
    >
      The goal script's values give the answer away, and may sway your verdicts.
    </Empty>
  );
}

/** Each value that the goal script changes, and what became of it on the way to this node. */
function GoalValueList({ runId, run, node, onSelect }: TabProps) {
  const query = useGoalValues(runId, run);
  const lineage = lineageOf(run, node);
  const all = query.data?.values;
  const values = (all ?? []).filter(({ wanted, nodes }) => wanted || lineage.some((id) => nodes[id]));
  const [shown, more] = useFirst(values);
  const counts = Object.entries(STATUSES)
    .map(([status, look]) => ({
      ...look,
      count: values.filter(({ nodes }) => nodes[node.id]?.status === status).length,
    }))
    .filter(({ count }) => count > 0);
  return (
    <div className="goal-values">
      <Toolbar>
        {counts.map(({ title, tone, icon, meaning, count }) => (
          <Badge key={title} tone={tone} icon={icon} title={meaning}>
            {count} {title.toLowerCase()}
          </Badge>
        ))}
        {!hasScene(node) && <span>This node has no scene to compare.</span>}
        <span className="muted">From the goal script, which no agent sees</span>
      </Toolbar>
      <TraceStatus query={query} label="Tracing the run in Blender…" total={run.nodes.size} />
      {all === null && <Empty title="This task has no goal script" />}
      {all && values.length === 0 && <Empty title="The goal script changes no value" />}
      <ul aria-label="Goal values">
        {shown.map((value) => (
          <GoalValueRow
            key={`${value.path} ${all?.indexOf(value)}`}
            {...{ run, value, lineage, onSelect }}
            node={node.id}
          />
        ))}
      </ul>
      {more}
    </div>
  );
}

/** The ids from the first edit down to this node. */
function lineageOf(run: RunState, node: RunNode): string[] {
  const ids: string[] = [];
  for (let at: RunNode | undefined = node; at?.parent; at = run.nodes.get(at.parent)) ids.unshift(at.id);
  return ids;
}
