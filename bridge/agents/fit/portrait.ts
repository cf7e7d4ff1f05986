import { type Vector2, Vector3 } from "three";
import { homePose, type Movable, type Pose, posed } from "./movables.ts";
import type { Point } from "./point.ts";
import { type Observation, Projection } from "./projection.ts";
import type { Raster } from "./raster.ts";
import { type Sprite, spritesOf } from "./sprite.ts";

const BORROWED_SPOTS = 5;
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
export interface Studio {
  point: Point;
  views: Raster[];
  shoot(point: Point): Promise<Raster[] | null>;
}

/** What one view knows of an object. */
export interface Aspect {
  view: number;
  projection: Projection;
  /** Where its centre was when it sat for the sprites, and how far away. */
  pivot: Vector2;
  depth: number;
  /** One for each of the portrait's turns. */
  sprites: (Sprite | null)[];
}

/** What an object looks like from all sides, and where the views show it when it stands somewhere. */
export class Portrait {
  readonly movable: Movable;
  /** The first is the start script's. */
  readonly turns: number[];
  aspects: Aspect[] = [];
  readonly #studio: Studio;
  readonly #observations: Observation[][];

  /** Null where no view shows enough of it. */
  static async take(studio: Studio, movable: Movable, others: Movable[], headings: number) {
    const portrait = new Portrait(studio, movable, movable.heading ? headings : 1);
    // Where other things stood, there is room and a clear view.
    const homes = [movable, ...others.slice(0, BORROWED_SPOTS)].map((other) => homePose(movable, other).spot);
    const middle = homes.reduce((sum, spot) => sum.add(spot), new Vector3()).divideScalar(homes.length);
    const raised = OFFSETS.map((offset) => middle.clone().add(offset));
    const spots = [...homes, ...raised].map((spot) => (movable.position[2] ? spot : spot.setZ(0)));
    await portrait.#sit(spots);
    return portrait.aspects.length > 0 ? portrait : null;
  }

  private constructor(studio: Studio, movable: Movable, headings: number) {
    this.#studio = studio;
    this.movable = movable;
    // A full turn is 4 on the axis of an angle.
    const turn = (i: number) => homePose(movable).turn + (((4 * i) / headings + 2) % 4) - 2;
    this.turns = Array.from({ length: headings }, (_, i) => turn(i));
    this.#observations = studio.views.map(() => []);
  }

  /** Renders it at one more spot, which makes the projections exact near there. */
  async observe(spot: Vector3): Promise<void> {
    const sprites = await this.#shoot({ spot, turn: this.turns[0] as number });
    for (const aspect of this.aspects) {
      const sprite = sprites[aspect.view];
      const expected = (aspect.sprites[0]?.area ?? 0) * (aspect.depth / aspect.projection.depthOf(spot)) ** 2;
      if (!sprite || sprite.cropped || sprite.area < 0.6 * expected) continue;
      const observations = this.#observations[aspect.view] ?? [];
      observations.push(...Array(3).fill({ spot, pixel: sprite.centre }));
      aspect.projection = Projection.fit(observations);
    }
  }

  async #sit(spots: Vector3[]): Promise<void> {
    const [first = 0, ...others] = this.turns;
    const shots = await Promise.all(
      spots.map(async (spot) => ({ spot, sprites: await this.#shoot({ spot, turn: first }) })),
    );
    const usualAreas = this.#studio.views.map((_, view) =>
      median(shots.flatMap(({ sprites }) => sprites[view]?.area ?? [])),
    );
    // Too small is partly hidden, and too large has much shadow.
    const oddness = (sprite: Sprite | null | undefined, view: number) =>
      sprite && !sprite.cropped ? Math.abs(Math.log(sprite.area / (1.1 * (usualAreas[view] as number)))) : 9;
    const overall = ({ sprites }: (typeof shots)[number]) =>
      sprites.reduce((sum, sprite, view) => sum + oddness(sprite, view), 0);
    const seat = shots.reduce((a, b) => (overall(b) < overall(a) ? b : a));
    const seen = this.#observations.flatMap((observations, view) => {
      for (const { spot, sprites } of shots) {
        const sprite = sprites[view];
        if (sprite && oddness(sprite, view) < 0.8) observations.push({ spot, pixel: sprite.centre });
      }
      const sprite = seat.sprites[view];
      return sprite && observations.length >= FEWEST_OBSERVATIONS ? { view, sprite, observations } : [];
    });
    if (seen.length === 0) return;
    const turned = await Promise.all(others.map((turn) => this.#shoot({ spot: seat.spot, turn })));
    this.aspects = seen.map(({ view, sprite, observations }) => {
      const projection = Projection.fit(observations);
      const sprites = [sprite, ...turned.map((shot) => shot[view] ?? null)];
      return { view, projection, pivot: sprite.centre, depth: projection.depthOf(seat.spot), sprites };
    });
  }

  async #shoot(pose: Pose): Promise<(Sprite | null)[]> {
    const { point, views, shoot } = this.#studio;
    return spritesOf((await shoot(posed(point, this.movable, pose))) ?? views, views);
  }
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 1;
}
