import { GitBranch } from "lucide-react";
import { useState } from "react";
import type { Turn } from "../../../bridge/protocol/run-state.ts";
import type { TurnTokens } from "../../../bridge/protocol/tokens.ts";
import { callsOf, replyOf } from "../../../bridge/protocol/transcript.ts";
import { IS_PAGE } from "../../client/packs.ts";
import { describeReply } from "../../debug/exchange.tsx";
import { IconButton } from "../../kit/button.tsx";
import { plural } from "../../kit/format.ts";
import { Markdown } from "../../kit/markdown.tsx";
import { Notice } from "../../kit/states.tsx";
import { ReplyStatus } from "../live/reply-status.tsx";
import { BranchDialog } from "../steering/branch-dialog.tsx";
import { useRunView } from "../view.ts";
import { CallView } from "./call-view.tsx";
import { Parts } from "./parts.tsx";
import { describeEstimate, ESTIMATE_NOTE } from "./token-estimate.ts";

export function TurnView({ turn, number, estimate }: { turn: Turn; number: number; estimate: TurnTokens }) {
  const { run, streams, steerable } = useRunView();
  const [branching, setBranching] = useState(false);
  const query = run.queries.get(turn.queries.at(-1) ?? "");
  const reply = replyOf(run, turn);
  const text = reply?.text ?? streams.get(query?.id ?? "") ?? "";
  const isWaiting = query !== undefined && !query.reply && !query.error;
  const before = run.turns.get(turn.after ?? "")?.omitted;
  const { pictures, texts } = turn.omitted;
  const isEstimated = reply?.inputTokens === null;
  return (
    <article className="turn" aria-label={`Reply ${number}`}>
      {turn.after === null ? (
        <details className="turn-message">
          <summary>The task, as the model got it</summary>
          <Parts parts={run.queries.get(turn.queries[0] ?? "")?.prompt ?? turn.message} />
        </details>
      ) : (
        turn.message.length > 0 && (
          <div className="turn-message">
            <Parts parts={turn.message} />
          </div>
        )
      )}
      {before && (before.pictures !== pictures || before.texts !== texts) && (
        <Notice tone="warning">
          The context was full. The pictures of the first {plural(pictures, "reply", "replies")} are left out
          {texts > 0 && `, and the first ${texts} are summarised`}.
        </Notice>
      )}
      <header className="row small">
        <div className="grow">
          <strong>Reply {number}</strong>
          <p className="muted numeric turn-figures" title={isEstimated ? ESTIMATE_NOTE : undefined}>
            {isEstimated && `${describeEstimate(estimate)} · `}
            {query?.reply && describeReply(query.reply)}
          </p>
        </div>
        {reply && !IS_PAGE && (
          <IconButton
            icon={GitBranch}
            size="small"
            label={`Branch after reply ${number}`}
            disabled={!steerable}
            onClick={() => setBranching(true)}
          />
        )}
      </header>
      {text && <Markdown>{text}</Markdown>}
      {isWaiting && <ReplyStatus queries={[query]} />}
      {query?.error && <Notice tone="danger">{query.error}</Notice>}
      {query?.reply && !reply && (
        <Notice tone="warning">This reply was cut or refused, so it is not used.</Notice>
      )}
      {callsOf(run, turn).map((call) => (
        <CallView key={call.id} call={call} />
      ))}
      {branching && <BranchDialog from={turn} onClose={() => setBranching(false)} />}
    </article>
  );
}
