import { ArrowLeftRight, Check, X } from "lucide-react";
import type { Side } from "../../../bridge/protocol/control.ts";
import type { Match } from "../../../bridge/protocol/run-state.ts";
import { winningSide } from "../../../bridge/protocol/run-summary.ts";
import { describeLead } from "../../../bridge/protocol/scores.ts";
import { Exchange } from "../../debug/exchange.tsx";
import { Badge } from "../../kit/badge.tsx";
import { Button, IconButton } from "../../kit/button.tsx";
import { Markdown } from "../../kit/markdown.tsx";
import { useShortcuts } from "../../kit/shortcuts.ts";
import { useRunView } from "../view.ts";
import { Lineup } from "./lineup.tsx";
import "./match-pane.css";

export function MatchPane({ match }: { match: Match }) {
  const { run, streams, steerable, select, showMatch, control } = useRunView();
  useShortcuts("Match", [{ key: "Escape", title: "Back to the node", run: () => showMatch(null) }]);
  const winner = winningSide(match);
  const { verdict } = match;

  const heading = (side: Side) => (
    <>
      <button type="button" className="match-pane-node" onClick={() => select(match[side])}>
        {match[side]}
      </button>
      <span className="muted small truncate grow numeric">
        {describeLead(run.nodes.get(match[side])?.score?.metrics)}
        {run.nodes.get(match[side])?.score?.disqualified && ", disqualified"}
      </span>
      {side === winner && (
        <Badge tone={match.override ? "warning" : "success"} icon={Check}>
          Wins
        </Badge>
      )}
    </>
  );
  const footer = (side: Side) =>
    steerable &&
    side !== winner && (
      <Button
        icon={ArrowLeftRight}
        onClick={() => control({ action: "override", match: match.id, winner: side })}
      >
        Choose {match[side]}
      </Button>
    );

  return (
    <section className="pane" aria-label="Match">
      <div className="pane-header">
        <h2>
          {match.left} against {match.right}
        </h2>
        {match.override && <Badge tone="warning">Overridden</Badge>}
        <span className="muted small truncate grow">Iteration {match.iteration}</span>
        <IconButton icon={X} label="Back to the node" shortcut="Escape" onClick={() => showMatch(null)} />
      </div>
      <div className="pane-body stack match-pane">
        <Lineup match={match} heading={heading} footer={footer} />
        {steerable && (
          <p className="muted small">
            Choosing a side overrides the verifier. The search goes on from whatever then wins, and the run is
            marked as assisted.
          </p>
        )}
        <h3>
          {verdict
            ? `${verdict.guessed ? "A coin" : "The verifier"} chose ${match[verdict.winner]}, on the ${verdict.winner}`
            : "The verifier has given no verdict"}
        </h3>
        {verdict?.reason && (
          <div className="match-pane-reason">
            <Markdown>{verdict.reason}</Markdown>
          </div>
        )}
        {match.queries.map((id) => {
          const query = run.queries.get(id);
          return query && <Exchange key={id} query={query} text={streams.get(id)} />;
        })}
      </div>
    </section>
  );
}
