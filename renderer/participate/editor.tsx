import { useMutation } from "@tanstack/react-query";
import { Check, Redo2, RotateCcw, Undo2 } from "lucide-react";
import { useEffect, useMemo, useState } from "react";
import type { Assignment, Workspace } from "../../bridge/protocol/participant.ts";
import { FAMILY_TITLES } from "../../bridge/protocol/task.ts";
import { ScriptEditor } from "../code/script-editor.tsx";
import { asWarning, CauseList } from "../debug/causes.tsx";
import { TraceStatus } from "../debug/trace-status.tsx";
import { useAspect } from "../kit/aspect.ts";
import { Badge } from "../kit/badge.tsx";
import { Button, IconButton } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Page } from "../kit/page.tsx";
import { Split } from "../kit/split.tsx";
import { Empty, Loading, Notice } from "../kit/states.tsx";
import { Tabs } from "../kit/tabs.tsx";
import { useCauses } from "./causes.ts";
import { Clock } from "./clock.tsx";
import { Editing } from "./editing.ts";
import { KnobPanel } from "./knob-panel.tsx";
import { SceneEditor } from "./scene-editor.tsx";
import { Views } from "./views.tsx";

interface EditorProps {
  /** The attempt's address at the bridge. */
  base: string;
  workspace: Workspace;
  /** Such as "Task 2 of 10". Null in practice. */
  progress: string | null;
  onSubmitted(assignment: Assignment): void;
}

const SAVE_TITLES = {
  saved: "Saved",
  saving: "Saving…",
  failing: "Not saved yet. Keep this page open.",
  outdated: "Not saved",
};

export function Editor({ base, workspace, progress, onSubmitted }: EditorProps) {
  const practice = progress === null;
  const [editing] = useState(() => new Editing(base, workspace, practice));
  useEffect(() => editing.begin(), [editing]);
  useEditingKeys(editing);
  const { now, past, future } = editing.history.useValue();
  const { shape, error, views, quality } = editing.previewer.shown.useValue();
  const aspect = useAspect((workspace.goal[0] ?? views[0])?.picture);
  const saving = editing.saver.status.useValue();
  const [selected, select] = useState<string | null>(null);
  const [tab, setTab] = useState<"controls" | "script">("controls");
  const [confirming, setConfirming] = useState(false);
  const submit = useMutation({
    mutationFn: () => editing.saver.submit(editing.work),
    onSuccess: (assignment) => (assignment ? onSubmitted(assignment) : setConfirming(false)),
  });
  const loadNewer = useMutation({ mutationFn: () => editing.loadNewer() });

  // Only after the full render, so that tracing never holds up a picture.
  const settled = practice && quality === "full" && !error && now.script !== workspace.startScript;
  const traced = useCauses(base, settled ? now.script : null);
  const causes = traced.data?.causes;
  const warnings = useMemo(() => causes?.map(asWarning), [causes]);
  const [reveal, setReveal] = useState<{ line: number } | null>(null);
  const showLine = (line: number) => {
    setTab("script");
    setReveal({ line });
  };

  const family = FAMILY_TITLES[workspace.family];
  const script = (
    <ScriptEditor
      label="Script"
      value={now.script}
      failure={error}
      warnings={warnings}
      reveal={reveal}
      onChange={(text) => editing.type(text)}
      onRun={() => editing.release()}
    />
  );
  return (
    <Page
      title={workspace.title || family}
      parent={practice ? { title: "Tasks", href: "/tasks" } : undefined}
      layout="fill"
      detail={
        <>
          {workspace.title && <Badge>{family}</Badge>}
          <span>{progress ?? "Practice"}</span>
        </>
      }
      actions={
        <>
          {saving === "failing" ? (
            <Badge tone="danger">{SAVE_TITLES[saving]}</Badge>
          ) : (
            <span className="muted small">{SAVE_TITLES[saving]}</span>
          )}
          <IconButton label="Undo" icon={Undo2} disabled={past.length === 0} onClick={() => editing.undo()} />
          <IconButton
            label="Redo"
            icon={Redo2}
            disabled={future.length === 0}
            onClick={() => editing.redo()}
          />
          <IconButton
            label="Go back to the start scene"
            icon={RotateCcw}
            disabled={now.script === workspace.startScript}
            onClick={() => editing.reset()}
          />
          <Clock deadline={editing.saver.deadline.useValue()} />
          <Button variant="primary" icon={Check} onClick={() => setConfirming(true)}>
            Submit
          </Button>
        </>
      }
    >
      <Split id="editor" share={74} minimum={280}>
        <Split
          id={`editor-${workspace.family}`}
          share={workspace.family === "material" ? 62 : 52}
          minimum={220}
        >
          <Views editing={editing} workspace={workspace} scored={practice} aspect={aspect}>
            <TraceStatus query={traced} label="Checking your edits…" />
            <CauseList causes={causes ?? []} onLine={showLine} />
          </Views>
          {shape ? (
            <SceneEditor
              editing={editing}
              shape={shape}
              aspect={aspect}
              family={workspace.family}
              selected={selected}
              onSelect={select}
            />
          ) : error ? (
            <Empty title="The script does not run">Mend it, or go back to the start scene.</Empty>
          ) : (
            <Loading label="Opening the scene…" />
          )}
        </Split>
        <Tabs
          label="Edit with"
          value={tab}
          onChange={setTab}
          tabs={[
            {
              id: "controls",
              title: "Controls",
              content: <KnobPanel editing={editing} selected={selected} onSelect={select} />,
            },
            { id: "script", title: "Script", content: script },
          ]}
        />
      </Split>
      {saving === "outdated" && (
        <Dialog
          title="There is newer work"
          description="It was saved in another window, so nothing here was saved or submitted over it. Once it is loaded, Undo brings back what you have here."
          onClose={() => loadNewer.mutate()}
          footer={
            <Button variant="primary" busy={loadNewer.isPending} onClick={() => loadNewer.mutate()}>
              Load the newer work
            </Button>
          }
        />
      )}
      {confirming && (
        <Dialog
          title="Submit this task?"
          description="You cannot change it afterwards."
          onClose={() => setConfirming(false)}
          onSubmit={() => submit.mutate()}
          footer={
            <>
              <Button onClick={() => setConfirming(false)}>Keep editing</Button>
              <Button type="submit" variant="primary" busy={submit.isPending}>
                Submit
              </Button>
            </>
          }
        >
          {error && <Notice tone="warning">The script fails, so the last one that ran will count.</Notice>}
        </Dialog>
      )}
    </Page>
  );
}

/** One history serves the controls and the script editor, so these keys are taken before any field gets them. */
function useEditingKeys(editing: Editing): void {
  useEffect(() => {
    const listening = new AbortController();
    const options = { capture: true, signal: listening.signal };
    const onKey = (event: KeyboardEvent) => {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || (key !== "z" && key !== "y")) return;
      event.preventDefault();
      event.stopPropagation();
      if (key === "y" || event.shiftKey) editing.redo();
      else editing.undo();
    };
    addEventListener("keydown", onKey, options);
    addEventListener(
      "beforeunload",
      (event) => editing.saver.status.get() !== "saved" && event.preventDefault(),
      options,
    );
    return () => listening.abort();
  }, [editing]);
}
