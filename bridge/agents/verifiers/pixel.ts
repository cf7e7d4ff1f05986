import { formatMetric } from "../../protocol/evaluation.ts";
import { InputError } from "../../support/errors.ts";
import type { Verifier } from "../agent.ts";
import type { VerifierDefinition } from "../definition.ts";
import { nameOfDistance, viewsDistance } from "../distance.ts";

/** Prefers the closer input views. A tie goes to the lower id, whichever side it is on. */
export const pixelVerifier: Verifier = {
  async compare({ brief, left, right }) {
    if (brief.goal.length === 0) {
      throw new InputError(
        "The pixel verifier needs pictures of the goal, and this goal is text alone. Choose a model as the verifier.",
      );
    }
    const [leftLoss, rightLoss] = await Promise.all([
      viewsDistance(left.views, brief.goal),
      viewsDistance(right.views, brief.goal),
    ]);
    const scores = `${nameOfDistance(brief.goal)} on the input views: left ${formatMetric(leftLoss)}, right ${formatMetric(rightLoss)}.`;
    if (leftLoss !== rightLoss) return { winner: leftLoss < rightLoss ? "left" : "right", reason: scores };
    return { winner: left.id < right.id ? "left" : "right", reason: `${scores} A tie goes to the lower id.` };
  },
};

export const pixel: VerifierDefinition = {
  name: "pixel",
  label: "Pixel difference",
  summary: "Prefers the lower error on the input views. Needs no key.",
  options: [],
  needsPictures: true,
  create: () => pixelVerifier,
};
