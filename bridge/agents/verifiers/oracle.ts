import { formatMetric } from "../../protocol/evaluation.ts";
import { InputError } from "../../support/errors.ts";
import type { Verifier } from "../agent.ts";
import type { TrueLoss, VerifierDefinition } from "../definition.ts";

export const oracle: VerifierDefinition = {
  name: "oracle",
  label: "Oracle",
  summary: "Reads the true scores, which no agent may see. For analysis only.",
  options: [],
  needsPictures: true,
  readsScores: true,
  create: (_, loss) => createOracle(loss),
};

export const simulated: VerifierDefinition = {
  ...oracle,
  name: "simulated/",
  argument: "RATE",
  label: "Simulated",
  summary: "The oracle, but wrong at a rate from 0 to 1. For analysis only.",
  create({ argument }, loss) {
    if (/^(0(\.\d+)?|\.\d+|1(\.0+)?)$/.test(argument)) return createSimulated(loss, Number(argument));
    throw new InputError(`"simulated/${argument}" needs an error rate from 0 to 1, as in simulated/0.2.`);
  },
};

/** The oracle, but wrong in each comparison with a known chance, whatever it said before. */
function createSimulated(loss: TrueLoss, errorRate: number): Verifier {
  return {
    async compare(request) {
      const { winner } = await createOracle(loss).compare(request);
      const errs = request.random.chance(errorRate);
      const reason = `Simulated, for analysis only: it errs with a chance of ${errorRate}, and here it ${errs ? "did" : "did not"}.`;
      return { winner: errs === (winner === "left") ? "right" : "left", reason };
    },
  };
}

function createOracle(loss: TrueLoss): Verifier {
  return {
    async compare({ left, right }) {
      const [a, b] = await Promise.all([loss(left.id), loss(right.id)]);
      const reason = `Oracle, for analysis only: the error over all views is ${formatMetric(a)} on the left and ${formatMetric(b)} on the right.`;
      return { winner: a <= b ? "left" : "right", reason };
    },
  };
}
