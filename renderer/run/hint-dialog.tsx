import { useState } from "react";
import { useControl } from "../client/queries.ts";
import { Button } from "../kit/button.tsx";
import { Dialog } from "../kit/dialog.tsx";
import { Field, Textarea } from "../kit/form.tsx";
import { Notice } from "../kit/states.tsx";
import { useRunView } from "./view.ts";

export function HintDialog({ onClose }: { onClose: () => void }) {
  const { runId, run } = useRunView();
  const [text, setText] = useState("");
  const control = useControl(runId);
  return (
    <Dialog
      title="Give a hint"
      description="The generator reads it from its next proposal on. The run is marked as assisted."
      onClose={onClose}
      onSubmit={() => control.mutate({ action: "hint", text }, { onSuccess: onClose })}
      footer={
        <Button type="submit" variant="primary" busy={control.isPending} disabled={text.trim() === ""}>
          Add hint
        </Button>
      }
    >
      <Field label="Hint">
        <Textarea
          placeholder="The key light is too warm. Leave the rim light alone."
          value={text}
          onChange={({ target }) => setText(target.value)}
        />
      </Field>
      {run.config.generator === "fit" && (
        <Notice tone="warning">Only a model reads hints. This run uses the numeric fit.</Notice>
      )}
    </Dialog>
  );
}
