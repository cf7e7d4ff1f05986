import type { Match } from "../../../bridge/protocol/run-state.ts";
import { winningSide } from "../../../bridge/protocol/run-summary.ts";

/** A match with those whose winners meet in it. */
export interface Bracket {
  match: Match;
  feeders: Bracket[];
}

/** Each round's brackets. A round has several until its last match has opened. */
export function bracketsByRound(matches: Match[]): Map<number, Bracket[]> {
  const rounds = new Map<number, Bracket[]>();
  for (const match of matches.toSorted((a, b) => a.round - b.round || a.level - b.level)) {
    const open = rounds.get(match.round) ?? [];
    const feeders = [match.left, match.right].flatMap((node) => {
      const index = open.findIndex(
        (other) => other.match.level < match.level && winnerOf(other.match) === node,
      );
      return index < 0 ? [] : open.splice(index, 1);
    });
    rounds.set(match.round, [...open, { match, feeders }]);
  }
  return rounds;
}

function winnerOf(match: Match): string | null {
  const side = winningSide(match);
  return side && match[side];
}
