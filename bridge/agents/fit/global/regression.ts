import { setImmediate } from "node:timers/promises";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { average, type Bands, dot, subtract } from "../loss/bands.ts";
import { clamp } from "../problem/variables.ts";

/** Weights for the bands, which are scaled to equal variance. Each value uses the mixture that predicts it best. */
const MIXTURES = [
  [1, 0, 0, 0],
  [0.4, 0.4, 0, 0.2],
  [0.05, 0.35, 0.3, 0.3],
  [0.03, 0.03, 0.04, 0.9],
];
const RIDGE = 0.05;
/** Ridge regression shrinks its predictions. They are stretched again by up to this factor. */
const MOST_STRETCH = 1.3;

export interface Estimate {
  /** The value predicted for the goal's pictures. */
  value: number;
  /** Leave-one-out residuals, one for each example. */
  errors: number[];
  /** The share of the values' variance that the pictures explain. */
  explained: number;
}

/** Kernel ridge regression from pictures to any value behind them, which is then read off at the goal's pictures. */
export async function inverseRegression(
  examples: Bands[],
  goal: Bands,
): Promise<(values: number[]) => Estimate> {
  const size = examples.length;
  const kernels: Matrix[] = [];
  for (const [kind, wanted] of goal.slice(0, MIXTURES[0]?.length).entries()) {
    const own = examples.map((features) => features[kind] ?? wanted);
    kernels.push(await kernelOf(own, wanted));
  }

  const models = MIXTURES.map((shares) => {
    // The ones are for the intercept.
    const kernel = kernels.reduce(
      (sum, own, i) => sum.add(Matrix.mul(own, shares[i] ?? 0)),
      Matrix.ones(size + 1, size + 1),
    );
    const known = kernel.subMatrix(0, size - 1, 0, size - 1).add(Matrix.eye(size, size, RIDGE));
    return {
      inverse: new CholeskyDecomposition(known).solve(Matrix.eye(size)),
      toGoal: kernel.subMatrix(0, size - 1, size, size),
    };
  });

  return (values) => {
    const column = Matrix.columnVector(values);
    const offsets = Matrix.sub(column, column.mean());
    const estimates = models.map(({ inverse, toGoal }) => {
      const dual = inverse.mmul(offsets);
      const leftOut = Matrix.sub(offsets, Matrix.div(dual, Matrix.columnVector(inverse.diag())));
      const stretch = clamp(leftOut.dot(offsets) / leftOut.dot(leftOut) || 0, 0, MOST_STRETCH);
      const errors = Matrix.sub(offsets, leftOut.mul(stretch));
      const explained = 1 - errors.dot(errors) / offsets.dot(offsets) || 0;
      return { value: column.mean() + stretch * toGoal.dot(dual), errors: errors.to1DArray(), explained };
    });
    return estimates.reduce((a, b) => (b.explained > a.explained ? b : a));
  };
}

/** Centred dot products, divided by the examples' variance. The last row and column are the goal's. */
async function kernelOf(examples: Float32Array[], goal: Float32Array): Promise<Matrix> {
  const mean = average(examples);
  const centred = [...examples, goal].map((values) => subtract(values, mean));
  const kernel = new Matrix(centred.length, centred.length);
  for (const [i, row] of centred.entries()) {
    for (const [j, other] of centred.slice(0, i + 1).entries()) {
      const product = dot(row, other);
      kernel.set(i, j, product).set(j, i, product);
    }
    // All rows at once would hold up the event loop.
    await setImmediate();
  }
  const variance = (kernel.trace() - kernel.get(examples.length, examples.length)) / examples.length;
  return kernel.div(variance || 1);
}
