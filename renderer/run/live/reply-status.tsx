import {
  describeReplies,
  describeWait,
  longestWait,
  openQueries,
  workUnderWay,
} from "../../../bridge/protocol/activity.ts";
import type { Query } from "../../../bridge/protocol/run-state.ts";
import { Spinner } from "../../kit/progress.tsx";
import { useRunView } from "../view.ts";
import { useNow } from "./use-now.ts";
import "./live.css";

/** What has come of some open queries, or why they wait and for how long. */
export function ReplyStatus({ queries, label }: { queries: Query[]; label?: string }) {
  const { streamedTokens, past } = useRunView();
  const now = useNow();
  const wait = longestWait(queries);
  const tokens = queries.reduce((sum, { id }) => sum + (streamedTokens.get(id) ?? 0), 0);
  // Tokens are not on record until the reply is whole.
  const coming = past ? "not answered yet" : describeReplies(queries, tokens, now);
  return (
    <p className="reply-status numeric" data-tone={wait ? "warning" : "neutral"}>
      {!past && <Spinner size={12} />}
      <span>{wait ? describeWait(wait, now) : `${label ?? "Waiting for the reply"}: ${coming}`}</span>
    </p>
  );
}

/** A line above a tree search that asks models. It stays between queries, so that the tree does not jump. */
export function QueryLine() {
  const { run } = useRunView();
  const open = openQueries(run);
  return (
    <section className="query-line" aria-label="Queries">
      {open.length > 0 ? (
        <ReplyStatus queries={open} label={`Waiting for ${workUnderWay(run)}`} />
      ) : (
        <p className="reply-status" data-tone="neutral">
          No query is open.
        </p>
      )}
    </section>
  );
}
