import type { Picture } from "../../../agents/agent.ts";
import { viewsLoss } from "../../../agents/distance.ts";
import { changedShare } from "../../../authoring/check-pictures.ts";
import { VISIBLE_SHARE } from "../../../authoring/difference.ts";
import { bandOf, gapOf, LEAST_GAP } from "../../../protocol/judge-bench.ts";
import { type BlobReader, readPictures } from "../../../runs/agent-inputs.ts";
import { Random } from "../../../support/random.ts";
import type { Pair } from "../pairs.ts";
import type { Scored, Source } from "./sources.ts";

/** New candidates for one pair: up to the first while looking for the wanted gap, and then for any. */
const TRIES = { wanted: 3, any: 16 };
/** One odd candidate must not decide a task's share of the result. */
const MOST_USES = 2;
/** Candidates that wait for a partner. */
const MOST_WAITING = 24;

interface Entrant extends Scored {
  /** PL on the input views. */
  seenPl: number;
  uses: number;
}

/** Makes pairs of one source's candidates, one at a time, and takes no more candidates than it needs. */
export class Pairing {
  readonly #source: Source;
  readonly #blobs: BlobReader;
  readonly #seed: number;
  #waiting: Entrant[] = [];
  /** Couples that make a fair pair, and have not been given out. The closer candidate is first. */
  #couples: [Entrant, Entrant][] = [];
  #taken = 0;

  constructor(source: Source, blobs: BlobReader, seed: number) {
    this.#source = source;
    this.#blobs = blobs;
    this.#seed = seed;
  }

  /** A pair whose gap is in that band of `GAP_BANDS`, or as near to it as there is. Null where there is none. */
  async next(band: number): Promise<Pair | null> {
    const miss = ([closer, farther]: [Entrant, Entrant]) =>
      Math.abs(bandOf(gapOf({ left: closer.pl, right: farther.pl })) - band);
    for (let tries = 0; ; tries++) {
      const [best] = this.#couples.toSorted((a, b) => miss(a) - miss(b));
      if (best && (miss(best) === 0 || tries >= TRIES.wanted)) return this.#giveOut(best);
      if (tries === TRIES.any) return null;
      await this.#takeCandidate();
    }
  }

  async #takeCandidate(): Promise<void> {
    const found = await this.#source.candidate(this.#taken++);
    if (!found) return;
    const pictures = await readPictures(this.#blobs, found.views);
    const goal = await readPictures(this.#blobs, this.#source.brief.goal);
    const entrant = { ...found, seenPl: await viewsLoss(pictures, goal), uses: 0 };
    for (const other of this.#waiting) {
      const [closer, farther] = entrant.pl < other.pl ? [entrant, other] : [other, entrant];
      const isOrdered =
        gapOf({ left: closer.pl, right: farther.pl }) >= LEAST_GAP && closer.seenPl < farther.seenPl;
      if (isOrdered && !(await lookAlike(pictures, await readPictures(this.#blobs, other.views))))
        this.#couples.push([closer, farther]);
    }
    this.#waiting = [...this.#waiting, entrant].slice(-MOST_WAITING);
  }

  #giveOut(couple: [Entrant, Entrant]): Pair {
    for (const entrant of couple) entrant.uses++;
    const isFree = ({ uses }: Entrant) => uses < MOST_USES;
    this.#waiting = this.#waiting.filter(isFree);
    this.#couples = this.#couples.filter((other) => other !== couple && other.every(isFree));

    const { task, brief } = this.#source;
    const nodes = couple.map(({ node }) => node).sort();
    const id = `${this.#source.id}/${nodes.join("~")}`;
    const [closer, farther] = couple;
    const [left, right] = new Random(this.#seed, "sides", id).chance(0.5) ? couple : [farther, closer];
    return {
      id,
      ...brief,
      left: { node: left.node, views: left.views },
      right: { node: right.node, views: right.views },
      truth: { task, pl: { left: left.pl, right: right.pl } },
    };
  }
}

async function lookAlike(first: Picture[], second: Picture[]): Promise<boolean> {
  const files = (views: Picture[]) => views.map(({ png }) => png);
  return (await changedShare(files(first), files(second))) < VISIBLE_SHARE;
}
