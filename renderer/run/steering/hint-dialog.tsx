import { isConversation } from "../../../bridge/protocol/transcript.ts";
import { Button } from "../../kit/button.tsx";
import { Dialog } from "../../kit/dialog.tsx";
import { Field, Textarea } from "../../kit/form.tsx";
import { forgetKept, useKept } from "../../kit/kept.ts";
import { useRunView } from "../view.ts";

export function HintDialog({ onClose }: { onClose: () => void }) {
  const { runId, run, control } = useRunView();
  const key = ["hint", runId];
  const [text, setText] = useKept(key, "");
  const reader = isConversation(run)
    ? "The agent reads it with its next query."
    : "The generator reads it from its next proposal on.";
  return (
    <Dialog
      title="Give a hint"
      description={`${reader} The run is marked as assisted.`}
      onClose={onClose}
      onSubmit={() =>
        control({ action: "hint", text }, () => {
          forgetKept(key);
          onClose();
        })
      }
      footer={
        <Button type="submit" variant="primary" disabled={text.trim() === ""}>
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
    </Dialog>
  );
}
