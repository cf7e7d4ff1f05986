import type { Raster } from "../../../metrics/raster.ts";
import type { RenderSettings } from "../../../protocol/settings.ts";
import type { Picture } from "../../agent.ts";
import type { Drafts } from "../problem/drafts.ts";
import type { Variable } from "../problem/variables.ts";
import type { Bands } from "./bands.ts";

/** What a search minimises: a difference between features of its renders and of the goal. The methods know no more. */
export interface Loss {
  /** Whether the goal has things where a right render has them. Only then are objects and patterns sought in it. */
  readonly isInPlace: boolean;
  /** Whether a right script gives the goal's very pixels. */
  readonly isExact: boolean;
  /** The share of the error that each changed value must save, so that right values do not make up for wrong ones. */
  readonly priceOfChange: number;
  /** How many times that price a change of this variable costs. By default once. */
  costOf?(variable: Variable): number;
  /** The cheap renders on which to search, for results at those settings. */
  drafts(full: RenderSettings): Drafts;
  /** What results are chosen by, of full renders. */
  measure(full: Picture[]): Promise<number>;
  /** The features to use near one point. Both arguments have the size of the drafts. */
  near(point: { full: Raster[]; goal: Raster[]; isStart: boolean }): Promise<Comparison>;
  /** The error of a residual. With `weights`, their product with the residual has the error's slope in least squares. */
  errorOf(residual: Bands): { error: number; weights?: Bands };
}

export interface Comparison {
  featuresOf(views: Raster[]): Bands;
  goal: Bands;
}
