import { type Vector2, Vector3 } from "three";
import type { Raster } from "../../../metrics/raster.ts";
import type { Point } from "../problem/point.ts";
import { FULL_TURN } from "../problem/variables.ts";
import { initialPose, type Movable, type Pose, posed } from "./movables.ts";
import { type Observation, Projection } from "./projection.ts";
import { type Template, templatesOf } from "./template.ts";

const BORROWED_LOCATIONS = 5;
/** From the middle of the scene, in units of its size. All are raised, to be clear of what stands there. */
const OFFSETS = [
  new Vector3(0.5, 0.4, 0.15),
  new Vector3(-0.5, -0.5, 0.15),
  new Vector3(0.5, -0.5, 0.6),
  new Vector3(-0.5, 0.3, 0.6),
  new Vector3(0, -0.1, 0.9),
];
const FEWEST_OBSERVATIONS = 4;

/** The scene with none of its movables. */
export interface Background {
  point: Point;
  views: Raster[];
  render(point: Point): Promise<Raster[] | null>;
}

/** What one view knows of an object. */
export interface ViewTemplates {
  view: number;
  projection: Projection;
  /** Where its centre was in the templates, and how far away. */
  pivot: Vector2;
  depth: number;
  /** One for each of the model's turns. */
  templates: (Template | null)[];
}

/**
 * A view-based model of an object (Murase and Nayar, 1995), learnt from renders of it alone: a template for each
 * heading, and each view's projection of its location.
 */
export class ObjectModel {
  readonly movable: Movable;
  /** The first is the start script's. */
  readonly turns: number[];
  views: ViewTemplates[] = [];
  readonly #background: Background;
  readonly #observations: Observation[][];

  /** Null where no view shows enough of it. */
  static async learn(background: Background, movable: Movable, others: Movable[], headings: number) {
    const model = new ObjectModel(background, movable, movable.heading ? headings : 1);
    // Other objects' start locations are known to be free and in view.
    const known = [movable, ...others.slice(0, BORROWED_LOCATIONS)].map(
      (other) => initialPose(movable, other).location,
    );
    const middle = known
      .reduce((sum, location) => sum.add(location), new Vector3())
      .divideScalar(known.length);
    const raised = OFFSETS.map((offset) => middle.clone().add(offset));
    const locations = [...known, ...raised].map((location) =>
      movable.position[2] ? location : location.setZ(0),
    );
    await model.#learnAt(locations);
    return model.views.length > 0 ? model : null;
  }

  private constructor(background: Background, movable: Movable, headings: number) {
    this.#background = background;
    this.movable = movable;
    const turn = (i: number) =>
      initialPose(movable).turn + (((FULL_TURN * i) / headings + FULL_TURN / 2) % FULL_TURN) - FULL_TURN / 2;
    this.turns = Array.from({ length: headings }, (_, i) => turn(i));
    this.#observations = background.views.map(() => []);
  }

  /** Renders it at one more location, which makes the projections exact near there. */
  async observe(location: Vector3): Promise<void> {
    const templates = await this.#render({ location, turn: this.turns[0] as number });
    for (const seen of this.views) {
      const template = templates[seen.view];
      const expected = (seen.templates[0]?.area ?? 0) * (seen.depth / seen.projection.depthOf(location)) ** 2;
      if (!template || template.cropped || template.area < 0.6 * expected) continue;
      const observations = this.#observations[seen.view] ?? [];
      observations.push(...Array(3).fill({ location, pixel: template.centre }));
      seen.projection = Projection.fit(observations);
    }
  }

  async #learnAt(locations: Vector3[]): Promise<void> {
    const [first = 0, ...others] = this.turns;
    const renders = await Promise.all(
      locations.map(async (location) => ({
        location,
        templates: await this.#render({ location, turn: first }),
      })),
    );
    const usualAreas = this.#background.views.map((_, view) =>
      median(renders.flatMap(({ templates }) => templates[view]?.area ?? [])),
    );
    // A template that is unusually small is partly hidden, and an unusually large one includes shadow.
    const oddness = (template: Template | null | undefined, view: number) =>
      template && !template.cropped
        ? Math.abs(Math.log(template.area / (1.1 * (usualAreas[view] as number))))
        : 9;
    const overall = ({ templates }: (typeof renders)[number]) =>
      templates.reduce((sum, template, view) => sum + oddness(template, view), 0);
    const clearest = renders.reduce((a, b) => (overall(b) < overall(a) ? b : a));
    const seen = this.#observations.flatMap((observations, view) => {
      for (const { location, templates } of renders) {
        const template = templates[view];
        if (template && oddness(template, view) < 0.8)
          observations.push({ location, pixel: template.centre });
      }
      const template = clearest.templates[view];
      return template && observations.length >= FEWEST_OBSERVATIONS ? { view, template, observations } : [];
    });
    if (seen.length === 0) return;
    const turned = await Promise.all(
      others.map((turn) => this.#render({ location: clearest.location, turn })),
    );
    this.views = seen.map(({ view, template, observations }) => {
      const projection = Projection.fit(observations);
      const templates = [template, ...turned.map((templates) => templates[view] ?? null)];
      return {
        view,
        projection,
        pivot: template.centre,
        depth: projection.depthOf(clearest.location),
        templates,
      };
    });
  }

  async #render(pose: Pose): Promise<(Template | null)[]> {
    const { point, views, render } = this.#background;
    return templatesOf((await render(posed(point, this.movable, pose))) ?? views, views);
  }
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 1;
}
