import { Matrix4, Ray, Vector3 } from "three";

/** An input camera, for a picture of one size. Pixels count from the top left corner. */
export class Projection {
  readonly camera: string;
  readonly width: number;
  readonly height: number;
  /** From the world to the pixel, with a depth that runs from -1 to 1 between the clipping planes. */
  readonly toPicture: Matrix4;

  /** `toClip` is as the add-on gives it. */
  constructor(camera: string, toClip: number[], { width, height }: { width: number; height: number }) {
    this.camera = camera;
    this.width = width;
    this.height = height;
    this.toPicture = new Matrix4()
      .makeScale(width / 2, -height / 2, 1)
      .setPosition(width / 2, height / 2, 0)
      .multiply(new Matrix4().fromArray(toClip));
  }

  /** Null for a place that is nearer than the camera sees, or behind it. */
  pixelOf(place: Vector3): [number, number] | null {
    const { x, y, z } = place.clone().applyMatrix4(this.toPicture);
    return z >= -1 && z <= 1 ? [x, y] : null;
  }

  rayThrough(x: number, y: number): Ray {
    const toWorld = this.toPicture.clone().invert();
    const near = new Vector3(x, y, -1).applyMatrix4(toWorld);
    return new Ray(near, new Vector3(x, y, 0.9).applyMatrix4(toWorld).sub(near).normalize());
  }

  /** How many pixels a place moves along a direction of the picture, for a unit's move along each axis of the world. */
  slopeAt(place: Vector3, [alongX, alongY]: [number, number]): Vector3 {
    const { x, y } = place.clone().applyMatrix4(this.toPicture);
    const entry = (row: number, column: number) => this.toPicture.elements[4 * column + row] as number;
    const row = (at: number) => new Vector3(entry(at, 0), entry(at, 1), entry(at, 2));
    return row(0)
      .multiplyScalar(alongX)
      .addScaledVector(row(1), alongY)
      .addScaledVector(row(3), -(alongX * x + alongY * y))
      .divideScalar(row(3).dot(place) + entry(3, 3));
  }
}
