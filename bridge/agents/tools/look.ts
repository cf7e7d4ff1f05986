import { z } from "zod";
import { START_NODE } from "../../protocol/events.ts";
import { InputError } from "../../support/errors.ts";
import { CandidateId, captioned, defineTool } from "./tool.ts";

const Point = z.array(z.number().min(-1e6).max(1e6)).length(3);

export const look = defineTool({
  name: "look",
  description:
    "Renders a candidate from any point, as one picture of the same size and quality as try_script's renders. " +
    "The goal cannot be seen from other angles.",
  input: z.object({
    candidate: CandidateId.default(START_NODE),
    position: Point.describe("Where the camera stands: x, y, z, with z up"),
    target: Point.default([0, 0, 0]).describe("The point that it looks at"),
    lens: z.number().min(1).max(5000).default(50).describe("Focal length in millimetres"),
  }),
  readOnly: true,
  async run({ candidate, position, target, lens }, context) {
    if (position.every((value, axis) => value === target[axis])) {
      throw new InputError("The position and the target must differ.");
    }
    const { script } = await context.candidate(candidate);
    const { images } = await context.inBlender(script, { kind: "look", position, target, lens });
    return { value: {}, pictures: captioned(`Candidate ${candidate}`, images) };
  },
});
