import type { Raster } from "../../../metrics/raster.ts";
import { memo } from "../../../support/async.ts";
import type { Random } from "../../../support/random.ts";
import { average, distance, energy } from "../loss/bands.ts";
import { better, type Objective, type Sample } from "../problem/objective.ts";
import { coordinateOf, movedTo } from "../problem/point.ts";
import type { Variable } from "../problem/variables.ts";
import { detailOf, significance, without } from "./detail.ts";

const FIRST_VALUES = 5;
/**
 * The grid is too coarse if the pictures of neighbouring values differ by more than this share of those of distant
 * ones.
 */
const UNRELATED = 0.45;

/** The highest response of a matched filter. */
export interface Peak {
  sample: Sample;
  significance: number;
  /** Ratio of the response to the highest one at distant values, which is the level of chance. */
  prominence: number;
  /** Whether the peak is at about the variable's present value. */
  isPresent: boolean;
}

export interface Trials {
  samples: Sample[];
  /** On a dense grid: the sample whose pattern is in phase with the goal's, even if faint or inverted. */
  inPhase?: Peak | undefined;
  /** Whether a minimum may lie between the grid's values. */
  isSparse?: boolean;
}

interface GridOptions {
  /** How far to go to either side. */
  span: number;
  /** Maximum number of values to render. */
  most: number;
  /** Minimum number of values, capped by `most`. It applies even where the picture changes slowly. */
  wanted?: number;
  random: Random;
}

/** A grid search along one variable. The grid is halved while the picture changes fast, as a pattern's does. */
export async function gridSearch(
  objective: Objective,
  variable: Variable,
  from: Sample,
  { span, most, wanted = 0, random }: GridOptions,
): Promise<Trials> {
  const coordinate = coordinateOf(from.point, variable);
  const [low, high] = [Math.max(variable.low, coordinate - span), Math.min(variable.high, coordinate + span)];
  const renderAt = (places: number[]) =>
    objective.evaluateNew(places.map((target) => movedTo(from.point, [[variable, target]])));
  const coordinateAt = ({ point }: Sample) => coordinateOf(point, variable);
  const offset = random.uniform();
  let spacing = (high - low) / FIRST_VALUES;
  const samples = await renderAt(
    Array.from({ length: FIRST_VALUES }, (_, i) => low + (i + offset) * spacing),
  );
  if (!objective.loss.isInPlace || samples.length < 3 || isRight(from, samples)) return { samples };

  const inOrder = () => samples.toSorted((a, b) => coordinateAt(a) - coordinateAt(b));
  while (2 * samples.length <= most && (samples.length < wanted || isRough(inOrder()))) {
    spacing /= 2;
    const between = samples
      .map((sample) => coordinateAt(sample) + spacing)
      .map((at) => (at > high ? at - high + low : at));
    const added = await renderAt(between);
    if (added.length === 0) break;
    samples.push(...added);
  }
  if (samples.length <= 2 * FIRST_VALUES) return { samples };
  const isSparse = isRough(inOrder());
  const response = matchedFilter(samples, objective.calibration.goal);
  const ranked = () => samples.toSorted((a, b) => response(b) - response(a));
  // The filter misses a coarse pattern, so the sample with the lowest loss is refined too.
  const around = (count: number, gap: number) =>
    [...ranked().slice(0, count), samples.reduce(better)].flatMap((sample) => [
      coordinateAt(sample) - gap,
      coordinateAt(sample) + gap,
    ]);
  samples.push(...(await renderAt(around(2, spacing / 3))));
  samples.push(...(await renderAt(around(1, spacing / 8))));
  const [sample = from, ...others] = ranked();
  const distant = others.find(
    (other) => Math.abs(coordinateAt(other) - coordinateAt(sample)) > 1.5 * spacing,
  );
  const significance = response(sample);
  const prominence = significance / response(distant ?? sample);
  const isPresent = Math.abs(coordinateAt(sample) - coordinate) < spacing / 2;
  return { samples, isSparse, inPhase: { sample, significance, prominence, isPresent } };
}

/** Whether the present value looks right: each other value raises the error by most of its change to the picture. */
function isRight(from: Sample, others: Sample[]): boolean {
  const error = ({ residual }: Sample) => energy(residual.slice(0, 1));
  return others.every((other) => error(other) - error(from) > 0.6 * distance(other.bands, from.bands));
}

function isRough(inOrder: Sample[]): boolean {
  const meanDistance = (apart: number) => {
    const distances = inOrder
      .slice(apart)
      .map((sample, i) => distance(sample.bands, (inOrder[i] as Sample).bands));
    return distances.reduce((sum, each) => sum + each, 0) / distances.length;
  };
  return meanDistance(1) > UNRELATED * meanDistance(Math.ceil(inOrder.length / 2));
}

/** A matched filter (Turin, 1960): how significant a sample's own pattern is in the goal. */
function matchedFilter(samples: Sample[], goal: Raster[]): (sample: Sample) => number {
  const usual = average(samples.map(({ views }) => detailOf(views)));
  const wanted = without(detailOf(goal), usual);
  const known = new Map<Sample, number>();
  return (sample) => memo(known, sample, () => significance(without(detailOf(sample.views), usual), wanted));
}
