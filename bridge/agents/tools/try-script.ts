import { z } from "zod";
import { Script } from "../../protocol/control.ts";
import { START_NODE } from "../../protocol/events.ts";
import { LIMITS, limitedText } from "../../protocol/limits.ts";
import { InputError } from "../../support/errors.ts";
import { withinLimit } from "../../support/text.ts";
import { validate } from "../../support/validate.ts";
import { findCode } from "../replies/find-code.ts";
import type { Pair } from "../replies/pairs.ts";
import { inputIou, inputLoss } from "./input-loss.ts";
import { CandidateId, captioned, defineTool, type ToolContext } from "./tool.ts";

const Input = z.object({
  script: Script.optional().describe("A whole script, which runs in place of the start script"),
  edits: z
    .array(z.object({ before: Script, after: Script }))
    .optional()
    .describe(
      "Replacements in the parent's script, in order. Each `before` must occur once; an empty one appends",
    ),
  parent: CandidateId.default(START_NODE).describe(
    `The candidate that this one builds on. By default "${START_NODE}", not your last candidate`,
  ),
  note: limitedText(LIMITS.note).optional().describe("What you changed and why, for whoever watches"),
});

function edited(script: string, pair: Pair): string {
  const [splice, ...others] = findCode(script, pair);
  if (splice && others.length === 0)
    return script.slice(0, splice.start) + splice.text + script.slice(splice.end);
  const found = splice ? `${others.length + 1} places` : "nothing";
  throw new InputError(`This matches ${found} in the script, and must match one place:\n${pair.before}`);
}

/** The whole script that a call of `try_script` would run. */
export function scriptOf(input: unknown, scriptOfCandidate: ToolContext["script"]): string {
  const { script, edits, parent } = validate(Input, input);
  // Some models fill every field, and leave the unused one empty.
  if (script !== undefined && !edits?.length) return script;
  if (script || !edits) throw new InputError("Give either script or edits.");
  return withinLimit(
    LIMITS.script,
    edits.reduce(edited, scriptOfCandidate(parent).replaceAll("\r\n", "\n")),
    "The edited script",
  );
}

export const tryScript = defineTool({
  name: "try_script",
  description:
    "Runs a Blender Python script in the untouched scene, and returns the new candidate's id with its renders, or the error. " +
    "Give either a whole script, or edits to the parent's script. `inputPl` is the mean squared pixel error against the " +
    "goal on the input views: lower is better. On an empty stage, `inputIou` is the overlap of the silhouettes: 1 is best. " +
    "`causes` lists edits that had no effect, or more than was meant.",
  input: Input,
  readOnly: false,
  async run(input, context) {
    const { parent, note } = input;
    const script = scriptOf(input, context.script);
    const { id, views, error, output, warnings } = await context.add(script, { parent, note });
    if (error) return { value: { candidate: id, error, output } };
    const inputPl = await inputLoss(views, await context.goal());
    const iou = await inputIou(views, context);
    const causes = await causesOf(script, parent, context);
    return {
      value: {
        candidate: id,
        error,
        output,
        inputPl,
        ...(iou !== undefined && { inputIou: iou }),
        causes,
        ...(warnings.length > 0 && { warnings }),
      },
      pictures: captioned(`Candidate ${id}`, views),
    };
  },
});

/** Null where tracing fails: the candidate stands without its causes. */
async function causesOf(script: string, parent: string, context: ToolContext) {
  try {
    // A parent that failed left no scene to compare with.
    const base = await context.candidate(parent).catch(() => context.candidate(START_NODE));
    const { causes } = await context.explain(script, base.script);
    return causes.map(({ kind, line, message }) => ({ kind, line, message }));
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
