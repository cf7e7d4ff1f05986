/** A point between a pixel of a silhouette and one of the background. */
export interface OutlinePoint {
  x: number;
  y: number;
  /** Outwards, of length 1. */
  normal: [number, number];
  /** The index of the silhouette's pixel. */
  pixel: number;
}

const SIDES = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
] as const;
/** In pixels. The normal points to the background within this distance. */
const REACH = 2;
/** On a thin line, the background of the two sides cancels. The point's own side then decides. */
const OWN_SIDE = 3;

export function outlineOf(mask: Uint8Array, width: number): OutlinePoint[] {
  const points: OutlinePoint[] = [];
  for (let y = REACH; y < mask.length / width - REACH; y++) {
    for (let x = REACH; x < width - REACH; x++) {
      const pixel = y * width + x;
      if (!mask[pixel] || (mask[pixel - 1] && mask[pixel + 1] && mask[pixel - width] && mask[pixel + width]))
        continue;
      let [awayX, awayY] = [0, 0];
      for (let down = -REACH; down <= REACH; down++) {
        for (let across = -REACH; across <= REACH; across++) {
          if (mask[pixel + down * width + across]) continue;
          awayX += across;
          awayY += down;
        }
      }
      for (const [across, down] of SIDES) {
        if (mask[pixel + down * width + across]) continue;
        const angle = Math.atan2(awayY + OWN_SIDE * down, awayX + OWN_SIDE * across);
        const normal: [number, number] = [Math.cos(angle), Math.sin(angle)];
        points.push({ x: x + 0.5 + across / 2, y: y + 0.5 + down / 2, normal, pixel });
      }
    }
  }
  return points;
}

/** The nearest point that faces about the same way, so that a thin part is not matched with its own far side. */
export function counterpartOf({ x, y, normal }: OutlinePoint, others: OutlinePoint[]): OutlinePoint | null {
  let [found, least]: [OutlinePoint | null, number] = [null, Infinity];
  for (const other of others) {
    const squared = (other.x - x) ** 2 + (other.y - y) ** 2;
    if (squared >= least || other.normal[0] * normal[0] + other.normal[1] * normal[1] < 0.5) continue;
    found = other;
    least = squared;
  }
  return found;
}
