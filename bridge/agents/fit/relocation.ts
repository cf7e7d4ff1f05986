import type { Random } from "../../support/random.ts";
import { placeFor } from "./axes.ts";
import { settle } from "./descent.ts";
import { type Aim, Homing, spritesOf } from "./homing.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { turns } from "./landings.ts";
import type { Move } from "./local-search.ts";
import { type Movable, movablesOf } from "./movables.ts";
import { departure, placeOf, undone } from "./point.ts";
import { findBlob, findSprite, matchAt } from "./sprite.ts";

/** Far aside and below any floor, in units of the scene's size. */
const OUT_OF_SIGHT = -40;
/** By how much the goal must match an object better elsewhere than where it stands. */
const CLEARLY_BETTER = 0.15;
/** An object that matches the goal this well in every view is in its place. */
const IN_PLACE = 0.45;
/** The share of an iteration's budget after which no more objects are sought. */
const RELOCATION_SHARE = 0.65;
const SOUGHT_OBJECTS = 24;
const MOST_SEARCHES = 6;

/** Takes misplaced objects to where the goal shows them, which may be far from any overlap. */
export class Relocation {
  readonly #lab: Lab;
  readonly #random: Random;
  readonly #movables: Movable[];
  readonly #searches = new Map<Movable, number>();

  constructor(lab: Lab, random: Random) {
    this.#lab = lab;
    this.#random = random;
    this.#movables = random.shuffled(movablesOf(lab.axes)).slice(0, SOUGHT_OBJECTS);
  }

  /** Each further search for an object follows fainter leads. */
  async *seekAll(best: () => Sample): AsyncGenerator<Move> {
    const lab = this.#lab;
    const open = this.#movables.filter((movable) => (this.#searches.get(movable) ?? 0) < MOST_SEARCHES);
    const leads = await Promise.all(open.map((movable) => this.#look(movable, best())));
    for (const [i, movable] of open.entries()) {
      if (!leads[i] || (lab.used > RELOCATION_SHARE && lab.room < 60)) continue;
      const name = movable.position[0]?.parameter.group ?? "an object";
      yield { what: `Looked for ${name} in the goal`, outcome: await this.#relocate(movable, best()) };
      this.#searches.set(movable, (this.#searches.get(movable) ?? 0) + 1);
    }
  }

  /** Takes the object away to learn what it looks like, and seeks that in the goal. Null where it is in place. */
  async #look(movable: Movable, best: Sample) {
    const lab = this.#lab;
    const { position } = movable;
    const away = position.map((axis) => [axis, OUT_OF_SIGHT] as const);
    const without = await lab.evaluate(new Map([...best.point, ...away]));
    if (!without) return null;
    const matches = matchesOf(lab, best, without).filter((score) => score !== null);
    if (matches.length > 0 && Math.min(...matches) > IN_PLACE) return null;
    // Descent tends to tuck a lost object behind another, where it shows nothing of itself.
    const strayed =
      position.some((axis) => departure(best.point, axis) > 0) && without.loss < 1.1 * best.loss;
    const from = strayed ? await lab.evaluate(undone(best.point, position)) : best;
    if (!from) return null;

    const searches = this.#searches.get(movable) ?? 0;
    const aims = spritesOf(from, without).flatMap((sprite, view) => {
      const goal = lab.calibration.target[view];
      if (!sprite || !goal) return [];
      const passedOver = this.#random.integer(0, Math.floor(searches / 2));
      const seen = findSprite(sprite, goal, passedOver);
      const misplaced =
        seen.centre.distanceTo(sprite.centre) > 1.5 &&
        seen.score > matchAt(sprite, goal, 0, 0) + CLEARLY_BETTER;
      return {
        view,
        misplaced,
        ...(searches % 2 === 1 ? findBlob(sprite.background, goal, passedOver) : seen),
      };
    });
    const wanted = aims.some(({ misplaced }) => misplaced);
    return wanted ? { from, without, aims: aims.sort((a, b) => b.score - a.score) } : null;
  }

  /** Null where that fails. */
  async #relocate(movable: Movable, sofar: Sample): Promise<Sample | null> {
    const lab = this.#lab;
    const found = await this.#look(movable, sofar);
    if (!found) return null;
    const { from, without, aims } = found;
    const { position, heading } = movable;
    const agreement = (sample: Sample) => {
      const matches = matchesOf(lab, sample, without);
      return Math.min(
        ...matches.map((score, view) => score ?? (aims.some((aim) => aim.view === view) ? -1 : 1)),
      );
    };
    const homing = new Homing(lab, position, from, without);
    await homing.learnCameras();

    let best: Sample | null = null;
    for (const [some, level] of this.#plans(movable, from, aims)) {
      const reached = await homing.steer(some, level);
      if (reached) best = better(reached, best);
      if (best && agreement(best) > 0.3) break;
    }
    if (!best) return null;
    const turned =
      heading && agreement(best) < 0.8 ? await lab.evaluateAll(turns(heading, best.point, 0)) : [];
    const starts = [best, ...turned]
      .sort((a, b) => a.loss - b.loss)
      .slice(0, lab.ample && agreement(best) > -0.5 ? 3 : 1);
    const axes = [...position.slice(0, 2), ...(heading ? [heading] : [])];
    for (const start of starts) best = better(best, await settle(lab, axes, start, lab.ample ? 3 : 2));
    // Hiding a misplaced object also lowers the loss. It must do better than that.
    return best.loss < without.loss && agreement(best) > -0.5 ? best : null;
  }

  /** One view fixes a place on a given level. Two also fix the level, but only if both are right. */
  #plans(movable: Movable, from: Sample, aims: Aim[]): [aims: Aim[], level: number | null][] {
    const onLevel = (level: number) => aims.slice(0, 2).map((aim): [Aim[], number] => [[aim], level]);
    const height = movable.position[2];
    if (!height) return onLevel(0);
    const own = placeOf(from.point, height);
    // Things tend to stand on the same surfaces as other things.
    const heights = this.#movables.flatMap(({ position: [, , z] }) => (z ? z.valueAt(z.home) : []));
    const shared = [...new Set(heights)].map((value) => placeFor(height, value));
    const guessed = this.#searches.has(movable)
      ? [own + 0.7 * this.#random.normal(), own + 0.7 * this.#random.normal()]
      : [];
    const others = [...this.#random.shuffled(shared).slice(0, 3), ...guessed].filter(
      (level) => Math.abs(level - own) > 0.02,
    );
    const byBoth: [Aim[], null][] = aims.length > 1 ? [[aims, null]] : [];
    return [...onLevel(own), ...byBoth, ...others.flatMap(onLevel)];
  }
}

/** How well the object matches the goal where it stands, in each view that shows it. */
function matchesOf(lab: Lab, sample: Sample, without: Sample): (number | null)[] {
  return spritesOf(sample, without).map((sprite, view) => {
    const goal = lab.calibration.target[view];
    return sprite && goal ? matchAt(sprite, goal, 0, 0) : null;
  });
}
