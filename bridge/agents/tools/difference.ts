import { resizeBicubic } from "../../metrics/bicubic.ts";
import { decodeImage, type RgbImage } from "../../metrics/image.ts";
import type { Picture } from "../agent.ts";

/** Left, top, right and bottom, from 0 to 1. */
export type Region = [number, number, number, number];
export const WHOLE: Region = [0, 0, 1, 1];

/** One view of a candidate and of the goal, at one size. */
export interface ViewPair {
  camera: string;
  render: RgbImage;
  goal: RgbImage;
}

const CELLS = 5;
const WORST_CELLS = 3;
const MOST_GAIN = 16;

export async function pairViews(views: Picture[], goal: Picture[]): Promise<ViewPair[]> {
  const pairs = goal.flatMap((wanted) =>
    views
      .filter(({ camera }) => camera === wanted.camera)
      .map(async ({ camera, png }) => {
        const [render, target] = await Promise.all([decodeImage(png), decodeImage(wanted.png)]);
        return { camera, render, goal: resizeBicubic(target, render.width, render.height) };
      }),
  );
  return Promise.all(pairs);
}

/** At least one pixel. */
export function crop({ width, height, data }: RgbImage, [left, top, right, bottom]: Region): RgbImage {
  const span = (from: number, to: number, size: number): [number, number] => {
    const first = Math.min(size - 1, Math.round(from * size));
    return [first, Math.max(1, Math.round(to * size) - first)];
  };
  const [[x, columns], [y, rows]] = [span(left, right, width), span(top, bottom, height)];
  const cut = new Uint8Array(columns * rows * 3);
  for (let row = 0; row < rows; row++) {
    const start = ((y + row) * width + x) * 3;
    cut.set(data.subarray(start, start + columns * 3), row * columns * 3);
  }
  return { width: columns, height: rows, data: cut };
}

/** Goal minus render, centred on mid grey, and amplified until 1% of the values clip. */
export function amplify(render: RgbImage, goal: RgbImage): { image: RgbImage; gain: number } {
  const signed = Float32Array.from(goal.data, (value, at) => value - (render.data[at] ?? 0));
  const { width, height } = render;
  // Render noise has either sign, so a light blur cancels much of it, and leaves what is really different.
  const differences = blur(blur(signed, 3, width), 3 * width, height);
  const large = differences.map(Math.abs).sort()[Math.floor(0.99 * (differences.length - 1))] ?? 0;
  const gain = Math.max(2, Math.min(MOST_GAIN, Math.round(127 / Math.max(1, large))));
  const data = new Uint8Array(Uint8ClampedArray.from(differences, (value) => 128 + gain * value).buffer);
  return { image: { ...render, data }, gain };
}

export function measure(pair: ViewPair, region: Region) {
  const [render, goal] = [crop(pair.render, region), crop(pair.goal, region)];
  const squares =
    render.data.reduce((sum, value, at) => sum + (value - (goal.data[at] ?? 0)) ** 2, 0) / 255 ** 2;
  return {
    squares,
    pl: squares / render.data.length,
    goalRgb: meanColour(goal),
    candidateRgb: meanColour(render),
  };
}

/** The cells of a grid over each view that hold most of the error. */
export function worstRegions(pairs: ViewPair[]) {
  const cells = pairs.flatMap((pair) =>
    Array.from({ length: CELLS ** 2 }, (_, cell) => {
      const [column, row] = [cell % CELLS, Math.floor(cell / CELLS)];
      const region = [column, row, column + 1, row + 1].map((edge) => edge / CELLS) as Region;
      return { camera: pair.camera, region, ...measure(pair, region) };
    }),
  );
  const total = cells.reduce((sum, { squares }) => sum + squares, 0);
  return cells
    .filter(({ squares }) => squares > 0)
    .sort((a, b) => b.squares - a.squares)
    .slice(0, WORST_CELLS * pairs.length)
    .map(({ camera, region, squares, goalRgb, candidateRgb }) => ({
      ...{ camera, region, shareOfError: Number((squares / total).toFixed(2)) },
      ...{ goalRgb, candidateRgb },
    }));
}

/** Weights of 1, 2, 1 along one axis, whose `size` pixels lie `step` values apart. */
function blur(values: Float32Array, step: number, size: number): Float32Array {
  return values.map((value, at) => {
    const place = Math.floor(at / step) % size;
    const [before = 0, after = 0] = [
      place > 0 ? values[at - step] : value,
      place < size - 1 ? values[at + step] : value,
    ];
    return (before + 2 * value + after) / 4;
  });
}

function meanColour({ data }: RgbImage): number[] {
  return [0, 1, 2].map((channel) =>
    Math.round(
      (3 * data.reduce((sum, value, at) => (at % 3 === channel ? sum + value : sum), 0)) / data.length,
    ),
  );
}
