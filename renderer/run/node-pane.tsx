import { memo, useDeferredValue } from "react";
import { NodeInspector } from "../debug/node-inspector.tsx";
import { ErrorBoundary } from "../kit/error-boundary.tsx";
import { Empty } from "../kit/states.tsx";
import { useRunView } from "./view.ts";

const Inspector = memo(NodeInspector);

export function NodePane({ readOnly }: { readOnly: boolean }) {
  const { runId, run, streams, node, select } = useRunView();
  // The tree's highlight moves at once, even where the inspector takes a few frames.
  const deferred = useDeferredValue(node);
  return (
    <div className="pane">
      {run.nodes.has(node) ? (
        <ErrorBoundary resetKey={node}>
          <Inspector
            {...{ runId, run, streams, readOnly }}
            node={run.nodes.has(deferred) ? deferred : node}
            onSelect={select}
          />
        </ErrorBoundary>
      ) : (
        <Empty title="No node yet">Each candidate's pictures, script and queries show here.</Empty>
      )}
    </div>
  );
}
