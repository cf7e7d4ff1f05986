import { z } from "zod";
import { defineTool } from "./tool.ts";

export const apiDocs = defineTool({
  name: "api_docs",
  description:
    "Looks up Blender's Python API in the Blender that runs your scripts: a type's properties with their ranges and " +
    "choices, a node's sockets, an operator's arguments.",
  input: z.object({
    query: z
      .string()
      .trim()
      .min(1)
      .max(200)
      .describe(
        'A name or a few words, such as "ShaderNodeTexNoise", "spot light" or "mesh.primitive_cone_add"',
      ),
  }),
  readOnly: true,
  async run({ query }, context) {
    const { value } = await context.inBlender("", { kind: "apiDocs", query });
    return { value };
  },
});
