import { ChevronLeft, ChevronRight, Swords } from "lucide-react";
import { useState } from "react";
import type { Iteration } from "../../../bridge/protocol/run-state.ts";
import { IconButton } from "../../kit/button.tsx";
import { Empty } from "../../kit/states.tsx";
import { currentIteration, useRunView } from "../view.ts";
import { type Bracket, bracketsByRound } from "./bracket.ts";
import { MatchCard } from "./match-card.tsx";
import "./tournament.css";

/** Shows the iteration of the match or node in view, until the user pages to another. */
export function Tournament() {
  const view = useRunView();
  const { run, node, pinned, match } = view;
  const ids = [...run.iterations.keys()];
  const related =
    run.matches.get(match ?? "")?.iteration ??
    (pinned ? (run.nodes.get(node)?.iteration ?? ids[0]) : currentIteration(view)?.id);
  const [paged, setPaged] = useState<{ from: number | undefined; to: number } | null>(null);
  const iteration = run.iterations.get((paged && paged.from === related ? paged.to : related) ?? -1);
  if (!iteration)
    return (
      <Empty icon={Swords} title="No tournament yet">
        The verifier compares each iteration's candidates in pairs.
      </Empty>
    );

  const pager = (offset: number) => {
    const to = ids[ids.indexOf(iteration.id) + offset];
    return {
      size: "small",
      disabled: to === undefined,
      onClick: () => to !== undefined && setPaged({ from: related, to }),
    } as const;
  };
  const rounds = bracketsByRound(iteration.matches.flatMap((id) => run.matches.get(id) ?? []));
  const { k } = run.config;
  return (
    <div className="tournament">
      <div className="tournament-header">
        <IconButton icon={ChevronLeft} label="Previous iteration" {...pager(-1)} />
        <h3>Iteration {iteration.id}</h3>
        <IconButton icon={ChevronRight} label="Next iteration" {...pager(1)} />
        <span className="muted truncate">{outcome(iteration)}</span>
      </div>
      {[...rounds].map(([round, brackets]) => (
        <section key={round} className="tournament-round">
          {k > 1 && <h4>{round < k ? `Round ${round + 1} of ${k}` : "Final among the rounds' winners"}</h4>}
          {brackets.map((bracket) => (
            <Branch key={bracket.match.id} bracket={bracket} />
          ))}
        </section>
      ))}
    </div>
  );
}

function outcome({ entrants, winner, parent, matches }: Iteration): string {
  if (entrants === null) return "The tournament begins once every candidate is rendered.";
  if (winner === null) return `${entrants.length} entrants, with the parent ${parent}`;
  if (matches.length === 0) return `${winner} goes on without a match.`;
  return winner === parent
    ? `The parent ${parent} stays: it won the tournament.`
    : `${winner} wins among ${entrants.length}, with the parent ${parent}.`;
}

function Branch({ bracket: { match, feeders } }: { bracket: Bracket }) {
  return (
    <div className="bracket">
      {feeders.length > 0 && (
        <div className="bracket-feeders">
          {feeders.map((feeder) => (
            <Branch key={feeder.match.id} bracket={feeder} />
          ))}
        </div>
      )}
      <MatchCard match={match} />
    </div>
  );
}
