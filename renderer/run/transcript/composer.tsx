import { SendHorizontal } from "lucide-react";
import { isActive } from "../../../bridge/protocol/run-summary.ts";
import { unheard } from "../../../bridge/protocol/transcript.ts";
import { IconButton } from "../../kit/button.tsx";
import { Input } from "../../kit/form.tsx";
import { useKept } from "../../kit/kept.ts";
import { useRunView } from "../view.ts";

/** Where the person says something to the agent. */
export function Composer() {
  const { runId, run, steerable, control } = useRunView();
  const [text, setText] = useKept(["message", runId], "");
  function clearSent(): void {
    // More may have been typed while it was on its way.
    setText((now) => (now.startsWith(text) ? now.slice(text.length) : now));
  }
  const waiting = unheard(run).flatMap((item) => (item.kind === "hint" ? item : []));
  return (
    <form
      className="composer"
      onSubmit={(event) => {
        event.preventDefault();
        control({ action: "hint", text }, clearSent);
      }}
    >
      {waiting.map(({ seq, text }) => (
        <p key={seq} className="muted small">
          {isActive(run.status) ? "Goes with the next query" : "Not sent until the run goes on"}: {text}
        </p>
      ))}
      <div className="row">
        <Input
          className="grow"
          aria-label="Say something to the agent"
          placeholder={
            run.status === "finished" ? "Say something, and the agent goes on" : "Say something to the agent"
          }
          disabled={!steerable}
          value={text}
          onChange={({ target }) => setText(target.value)}
        />
        <IconButton
          type="submit"
          icon={SendHorizontal}
          label="Send"
          disabled={!steerable || text.trim() === ""}
        />
      </div>
    </form>
  );
}
