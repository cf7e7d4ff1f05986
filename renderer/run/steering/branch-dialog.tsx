import { useState } from "react";
import type { RunNode, Turn } from "../../../bridge/protocol/run-state.ts";
import { isConversation, turnsUpTo } from "../../../bridge/protocol/transcript.ts";
import { Button } from "../../kit/button.tsx";
import { Dialog } from "../../kit/dialog.tsx";
import { Field, Input, Textarea } from "../../kit/form.tsx";
import { forgetKept, useKept } from "../../kit/kept.ts";
import { useRunView } from "../view.ts";

export function BranchDialog({ from, onClose }: { from: RunNode | Turn; onClose: () => void }) {
  const { runId, run, select, control } = useRunView();
  const isNode = "depth" in from;
  const [iterations, setIterations] = useState(
    String(Math.max(1, run.config.depth - (isNode ? from.depth : 0))),
  );
  const key = ["branch-hint", runId];
  const [text, setText] = useKept(key, "");
  const converses = isConversation(run);
  function branch(): void {
    const hint = text.trim() || undefined;
    control(
      isNode
        ? { action: "branch", node: from.id, iterations: Number(iterations), hint }
        : { action: "branch-turn", turn: from.id, hint },
      () => {
        forgetKept(key);
        select(null);
        onClose();
      },
    );
  }
  const what = converses
    ? `The agent goes on after ${isNode ? "the reply that made this script" : "this reply"}`
    : "The search goes on from this script";
  return (
    <Dialog
      title={isNode ? `Branch from ${from.id}` : `Branch after reply ${turnsUpTo(run, from.id).length}`}
      description={`${what}. The tree so far is kept, and the run is marked as assisted.`}
      onClose={onClose}
      onSubmit={branch}
      footer={
        <Button type="submit" variant="primary">
          Branch
        </Button>
      }
    >
      {!converses && (
        <Field label="Iterations">
          <Input
            type="number"
            required
            min={1}
            max={200}
            value={iterations}
            onChange={({ target }) => setIterations(target.value)}
          />
        </Field>
      )}
      {run.config.generator !== "fit" && (
        <Field label={converses ? "Say something first" : "Hint"} hint="Optional.">
          <Textarea rows={3} value={text} onChange={({ target }) => setText(target.value)} />
        </Field>
      )}
    </Dialog>
  );
}
