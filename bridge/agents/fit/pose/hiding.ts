import { difference, energy } from "../loss/bands.ts";
import type { Objective, Sample } from "../problem/objective.ts";
import { coordinateOf } from "../problem/point.ts";
import { type Movable, poseAt, posed, without } from "./movables.ts";

/** An object is being hidden once it shows less than this share of what it did. */
const SHOWN = 0.7;
/** If a scene without the object leaves less than this share of the start's error, the goal hides it too. */
const ABSENT = 0.02;
/** An object explains something if the error without it is this many times as large. */
const OF_USE = 1.1;

/** An object in the wrong place adds error, so any loss falls as it sinks, recedes or leaves the view. This refuses that. */
export class HidingGuard {
  readonly #objective: Objective;
  /** How much each object changed the picture before it was first moved. */
  readonly #shown = new Map<Movable, number>();

  constructor(objective: Objective) {
    this.#objective = objective;
  }

  /** `to`, but with each of `lost` that it hides where `from` has it. Null where the budget cannot tell. */
  async check(lost: Movable[], from: Sample, to: Sample): Promise<Sample | null> {
    let { point } = to;
    for (const movable of lost) {
      const hasMoved = movable.position.some(
        (each) => coordinateOf(from.point, each) !== coordinateOf(to.point, each),
      );
      if (hasMoved && (await this.#hides(movable, from, to)))
        point = posed(point, movable, poseAt(from.point, movable));
    }
    return point === to.point ? to : this.#objective.evaluate(point);
  }

  async #hides(movable: Movable, from: Sample, to: Sample): Promise<boolean> {
    const objective = this.#objective;
    const absent = await objective.evaluate(without(to.point, [movable]));
    if (!absent) return true;
    if (absent.error > OF_USE * to.error || objective.leftAt(absent) < ABSENT) return false;
    if (!this.#shown.has(movable)) {
      const before = await objective.evaluate(without(from.point, [movable]));
      if (!before) return true;
      this.#shown.set(movable, energy(difference(from.bands, before.bands)));
    }
    return energy(difference(to.bands, absent.bands)) < SHOWN * (this.#shown.get(movable) ?? 0);
  }
}
