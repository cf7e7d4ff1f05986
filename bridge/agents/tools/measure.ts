import { Matrix3, Plane, type Ray, Vector3 } from "three";
import { z } from "zod";
import { decodeImage } from "../../metrics/image.ts";
import { START_NODE } from "../../protocol/events.ts";
import { InputError } from "../../support/errors.ts";
import { Projection } from "../shape/projection.ts";
import { type Target, targetsOf } from "../shape/targets.ts";
import { defineTool } from "./tool.ts";

const Triple = z.array(z.number()).length(3);
const Point = z.object({
  name: z.string().max(100),
  pixels: z
    .record(z.string(), z.array(z.number()).length(2))
    .describe('Where the point is in the goal\'s pictures, from the top left: {"Camera1": [x, y], …}'),
  plane: z
    .object({ through: Triple, normal: Triple })
    .optional()
    .describe("A plane that the point lies on, such as a floor or a plane of symmetry"),
});

/** The sine of the least angle at which two lines, or a line and a plane, still fix a place. */
const LEAST_ANGLE = 0.02;
/** Places that are tried along a line of sight. */
const STEPS = 600;

export const measureTool = defineTool({
  name: "measure",
  description:
    "Turns pixels of the goal's pictures into places in the scene, many points at once. Give each point in two or " +
    "more views, or in one view with a plane. `miss` is how many pixels the place lies from those you gave: over 5, " +
    "they are not one point. `seenAt` is its pixel in the other views. For an object on an empty stage, one view is " +
    "enough for a tip or corner: `within` lists the stretches of that line of sight that lie inside all silhouettes.",
  input: z.object({ points: z.array(Point).min(1).max(200) }),
  readOnly: true,
  needsPictures: true,
  needsSameSubject: true,
  async run({ points }, context) {
    if (context.camerasMove) {
      throw new InputError(
        "In this task the goal's camera is unknown, so its pixels have no place. Use compare.",
      );
    }
    const goal = await context.largeGoal();
    const { value: cameras } = await context.inBlender(context.script(START_NODE), {
      kind: "projections",
      views: context.cameras,
    });
    const views: Projection[] = [];
    for (const { camera, png } of goal)
      if (cameras[camera]) views.push(new Projection(camera, cameras[camera], await decodeImage(png)));
    const targets = context.isOnStage ? await targetsOf(goal, cameras) : null;
    return {
      value: { points: points.map((point) => ({ name: point.name, ...locate(point, views, targets) })) },
    };
  },
});

/** A point that cannot be placed gets an error of its own, and the others stand. */
export function locate(
  { pixels, plane }: z.infer<typeof Point>,
  views: Projection[],
  targets: Target[] | null,
) {
  const sightings: { view: Projection; x: number; y: number }[] = [];
  for (const [camera, [x = 0, y = 0]] of Object.entries(pixels)) {
    const view = views.find((each) => each.camera === camera);
    if (!view)
      return { error: `Points can be given in ${views.map((each) => each.camera).join(", ") || "no view"}.` };
    if (x < 0 || y < 0 || x > view.width || y > view.height)
      return { error: `The picture from ${camera} is ${view.width} by ${view.height} pixels.` };
    sightings.push({ view, x, y });
  }
  const rays = sightings.map(({ view, x, y }) => view.rayThrough(x, y));
  const [first, ray] = [sightings[0], rays[0]];
  if (!first || !ray) return { error: "Give the point's pixel in at least one view." };
  /** With the digits that a fraction of a pixel needs. */
  const written = (place: Vector3) => {
    const digits = Math.ceil(Math.log10(2 * first.view.slopeAt(place, [1, 0]).length()));
    return place.toArray().map((value) => Number(value.toFixed(Math.min(20, Math.max(0, digits)))) || 0);
  };
  if (rays.length === 1 && !plane) {
    if (!targets || targets.length < 2)
      return { error: "One view gives only a line. Add a second view, or a plane." };
    const within = insideAll(ray, targets, first.view).map((ends) => ends.map(written));
    return within.length > 0
      ? { within }
      : { error: "That line of sight misses the object. Give a pixel on it." };
  }
  const place = plane ? onPlane(rays, plane) : nearestTo(rays);
  if (!place)
    return { error: "These lines of sight, or the plane, are too nearly parallel. Use another view." };
  const misses = sightings.map(({ view, x, y }) => {
    const [ownX = Infinity, ownY = Infinity] = view.pixelOf(place) ?? [];
    return Math.hypot(ownX - x, ownY - y);
  });
  if (misses.includes(Infinity))
    return { error: "That place lies behind a camera. Check the pixels and the plane." };
  const others = views.filter(({ camera }) => !(camera in pixels));
  return {
    place: written(place),
    miss: Number(Math.max(...misses).toFixed(1)),
    seenAt: Object.fromEntries(
      others.map((view) => [view.camera, view.pixelOf(place)?.map(Math.round) ?? null]),
    ),
  };
}

/** The place with the least sum of squared distances to the lines. */
function nearestTo(rays: Ray[]): Vector3 | null {
  const across = (vector: Vector3, { direction }: Ray) => vector.clone().projectOnPlane(direction);
  const sum = (vectorOf: (ray: Ray) => Vector3) =>
    rays.reduce((total, ray) => total.add(across(vectorOf(ray), ray)), new Vector3());
  const columns = [0, 1, 2].flatMap((axis) => sum(() => new Vector3().setComponent(axis, 1)).toArray());
  const matrix = new Matrix3().fromArray(columns);
  // For two lines, the determinant is twice the squared sine of their angle.
  if (matrix.determinant() < 2 * LEAST_ANGLE ** 2) return null;
  return sum(({ origin }) => origin).applyMatrix3(matrix.invert());
}

/** The mean of where the lines meet the plane. One that grazes it counts for little. */
function onPlane(rays: Ray[], { through, normal }: { through: number[]; normal: number[] }): Vector3 | null {
  const plane = new Plane().setFromNormalAndCoplanarPoint(
    new Vector3().fromArray(normal).normalize(),
    new Vector3().fromArray(through),
  );
  const [total, hit] = [new Vector3(), new Vector3()];
  let weights = 0;
  for (const ray of rays) {
    const sine = plane.normal.dot(ray.direction);
    if (Math.abs(sine) < LEAST_ANGLE) continue;
    total.addScaledVector(ray.at(-plane.distanceToPoint(ray.origin) / sine, hit), sine ** 2);
    weights += sine ** 2;
  }
  return weights > 0 ? total.divideScalar(weights) : null;
}

/** The ends of each stretch of a ray that the other views see on the silhouette, give or take a pixel. */
function insideAll(ray: Ray, targets: Target[], own: Projection): [Vector3, Vector3][] {
  const isOn = ({ view, mask }: Target, place: Vector3): boolean => {
    const [x = -1, y = -1] = view.pixelOf(place)?.map(Math.floor) ?? [];
    if (x < 0 || x >= view.width) return false;
    return [0, 1, -1, view.width, -view.width].some((offset) => mask[y * view.width + x + offset]);
  };
  // A stage's cameras all look at its centre, and the object reaches less than halfway to them.
  const centre = nearestTo(targets.map(({ view }) => view.rayThrough(view.width / 2, view.height / 2)));
  const distance = centre?.distanceTo(ray.origin) ?? 0;
  const stretches: [Vector3, Vector3][] = [];
  let open: [Vector3, Vector3] | null = null;
  for (let step = 0; step <= STEPS; step++) {
    const place = ray.at(distance * (0.5 + step / STEPS), new Vector3());
    if (!targets.every((target) => target.view.camera === own.camera || isOn(target, place))) open = null;
    else if (open) open[1] = place;
    else {
      open = [place, place];
      stretches.push(open);
    }
  }
  return stretches;
}
