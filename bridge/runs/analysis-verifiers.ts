import type { Verifier } from "../agents/agent.ts";
import { formatMetric } from "../protocol/evaluation.ts";

/** A node's PL over every view. No agent may know it. */
export type TrueLoss = (node: string) => Promise<number>;

/** Verifiers that read the scores. They are bounds for analysis, and no fair entry in a benchmark. */
export function analysisVerifier(name: string): ((loss: TrueLoss) => Verifier) | null {
  return name === "oracle" ? oracle : null;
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
