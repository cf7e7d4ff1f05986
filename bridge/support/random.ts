import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { hashOf } from "./hash.ts";

/**
 * A stream that depends only on its labels, so that work done in any order, or after a resume, draws the same.
 *
 *     new Random(seed, "sides", matchId).chance(0.5)
 */
export class Random {
  readonly #generator;

  constructor(...labels: (string | number)[]) {
    this.#generator = xoroshiro128plus(Number.parseInt(hashOf(labels).slice(0, 8), 16) | 0);
    // This generator's first outputs barely depend on the seed.
    this.#generator.jump();
  }

  /** From `low`, inclusive, to `high`, exclusive. */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * uniformFloat64(this.#generator);
  }

  /** Both ends inclusive. */
  integer(low: number, high: number): number {
    return Math.floor(this.uniform(low, high + 1));
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  chance(probability: number): boolean {
    return this.uniform() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    if (items.length === 0) throw new Error("There is nothing to pick from.");
    return items[this.integer(0, items.length - 1)] as Item;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const keyed = items.map((item) => ({ item, key: this.uniform() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }
}
