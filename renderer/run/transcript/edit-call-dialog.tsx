import type { Call } from "../../../bridge/protocol/run-state.ts";
import { useControl } from "../../client/queries.ts";
import { ScriptEditor } from "../../code/script-editor.tsx";
import { Button } from "../../kit/button.tsx";
import { Dialog } from "../../kit/dialog.tsx";
import { forgetKept, useKept } from "../../kit/kept.ts";
import { useRunView } from "../view.ts";

export function EditCallDialog({ call, onClose }: { call: Call; onClose: () => void }) {
  const { runId } = useRunView();
  const key = ["edited-call", runId, call.id];
  const [script, setScript] = useKept(key, call.script ?? "");
  const control = useControl(runId);
  const isChanged = script !== call.script;
  function onSuccess(): void {
    forgetKept(key);
    onClose();
  }
  const save = () =>
    isChanged && control.mutate({ action: "edit-call", call: call.id, script }, { onSuccess });
  return (
    <Dialog
      title="Edit the script before it runs"
      description="The agent is told what you changed, and the run is marked as assisted."
      width={780}
      onClose={onClose}
      onSubmit={save}
      footer={
        <>
          <Button disabled={!isChanged} onClick={() => forgetKept(key)}>
            Discard my changes
          </Button>
          <Button type="submit" variant="primary" busy={control.isPending} disabled={!isChanged}>
            Use this script
          </Button>
        </>
      }
    >
      <div className="call-editor">
        <ScriptEditor label="The call's script" value={script} onChange={setScript} onRun={save} />
      </div>
    </Dialog>
  );
}
