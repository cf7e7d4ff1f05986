import { otherSide, type Side } from "../../protocol/control.ts";
import type { View } from "../../protocol/evaluation.ts";
import type { JudgeProgress, ShownPair } from "../../protocol/judging.ts";
import type { Blobs } from "../../store/blobs.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import type { Pair } from "./pairs.ts";
import type { Judge, JudgingSet, JudgingSets } from "./sets.ts";

/** One participant's view of a set: their own order and sides, and nothing but pictures. */
export class JudgeView {
  readonly #sets: JudgingSets;
  readonly #judge: Judge;
  readonly #set: JudgingSet;

  constructor(sets: JudgingSets, code: string) {
    this.#sets = sets;
    this.#judge = sets.withCode(code);
    this.#set = sets.get(this.#judge.set);
  }

  progress(): JudgeProgress {
    const { name, pairs } = this.#set;
    return { name, pseudonym: this.#judge.pseudonym, pairs: pairs.length, answered: this.#answers().length };
  }

  /** The last answered pair, the current one, or the next, which a page fetches ahead. */
  async show(place: number, blobs: Blobs): Promise<ShownPair> {
    const { pair, turn } = this.#at(place, 2);
    const inline = (views: View[]): Promise<string[]> =>
      Promise.all(
        views.map(
          async ({ image }) => `data:image/png;base64,${(await blobs.read(image)).toString("base64")}`,
        ),
      );
    const chosen = this.#answers().find((answer) => answer.pair === pair.id)?.side;
    return {
      description: pair.description,
      goal: await inline(pair.goal),
      left: await inline(pair[turn("left")].views),
      right: await inline(pair[turn("right")].views),
      chosen: chosen ? turn(chosen) : null,
    };
  }

  /** Answers the current pair, or changes the last answer. */
  answer(place: number, shown: Side): void {
    const { pair, turn } = this.#at(place, 1);
    const { set, pseudonym } = this.#judge;
    this.#sets.record(set, {
      pair: pair.id,
      judge: pseudonym,
      kind: "human",
      side: turn(shown),
      swapped: turn(shown) !== shown,
    });
  }

  #answers() {
    return this.#sets.choices(this.#set.id, { kind: "human", judge: this.#judge.pseudonym });
  }

  /** `turn` maps a side on the screen to the pair's own, and back. */
  #at(place: number, ahead: number): { pair: Pair; turn: (side: Side) => Side } {
    const { seed, pairs } = this.#set;
    const { pseudonym } = this.#judge;
    const answered = this.#answers().length;
    const pair = new Random(seed, "order", pseudonym).shuffled(pairs)[place - 1];
    if (!pair || place < answered || place > answered + ahead)
      throw new InputError(`That pair is not open: you have answered ${answered} of ${pairs.length}.`);
    const swapped = new Random(seed, "sides", pseudonym, place).chance(0.5);
    return { pair, turn: (side) => (swapped ? otherSide(side) : side) };
  }
}
