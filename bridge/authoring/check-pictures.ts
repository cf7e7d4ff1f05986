import sharp from "sharp";

interface Tolerance {
  /** Views are compared on a grid with this number of cells a side, since averaging over a cell removes most noise. */
  grid: number;
  /** The least change in a colour channel, out of 255, that counts as seen. */
  levels: number;
}

const SAME_NOISE: Tolerance = { grid: 32, levels: 10 };
/** For a render against a picture that was made with other settings. */
export const OTHER_NOISE: Tolerance = { grid: 16, levels: 20 };

/** The share of a view that differs visibly, in the view where it is largest. Views are paired by order. */
export async function changedShare(
  before: Uint8Array[],
  after: Uint8Array[],
  { grid, levels } = SAME_NOISE,
): Promise<number> {
  const shrink = (views: Uint8Array[]) => Promise.all(views.map((view) => cells(view, grid)));
  const [first, second] = await Promise.all([shrink(before), shrink(after)]);
  return (
    Math.max(0, ...first.map((view, index) => countChanged(view, second[index] ?? view, levels))) / grid ** 2
  );
}

function cells(picture: Uint8Array, grid: number): Promise<Buffer> {
  return sharp(picture)
    .removeAlpha()
    .toColourspace("srgb")
    .resize(grid, grid, { fit: "fill", kernel: "linear" })
    .raw()
    .toBuffer();
}

function countChanged(first: Buffer, second: Buffer, levels: number): number {
  const changed = new Set<number>();
  for (const [offset, level] of first.entries()) {
    if (Math.abs(level - second.readUInt8(offset)) >= levels) changed.add(Math.floor(offset / 3));
  }
  return changed.size;
}
