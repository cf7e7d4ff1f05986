import { z } from "zod";
import { START_NODE } from "../../protocol/events.ts";
import { InputError } from "../../support/errors.ts";
import { CandidateId, defineTool, type ToolContext } from "./tool.ts";

/** What `outline` in the add-on's examine.py finds: the whole scene, or one object in full. */
export async function outlineOf(script: string, object: string | null, context: ToolContext) {
  const { value: outline } = await context.inBlender(script, {
    kind: "outline",
    name: object,
    views: context.cameras,
  });
  if (outline.error) throw new InputError(outline.error);
  return outline;
}

export const inspectScene = defineTool({
  name: "inspect_scene",
  description:
    "Lists the objects of a candidate's scene with their transforms, shape keys, lights and materials, their `bounds` " +
    "in the world, and `in_view`: their box in each input view, as left, top, right, bottom from 0 to 1. Also the input " +
    "cameras, the world's nodes and unused materials. Given an object, adds its material and geometry nodes.",
  input: z.object({
    candidate: CandidateId.default(START_NODE),
    object: z.string().optional().describe("An object's name"),
  }),
  readOnly: true,
  async run({ candidate, object }, context) {
    return { value: await outlineOf((await context.candidate(candidate)).script, object || null, context) };
  },
});
