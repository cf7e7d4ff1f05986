import { Random } from "../../support/random.ts";

export interface Pairing {
  /** Shuffled tournaments count from 0; round k is the final among their winners. */
  round: number;
  /** Counts the stages of one knock-out from 0. */
  level: number;
  /** Counts the pairs of one level from 0. */
  index: number;
  left: string;
  right: string;
}

export interface Tournament {
  entrants: string[];
  /** The paper's reselection parameter. 1 is its plain verifier: one knock-out, in the given order. */
  k: number;
  /** Labels that fix the shuffles, and who is shown on which side. */
  seed: (string | number)[];
  /** Resolves to the winning entrant. Independent pairs are played at the same time. */
  play(pairing: Pairing): Promise<string>;
}

/** The paper's Algorithm 1: k knock-outs in shuffled order, then one among their winners. */
export async function scaledSelect(tournament: Tournament): Promise<string> {
  const { entrants, k, seed } = tournament;
  if (k === 1) return knockOut(tournament, entrants, 0);
  const rounds = Array.from({ length: k }, (_, round) =>
    knockOut(tournament, new Random(...seed, "order", round).shuffled(entrants), round),
  );
  return knockOut(tournament, await Promise.all(rounds), k);
}

async function knockOut(
  tournament: Tournament,
  entrants: string[],
  round: number,
  level = 0,
): Promise<string> {
  if (entrants[0] === undefined) throw new Error("A tournament needs an entrant.");
  if (entrants.length === 1) return entrants[0];
  const winners = Array.from({ length: Math.ceil(entrants.length / 2) }, (_, index) => {
    const [first, second = first] = entrants.slice(2 * index, 2 * index + 2) as [string, string?];
    // An entrant without an opponent advances, as does one that won two rounds and now meets itself.
    if (first === second) return first;
    const swap = new Random(...tournament.seed, "sides", round, level, index).chance(0.5);
    return tournament.play({
      round,
      level,
      index,
      left: swap ? second : first,
      right: swap ? first : second,
    });
  });
  return knockOut(tournament, await Promise.all(winners), round, level + 1);
}
