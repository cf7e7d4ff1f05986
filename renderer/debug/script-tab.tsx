import { useQuery } from "@tanstack/react-query";
import { FileCode, GitCommitHorizontal, Play, Undo2 } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import { applyHunks, findHunks } from "../../bridge/analysis/hunks.ts";
import { IS_PAGE } from "../client/packs.ts";
import { useControl } from "../client/queries.ts";
import { ScriptEditor } from "../code/lazy-script-editor.ts";
import { Button, IconButton } from "../kit/button.tsx";
import { Spinner } from "../kit/progress.tsx";
import { Empty, Notice } from "../kit/states.tsx";
import { Toolbar } from "../kit/toolbar.tsx";
import { asWarning } from "./causes.tsx";
import { CopyButton } from "./copy-button.tsx";
import { HunkList } from "./hunk-list.tsx";
import { UNTOUCHED, usePendingEdit } from "./pending-edit.ts";
import type { InspectorTab, TabProps } from "./tab.ts";
import { useExplanation } from "./tracing.ts";
import { Trial } from "./trial.tsx";
import { trialQuery } from "./trial-query.ts";
import "./script-tab.css";

export const scriptTab: InspectorTab = {
  name: "script",
  label: "Script",
  shortcut: "3",
  Content: ScriptTab,
  shows: "code",
};

function ScriptTab(props: TabProps) {
  const { run, node } = props;
  const parentScript = node.parent === null ? null : run.nodes.get(node.parent)?.script;
  // Where the generator made no script, the edit that it failed to make can be made by hand.
  const recorded = node.script ?? (node.error ? parentScript : null) ?? null;
  if (recorded !== null)
    return <EditableScript {...props} original={parentScript ?? recorded} recorded={recorded} />;
  return (
    <Empty icon={FileCode} title="No script yet">
      It shows here once the generator has written it.
    </Empty>
  );
}

function EditableScript(props: TabProps & { original: string; recorded: string }) {
  const { runId, run, node, finding, onSelect, original, recorded } = props;
  const readOnly = props.readOnly || IS_PAGE;
  const [pending, change, discard] = usePendingEdit(runId, node.id);
  const { off, typed, tried } = readOnly ? UNTOUCHED : pending;
  const hunks = useMemo(() => findHunks(original, recorded, node.edits), [original, recorded, node.edits]);
  const switched = useMemo(() => applyHunks(original, hunks, off), [original, hunks, off]);
  const script = typed ?? switched.script;
  const untyped = typed === null;
  const changed = !untyped || off.size > 0;
  const notes = useMemo(() => {
    const all = hunks.map(({ instructions }, index) => ({
      line: switched.lines[index] ?? 1,
      text: instructions.join(" · "),
    }));
    return all.filter(({ text }, index) => untyped && text && !off.has(index));
  }, [hunks, off, switched, untyped]);

  const explanation = useExplanation(runId, node);
  const causes = changed ? undefined : explanation.data?.causes;
  const warnings = useMemo(() => causes?.map(asWarning), [causes]);

  const trial = useQuery(trialQuery(runId, tried));
  const render = () => (tried === script && trial.isError ? trial.refetch() : change({ tried: script }));
  const trialFailure = tried === script ? trial.data?.rendering.error : null;
  const failure = trialFailure ?? (changed ? null : node.error);

  const [reveal, setReveal] = useState<{ line: number; focus?: boolean }>({
    line: failure?.line ?? hunks[0]?.line ?? 1,
  });
  useEffect(() => {
    if (finding?.line) setReveal({ line: finding.line, focus: true });
  }, [finding]);
  useEffect(() => {
    if (trialFailure?.line) setReveal({ line: trialFailure.line });
  }, [trialFailure]);

  const control = useControl(runId);
  const rerun = () => {
    const onSuccess = (made: { node?: string }) => {
      discard();
      if (made.node) onSelect(made.node);
    };
    control.mutate({ action: "edit", node: node.id, script }, { onSuccess });
  };
  const switchHunk = (index: number, on: boolean) => {
    const next = new Set(on ? [...off].filter((other) => other !== index) : [...off, index]);
    change({ off: next, tried: next.size > 0 ? applyHunks(original, hunks, next).script : null });
    revealHunk(index);
  };
  const revealHunk = (index: number) => setReveal({ line: switched.lines[index] ?? 1 });

  const against = node.parent === null ? "The task's start script" : `Changes from ${node.parent}`;
  const typingLock = untyped ? null : "Discard your typing to switch hunks";
  const remedy = IS_PAGE ? "Open the run in Gymbal" : "Go to the end of the timeline";
  const locked = readOnly ? `${remedy} to try changes` : typingLock;
  return (
    <div className="script-tab">
      <Toolbar>
        <span className="muted truncate grow">{changed ? `${against}, with yours` : against}</span>
        {explanation.isLoading && (
          <span className="row muted" role="status">
            <Spinner size={12} /> Tracing…
          </span>
        )}
        <CopyButton label="Copy the script" text={script} />
        {!IS_PAGE && (
          <>
            <IconButton
              size="small"
              icon={Undo2}
              label="Discard your changes"
              disabled={!changed}
              onClick={discard}
            />
            <Button
              size="small"
              icon={Play}
              title="Render without touching the run (Ctrl+Enter)"
              disabled={readOnly}
              onClick={render}
            >
              Try
            </Button>
            {run.kind === "search" && (
              <Button
                size="small"
                variant="primary"
                icon={GitCommitHorizontal}
                title="Add this script to the run as a revision. The run is then marked as assisted."
                busy={control.isPending}
                disabled={readOnly || !(changed || node.rendering?.error)}
                onClick={rerun}
              >
                Rerun as revision
              </Button>
            )}
          </>
        )}
      </Toolbar>
      {node.script === null && (
        <Notice>The generator made no script. This is that of {node.parent}, to edit by hand.</Notice>
      )}
      <div className="script-tab-body">
        <ScriptEditor
          label={`Script of ${node.id}`}
          value={script}
          {...{ original, notes, warnings, failure, reveal }}
          onChange={
            readOnly ? undefined : (text) => change({ typed: text === switched.script ? null : text })
          }
          onRun={readOnly ? undefined : render}
        />
        <div className="trials">
          {hunks.length > 0 && (
            <HunkList
              {...{ runId, node, original, hunks, off, locked }}
              onSwitch={switchHunk}
              onReveal={revealHunk}
            />
          )}
          {tried !== null && (
            <Trial node={node} trial={trial} stale={tried !== script} aspect={run.task.aspect} />
          )}
        </div>
      </div>
    </div>
  );
}
