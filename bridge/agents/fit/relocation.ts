import type { Vector3 } from "three";
import { memo } from "../../support/async.ts";
import type { Random } from "../../support/random.ts";
import { settle, settleEach } from "./descent.ts";
import { better, type Lab, type Sample } from "./lab.ts";
import { turns } from "./landings.ts";
import type { Move } from "./local-search.ts";
import { findMisplaced } from "./misplaced.ts";
import { homePose, type Movable, movablesOf, type Pose, poseAt, posed, without } from "./movables.ts";
import type { Point } from "./point.ts";
import { Portrait, type Studio } from "./portrait.ts";
import { findSightings, SAME_SPOT, type Sighting, spotOf } from "./sightings.ts";
import { type Stage, stageAt, stageSettings } from "./stage.ts";

/** A sighting that scores less is not worth a render. Each earlier visit to its spot scales its score. */
const FAINT = 0.06;
const VISITED = 0.6;
/** Sightings with this share of the best one's score are rendered too. */
const RIVAL = 0.75;
/** Scales the gain of a pose that turns an object, or puts it on a level of its own. */
const SURPRISE = 0.88;
const POINTS_FOR_AN_OBJECT = 40;
const SOUGHT_OBJECTS = 24;
const SEARCHES = { eager: 3, most: 6 };

/**
 * Takes misplaced objects to where the goal shows them, which may be far from any overlap. All of them leave the
 * stage, and the clearest sighting comes back first: so none hides another, or takes a place that suits another better.
 */
export class Relocation {
  readonly #lab: Lab;
  readonly #movables: Movable[];
  readonly #portraits = new Map<Movable, Promise<Portrait | null>>();
  readonly #visits = new Map<Movable, Vector3[]>();
  #studio: Promise<Studio | null> | null = null;
  #searches = 0;
  #fruitful = false;

  constructor(lab: Lab, random: Random) {
    this.#lab = lab;
    this.#movables = random.shuffled(movablesOf(lab.axes)).slice(0, SOUGHT_OBJECTS);
  }

  /** Whether the last search moved something, so that another is due once the slopes have done their work. */
  get seeking(): boolean {
    return this.#fruitful && this.#searches < SEARCHES.eager && this.#lab.ample;
  }

  async *seekAll(best: () => Sample): AsyncGenerator<Move> {
    const lab = this.#lab;
    const affordable = () => Math.floor(lab.room / POINTS_FOR_AN_OBJECT);
    this.#fruitful = false;
    if (this.#movables.length === 0 || this.#searches >= SEARCHES.most) return;
    if (lab.used > 0.5 && affordable() === 0) return;
    const before = best().point;
    const { objects, misplaced } = await findMisplaced(lab, before, this.#movables);
    if (misplaced.length === 0) return;
    this.#searches++;
    const sought = misplaced.slice(0, Math.max(1, affordable()));
    const [bare, ...portraits] = await Promise.all([
      stageAt(lab, without(before, misplaced)),
      ...sought.map((movable) => this.#portraitOf(movable, objects, before)),
    ]);
    if (!bare) return;
    const { point, moved } = await this.#arrange(
      bare,
      portraits.filter((each) => each !== null),
      before,
    );
    this.#fruitful = moved.size > 0;
    if (!this.#fruitful) this.#searches++;
    const lost = misplaced.filter((movable) => !moved.has(movable));
    const whole = lost.reduce((sofar, movable) => posed(sofar, movable, poseAt(before, movable)), point);

    // Only now: the loss would draw an object towards the empty places of its neighbours.
    let outcome = moved.size > 0 ? await lab.evaluate(whole) : null;
    for (const [{ position, heading }, onLevel] of moved) {
      const axes = [...position.slice(0, onLevel ? 2 : 3), ...(heading ? [heading] : [])];
      if (outcome) outcome = await settle(lab, axes, outcome, lab.ample ? 3 : 1);
      // What tells a mug's heading is too small for a sprite.
      if (outcome && heading && lab.ample) {
        const turned = await lab.evaluateAll(turns(heading, outcome.point, 0));
        outcome = better(outcome, await settleEach(lab, axes, turned.slice(0, 1), outcome.loss));
      }
    }
    const names = [...moved.keys()].map(({ position }) => position[0]?.parameter.group ?? "an object");
    if (outcome) yield { what: `Found ${new Intl.ListFormat("en-GB").format(names)} in the goal`, outcome };
  }

  /** `moved` has those that got a new pose, and whether that is on a known level. */
  async #arrange(bare: Stage, portraits: Portrait[], before: Point) {
    const moved = new Map<Movable, boolean>();
    let stage = bare;
    for (let waiting = portraits; waiting.length > 0; ) {
      const leads = await Promise.all(waiting.map((portrait) => this.#lead(portrait, stage)));
      const { portrait, sightings } = leads.reduce((a, b) => (b.clarity > a.clarity ? b : a));
      const { movable } = portrait;
      waiting = waiting.filter((other) => other !== portrait);
      const present = { ...poseAt(before, movable), onLevel: true };
      const poses = [
        present,
        { ...homePose(movable), onLevel: true },
        ...(await this.#poses(portrait, sightings)),
      ];
      const tries = await Promise.all(
        poses.map((pose) => stageAt(this.#lab, posed(stage.point, movable, pose))),
      );
      const gains = poses.map(({ turn, onLevel }, i) => {
        const surprises = Number(turn !== homePose(movable).turn) + Number(!onLevel);
        return ((tries[i]?.explained ?? 0) - stage.explained) * SURPRISE ** surprises;
      });
      const winner = gains.indexOf(Math.max(Number.MIN_VALUE, ...gains));
      stage = tries[winner] ?? stage;
      if (winner > 0) moved.set(movable, poses[winner]?.onLevel ?? true);
    }
    return { point: stage.point, moved };
  }

  async #lead(portrait: Portrait, { backdrops }: Stage) {
    const { movable } = portrait;
    const levels = new Set(this.#movables.map((other) => Number(homePose(movable, other).spot.z.toFixed(6))));
    const visits = (spot: Vector3) =>
      this.#visits.get(movable)?.filter((visit) => visit.distanceTo(spot) < SAME_SPOT).length ?? 0;
    const found = await findSightings(portrait, backdrops, [...levels]);
    const sightings = found
      .map((sighting) => ({ ...sighting, score: sighting.score * VISITED ** visits(sighting.spot) }))
      .filter(({ score }) => score > FAINT)
      .sort((a, b) => b.score - a.score);
    return { portrait, sightings, clarity: found[0]?.score ?? -1 };
  }

  async #poses(portrait: Portrait, sightings: Sighting[]): Promise<(Pose & { onLevel: boolean })[]> {
    const { ample } = this.#lab;
    const rivals = sightings
      .filter(({ score }) => score > RIVAL * (sightings[0]?.score ?? 0))
      .slice(0, ample ? 3 : 1);
    memo(this.#visits, portrait.movable, () => []).push(...rivals.map(({ spot }) => spot));
    await Promise.all(rivals.map((sighting) => portrait.observe(spotOf(portrait, sighting))));
    return rivals.flatMap((sighting, rank) => {
      const spot = spotOf(portrait, sighting);
      const likely = new Set([...sighting.turns.slice(0, rank === 0 ? 3 : 1), ...portrait.turns.slice(0, 1)]);
      return [...likely].map((turn) => ({ spot, turn, onLevel: sighting.level !== null }));
    });
  }

  #portraitOf(movable: Movable, objects: Movable[], from: Point): Promise<Portrait | null> {
    return memo(this.#portraits, movable, async () => {
      const point = without(from, objects);
      const shoot = (each: Point) => this.#lab.view(each, stageSettings(this.#lab));
      this.#studio ??= shoot(point).then((views) => views && { point, views, shoot });
      const studio = await this.#studio;
      const others = objects.filter((other) => other !== movable);
      return studio && Portrait.take(studio, movable, others, this.#lab.ample ? 12 : 8);
    });
  }
}
