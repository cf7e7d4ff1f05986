import { useMemo } from "react";
import { formatDollars } from "../../../bridge/protocol/benchmark.ts";
import { estimateTurns } from "../../../bridge/protocol/tokens.ts";
import { isConversation, turnsUpTo } from "../../../bridge/protocol/transcript.ts";
import { IS_PAGE } from "../../client/packs.ts";
import { formatCount, plural } from "../../kit/format.ts";
import { Empty } from "../../kit/states.tsx";
import { useRunView } from "../view.ts";
import { CallView } from "./call-view.tsx";
import { Composer } from "./composer.tsx";
import { ESTIMATE_NOTE, unreportedTokens } from "./token-estimate.ts";
import { TurnView } from "./turn-view.tsx";
import { useFollowEnd } from "./use-follow-end.ts";
import "./transcript.css";

/** What an agent wrote, each call and each result, in order, up to the timeline's position. */
export function Transcript() {
  const { run, node, pinned, past } = useRunView();
  const following = useFollowEnd(past ? run.seq : null);

  // A node of an abandoned branch brings that branch into view.
  const origin = pinned ? [...run.calls.values()].find((call) => call.node === node)?.turn : null;
  const leadsFromOrigin = (last: string | null) => turnsUpTo(run, last).some(({ id }) => id === origin);
  const isCurrent = !origin || leadsFromOrigin(run.head);
  const last = isCurrent ? run.head : ([...run.turns.keys()].findLast(leadsFromOrigin) ?? null);
  const turns = useMemo(() => [...estimateTurns(run, last)], [run, last]);
  const outside = [...run.calls.values()].filter(({ turn }) => turn === null);
  const { generation, inputTokens, outputTokens, cost } = run.usage;
  const unreported = useMemo(() => unreportedTokens(run), [run]);
  const tokens = inputTokens + outputTokens + (unreported ? unreported.input + unreported.output : 0);
  const totals = [
    generation > 0 ? plural(generation, "reply", "replies") : plural(run.calls.size, "call"),
    tokens > 0 && `${formatCount(tokens)} tokens${unreported ? " (estimate)" : ""}`,
    cost > 0 && formatDollars(cost),
  ];
  return (
    <section className="pane transcript" aria-label="Transcript">
      <header className="pane-header">
        <h2>{isCurrent ? "Transcript" : "An earlier branch"}</h2>
        <span
          className="muted small numeric grow transcript-totals"
          title={unreported ? ESTIMATE_NOTE : undefined}
        >
          {totals.filter(Boolean).join(" · ")}
        </span>
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it must scroll by keyboard */}
      <div className="pane-body" tabIndex={0} {...following}>
        <div>
          {turns.map(([turn, estimate], index) => (
            <TurnView key={turn.id} turn={turn} estimate={estimate} number={index + 1} />
          ))}
          {outside.length > 0 && (
            <div className="turn">
              {outside.map((call) => (
                <CallView key={call.id} call={call} />
              ))}
            </div>
          )}
          {turns.length + outside.length === 0 && (
            <Empty title="Nothing said yet">
              The agent's replies, its calls and their results show here.
            </Empty>
          )}
        </div>
      </div>
      {isConversation(run) && !IS_PAGE && <Composer />}
    </section>
  );
}
