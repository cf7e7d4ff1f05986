import type { Verifier } from "../agents/agent.ts";
import { isSimulated } from "../protocol/benchmark.ts";
import { formatMetric } from "../protocol/evaluation.ts";
import { InputError } from "../support/errors.ts";

/** A node's PL over every view. No agent may know it. */
export type TrueLoss = (node: string) => Promise<number>;

/** Verifiers that read the scores. They are bounds for analysis, and no fair entry in a benchmark. */
export function analysisVerifier(name: string): ((loss: TrueLoss) => Verifier) | null {
  if (!isSimulated(name)) return name === "oracle" ? oracle : null;
  const rate = /^simulated\/(0(\.\d+)?|\.\d+|1(\.0+)?)$/.exec(name)?.[1];
  if (!rate) throw new InputError(`"${name}" needs an error rate from 0 to 1, as in simulated/0.2.`);
  return (loss) => simulated(loss, Number(rate));
}

/** The oracle, but wrong in each comparison with a known chance, whatever it said before. */
function simulated(loss: TrueLoss, errorRate: number): Verifier {
  return {
    async compare(request) {
      const { winner } = await oracle(loss).compare(request);
      const errs = request.random.chance(errorRate);
      const reason = `Simulated, for analysis only: it errs with a chance of ${errorRate}, and here it ${errs ? "did" : "did not"}.`;
      return { winner: errs === (winner === "left") ? "right" : "left", reason };
    },
  };
}

function oracle(loss: TrueLoss): Verifier {
  return {
    async compare({ left, right }) {
      const [a, b] = await Promise.all([loss(left.id), loss(right.id)]);
      const reason = `Oracle, for analysis only: PL over all views is ${formatMetric(a)} on the left and ${formatMetric(b)} on the right.`;
      return { winner: a <= b ? "left" : "right", reason };
    },
  };
}
