import type { Picture, SearchProgress } from "../../agent.ts";
import { scriptAt, titleOf } from "./changes.ts";
import { coordinateOf, type Point } from "./point.ts";
import { rankVariables, type Variable } from "./variables.ts";

export interface Shown {
  point: Point;
  pictures: Picture[];
  loss: number;
}

/** Keeps the best draft so far for the live view, also in the middle of a move. */
export class Reporter {
  startLoss = 0;
  #best: Shown | null = null;
  #previous: Point = new Map();

  /** `calibrated` drafts have a loss that was measured, which replaces any estimate. */
  offer(draft: Shown, calibrated: boolean): void {
    if (calibrated || !this.#best || draft.loss < this.#best.loss) this.#best = draft;
  }

  /** Null before the first draft. */
  progress(tried: Point, used: number, source: string): SearchProgress | null {
    if (!this.#best) return null;
    const { point, pictures, loss } = this.#best;
    const gap = (other: Point, variable: Variable) =>
      Math.abs(coordinateOf(tried, variable) - coordinateOf(other, variable));
    const changed = [...tried.keys()].filter((variable) => gap(point, variable) > 0);
    // The best may be the probe before this one, whose value is not the one being tried.
    const [variable] = rankVariables(changed, (each) =>
      Math.min(gap(point, each), gap(this.#previous, each)),
    );
    this.#previous = tried;
    const trying = variable ? titleOf(variable.parameter) : null;
    const script = () => scriptAt(source, point);
    return { pictures, script, loss, startLoss: this.startLoss, trying, used: Math.min(1, used) };
  }
}
