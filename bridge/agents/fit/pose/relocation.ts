import type { Vector3 } from "three";
import { memo } from "../../../support/async.ts";
import { minimiseOver } from "../least-squares/descent.ts";
import { better, type Move, type Problem, type Sample } from "../problem/objective.ts";
import { otherHeadings, type Point } from "../problem/point.ts";
import type { Renderer } from "../problem/renderer.ts";
import { type Arrangement, arrangementAt, renderForMatching } from "./arrangement.ts";
import { type Detection, detect, locationOf, SAME_LOCATION } from "./detection.ts";
import { HidingGuard } from "./hiding.ts";
import { findMisplaced } from "./misplaced.ts";
import { initialPose, type Movable, movablesOf, type Pose, poseAt, posed, without } from "./movables.ts";
import { type Background, ObjectModel } from "./object-model.ts";

/** A detection that scores less is not worth a render. Each earlier visit to its location scales its score. */
const MIN_SCORE = 0.06;
const VISITED = 0.6;
/** Detections with this share of the best one's score are rendered too. */
const RUNNER_UP = 0.75;
/** Scales the gain of a pose that rotates an object, or puts it at a height where nothing else stands. */
const UNLIKELY_POSE = 0.88;
const EVALUATIONS_PER_OBJECT = 40;
const MAX_OBJECTS = 24;
/** Up to `eager` passes run in a row. The rest, up to `most`, run only when the search has stalled. */
const PASSES = { eager: 3, most: 6 };

/**
 * Pose estimation by hypothesise and verify (Grimson, Object Recognition by Computer, 1990), for objects that do
 * not overlap their places in the goal. All misplaced objects are removed, and put back greedily, the best
 * detection first: so none hides another, or takes a place that suits another better.
 */
export class Relocation {
  readonly #problem: Problem;
  readonly #renderer: Renderer;
  readonly #guard: HidingGuard;
  readonly #movables: Movable[];
  readonly #models = new Map<Movable, Promise<ObjectModel | null>>();
  readonly #visits = new Map<Movable, Vector3[]>();
  #background: Promise<Background | null> | null = null;
  /** The objects that were out of place at the last pass, and whose places it did not find. */
  #lost: Movable[] = [];
  #passes = 0;
  #movedAny = false;

  constructor(problem: Problem) {
    const { renderer, variables, loss } = problem.objective;
    this.#problem = problem;
    this.#renderer = renderer;
    this.#guard = new HidingGuard(problem.objective);
    this.#movables = problem.random
      .shuffled(movablesOf(loss.isInPlace ? variables : []))
      .slice(0, MAX_OBJECTS);
  }

  /** Whether the last pass moved something, so that another is due once descent has done its work. */
  get unfinished(): boolean {
    return this.#movedAny && this.#passes < PASSES.eager && this.#problem.budget.ample;
  }

  /** The better of the two, once every move that only hides a lost object is undone. */
  async guard(from: Sample, to: Sample): Promise<Sample> {
    return better(from, await this.#guard.check(this.#lost, from, to));
  }

  /** One pass. Null where it moved nothing. */
  async relocate(from: Point): Promise<Move | null> {
    const { objective, budget } = this.#problem;
    const affordable = () => Math.floor(budget.evaluationsLeft / EVALUATIONS_PER_OBJECT);
    this.#movedAny = false;
    if (this.#movables.length === 0 || this.#passes >= PASSES.most) return null;
    if (budget.used > 0.5 && affordable() === 0) return null;
    const { objects, misplaced } = await findMisplaced(this.#renderer, from, this.#movables);
    this.#lost = misplaced;
    if (misplaced.length === 0) return null;
    this.#passes++;
    const sought = misplaced.slice(0, Math.max(1, affordable()));
    const [emptied, ...models] = await Promise.all([
      arrangementAt(this.#renderer, without(from, misplaced)),
      ...sought.map((movable) => this.#modelOf(movable, objects, from)),
    ]);
    if (!emptied) return null;
    const { point, moved, found } = await this.#arrange(
      emptied,
      models.filter((each) => each !== null),
      from,
    );
    this.#movedAny = moved.size > 0;
    if (!this.#movedAny) {
      this.#passes++;
      return null;
    }
    const unfound = misplaced.filter((movable) => !moved.has(movable));
    const whole = unfound.reduce((sofar, movable) => posed(sofar, movable, poseAt(from, movable)), point);

    // Descend only once all objects are back. Earlier, the loss would pull an object towards a neighbour's empty place.
    let outcome = await objective.evaluate(whole);
    if (!outcome) return null;
    for (const [movable, onLevel] of moved) outcome = await this.#refine(movable, onLevel, outcome);
    // Those that the goal shows where they now stand need no more watching.
    this.#lost = misplaced.filter((movable) => !found.has(movable));
    const names = [...moved.keys()].map(({ position }) => position[0]?.parameter.group ?? "an object");
    return { what: `Found ${new Intl.ListFormat("en-GB").format(names)} in the goal`, outcome };
  }

  async #refine({ position, heading }: Movable, onLevel: boolean, from: Sample): Promise<Sample> {
    const problem = this.#problem;
    const variables = [...position.slice(0, onLevel ? 2 : 3), ...(heading ? [heading] : [])];
    const refined = await minimiseOver(problem, variables, from, problem.budget.ample ? 3 : 1);
    if (!heading || !problem.budget.ample) return refined;
    // The detail that shows a heading, such as a mug's handle, may be too small for a template.
    const [turned] = await problem.objective.evaluateNew(otherHeadings(refined.point, heading, 0));
    return better(refined, turned && (await minimiseOver(problem, variables, turned, 5, refined.loss)));
  }

  /** In the result, `moved` maps each object that got a new pose to whether it stands at a known height. */
  async #arrange(emptied: Arrangement, models: ObjectModel[], from: Point) {
    const moved = new Map<Movable, boolean>();
    const found = new Set<Movable>();
    let arrangement = emptied;
    for (let waiting = models; waiting.length > 0; ) {
      const detected = await Promise.all(waiting.map((model) => this.#detect(model, arrangement)));
      const { model, detections } = detected.reduce((a, b) => (b.confidence > a.confidence ? b : a));
      const { movable } = model;
      waiting = waiting.filter((other) => other !== model);
      const poses = [
        { ...poseAt(from, movable), onLevel: true },
        { ...initialPose(movable), onLevel: true },
        ...(await this.#hypotheses(model, detections)),
      ];
      const tries = await Promise.all(
        poses.map((pose) => arrangementAt(this.#renderer, posed(arrangement.point, movable, pose))),
      );
      const gains = poses.map(({ turn, onLevel }, i) => {
        const oddities = Number(turn !== initialPose(movable).turn) + Number(!onLevel);
        const gain = (tries[i]?.explained ?? 0) - arrangement.explained;
        return gain > 0 ? gain * UNLIKELY_POSE ** oddities : gain;
      });
      // A near miss explains less than an empty place does. It is taken all the same, for descent to finish.
      const winner = gains.indexOf(Math.max(...gains));
      arrangement = tries[winner] ?? arrangement;
      if ((gains[winner] ?? 0) > 0) found.add(movable);
      if (winner > 0) moved.set(movable, poses[winner]?.onLevel ?? true);
    }
    return { point: arrangement.point, moved, found };
  }

  async #detect(model: ObjectModel, { images }: Arrangement) {
    const { movable } = model;
    const levels = new Set(
      this.#movables.map((other) => Number(initialPose(movable, other).location.z.toFixed(6))),
    );
    const visits = (location: Vector3) =>
      this.#visits.get(movable)?.filter((visit) => visit.distanceTo(location) < SAME_LOCATION).length ?? 0;
    const found = await detect(model, images, [...levels]);
    const detections = found
      .map((detection) => ({ ...detection, score: detection.score * VISITED ** visits(detection.location) }))
      .filter(({ score }) => score > MIN_SCORE)
      .sort((a, b) => b.score - a.score);
    return { model, detections, confidence: found[0]?.score ?? -1 };
  }

  async #hypotheses(model: ObjectModel, detections: Detection[]): Promise<(Pose & { onLevel: boolean })[]> {
    const best = detections
      .filter(({ score }) => score > RUNNER_UP * (detections[0]?.score ?? 0))
      .slice(0, this.#problem.budget.ample ? 3 : 1);
    memo(this.#visits, model.movable, () => []).push(...best.map(({ location }) => location));
    await Promise.all(best.map((detection) => model.observe(locationOf(model, detection))));
    return best.flatMap((detection, rank) => {
      const location = locationOf(model, detection);
      const likely = new Set([...detection.turns.slice(0, rank === 0 ? 3 : 1), ...model.turns.slice(0, 1)]);
      return [...likely].map((turn) => ({ location, turn, onLevel: detection.level !== null }));
    });
  }

  #modelOf(movable: Movable, objects: Movable[], from: Point): Promise<ObjectModel | null> {
    return memo(this.#models, movable, async () => {
      const point = without(from, objects);
      const render = (each: Point) => renderForMatching(this.#renderer, each);
      this.#background ??= render(point).then((views) => views && { point, views, render });
      const background = await this.#background;
      const others = objects.filter((other) => other !== movable);
      return (
        background && ObjectModel.learn(background, movable, others, this.#problem.budget.ample ? 12 : 8)
      );
    });
  }
}
