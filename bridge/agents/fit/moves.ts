import type { Random } from "../../support/random.ts";
import type { Lab, Sample } from "./lab.ts";
import { LocalSearch, type Move } from "./local-search.ts";
import { polish } from "./polish.ts";
import { Relocation } from "./relocation.ts";
import { restart, startAfresh } from "./restart.ts";
import { secondOpinion } from "./second-opinion.ts";

/** Shares of the start's PL: below the first only polishing is left, and below the second nothing. */
const NEARLY_THERE = 0.002;
const THERE = 0.0003;
/** A loss below this is rounding to 8 bits. */
const SOLVED = 1e-8;
/** So many rounds that gain little are a dead end. */
const PATIENCE = 2;
/** A search that stalls with more than this share left is in the wrong valley. */
const FAR = 0.2;
const POINTS_FOR_A_FRESH_START = 250;
const POINTS_FOR_A_RESTART = 100;
const POINTS_FOR_A_POLISH = 30;

/** The order of work in one iteration. */
export class Moves {
  readonly #search: LocalSearch;
  readonly #lab: Lab;
  readonly #random: Random;
  readonly #relocation: Relocation;
  /** What remained when polishing last ran dry. */
  #polished = 1;
  /** Rounds in a row that gained little. */
  #stalls = 0;
  #startedAfresh = false;

  constructor(lab: Lab, random: Random) {
    this.#lab = lab;
    this.#random = random;
    this.#search = new LocalSearch(lab, lab.axes, random);
    this.#relocation = new Relocation(lab, random);
  }

  /** With other drafts, slopes no longer hold, and polishing may get further. */
  changeDrafts(): void {
    this.#search.forgetSlopes();
    this.#polished = 1;
    this.#stalls = 0;
  }

  /** Each move begins at `best()`, which the caller keeps. */
  async *from(best: () => Sample): AsyncGenerator<Move> {
    const [lab, search] = [this.#lab, this.#search];
    const unfinished = () => lab.used < 1 && best().loss > SOLVED && lab.remains(best()) > THERE;
    if (!unfinished()) return;

    // First, because slopes would lead a misplaced object out of sight rather than to its place.
    yield* this.#seek(best);

    while (unfinished() && !search.exhausted) {
      const before = lab.remains(best());
      const nearlyThere = before < NEARLY_THERE;
      // While an object is lost, leaps would only move the others to make up for it.
      const { seeking } = this.#relocation;
      const mayLeap =
        !seeking &&
        !nearlyThere &&
        !this.#isAstray(best()) &&
        (this.#stalls > 0 || !this.#needsPolish(best(), 0.4));
      yield* this.#reviewed(search.round(best, mayLeap), best);
      if (seeking && lab.remains(best()) > 0.7 * before) yield* this.#seek(best);
      if (!seeking && lab.remains(best()) > 0.85 * before && this.#isAstray(best()))
        yield* this.#startAfresh(best);
      this.#stalls = lab.remains(best()) > 0.93 * before ? this.#stalls + 1 : 0;
      if (this.#stalls > 0 && this.#needsPolish(best(), this.#stalls < PATIENCE ? 0.4 : 0.9)) {
        if (yield* this.#polish(best)) this.#stalls = 0;
      } else if (this.#stalls >= PATIENCE) {
        if (nearlyThere) return;
        if (lab.room > POINTS_FOR_A_RESTART) this.#stalls = (yield* this.#escape(best)) ? 0 : PATIENCE - 1;
      }
    }
  }

  async *#reviewed(moves: AsyncIterable<Move> | Move[], best: () => Sample): AsyncGenerator<Move> {
    for await (const move of moves) {
      const winner = move.outcome && (await secondOpinion(this.#lab, best(), move.outcome));
      yield winner ? { ...move, outcome: winner, recalibrated: true } : move;
    }
  }

  async *#seek(best: () => Sample): AsyncGenerator<Move> {
    const before = best().point;
    yield* this.#reviewed(this.#relocation.seekAll(best), best);
    if (best().point !== before) this.#search.forgetSlopes();
  }

  /** Far from the goal, with time for another way there. */
  #isAstray(best: Sample): boolean {
    const lab = this.#lab;
    return !this.#startedAfresh && lab.remains(best) > FAR && lab.room > POINTS_FOR_A_FRESH_START;
  }

  async *#startAfresh(best: () => Sample): AsyncGenerator<Move> {
    this.#startedAfresh = true;
    const outcome = await startAfresh(this.#lab, best(), this.#random);
    yield* this.#reviewed([{ what: "Started afresh, by where the colours lie", outcome }], best);
    if (best().point === outcome?.point) this.#search.forgetSlopes();
  }

  #needsPolish(best: Sample, share: number): boolean {
    const lab = this.#lab;
    return (
      lab.plan.recalibrates && lab.room > POINTS_FOR_A_POLISH && lab.remains(best) < share * this.#polished
    );
  }

  /** Says whether it gained much. Then another is due. */
  async *#polish(best: () => Sample): AsyncGenerator<Move, boolean> {
    const lab = this.#lab;
    const { outcome, left } = await polish(lab, this.#search.slopes, best());
    const gained = left < 0.75;
    this.#polished = gained ? 1 : lab.remains(outcome);
    if (left < 0.3) this.#search.forgetSlopes();
    yield { what: "Polished on full renders", outcome, recalibrated: true };
    return gained;
  }

  /** Says whether it got out of the dead end. */
  async *#escape(best: () => Sample): AsyncGenerator<Move, boolean> {
    const stuck = this.#lab.remains(best());
    yield* this.#seek(best);
    if (this.#lab.remains(best()) === stuck) {
      const outcome = await restart(this.#lab, this.#search.slopes.all, best(), this.#random);
      yield* this.#reviewed([{ what: "Started over where the picture was wrong", outcome }], best);
    }
    const escaped = this.#lab.remains(best()) < 0.9 * stuck;
    if (escaped) this.#search.forgetSlopes();
    return escaped;
  }
}
