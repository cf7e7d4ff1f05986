import { z } from "zod";
import { START_NODE } from "../../protocol/events.ts";
import { InputError } from "../../support/errors.ts";
import { tune } from "../fit/tune.ts";
import { tuneShape } from "../shape/tune-shape.ts";
import { pairViews, worstRegions } from "./difference.ts";
import { inputIou, inputLoss } from "./input-loss.ts";
import { CandidateId, captioned, defineTool } from "./tool.ts";

const RENDERS = 400;
const Name = z.string().min(1);
const Line = z.number().int().min(1);

export const tuneTool = defineTool({
  name: "tune",
  description:
    "Runs a numeric solver on the numbers in a candidate's script, against the goal's input views, and returns a new " +
    "candidate with the values that changed and the regions where error remains. It sets values far more exactly than " +
    "the eye can, but adds no code: get the structure right first, with plain numbers that are roughly right. For an " +
    "object on an empty stage it fits the shape to the goal's silhouettes. To fit colours there, name only their lines.",
  input: z.object({
    candidate: CandidateId,
    lines: z
      .array(z.union([Line, z.array(Line).length(2), z.string().min(1)]))
      .optional()
      .describe(
        'Tune only these lines. Each is a number from 1, [first, last], or text that the line holds, such as "width =". By default all',
      ),
    bounds: z
      .record(z.string(), z.array(z.number()).length(2))
      .optional()
      .describe(
        '[least, most] by the name of a value, such as {"width": [0.2, 0.5], "Key location.z": [1, 4]}. A name without its part means the whole tuple, and "12:radius" means that of line 12',
      ),
    locks: z.array(Name).optional().describe("Names of values that must stay as they are"),
    ties: z
      .array(z.array(Name).min(1))
      .optional()
      .describe(
        'Lists of values that change together and keep their ratios, such as [["left_x", "right_x"], ["Box scale"]]',
      ),
    parts: z
      .array(z.string().min(1))
      .optional()
      .describe('On an empty stage: tune only the numbers that move these objects. "Leg" names Leg.001 too'),
    budget: z
      .number()
      .int()
      .min(10)
      .max(10_000)
      .optional()
      .describe(
        `How many small renders the solver may use, by default ${RENDERS}. On an empty stage, runs of the script: a shape takes about one a number`,
      ),
  }),
  readOnly: false,
  needsPictures: true,
  async run({ candidate, lines, parts, budget, ...constraints }, context) {
    const { script, views } = await context.candidate(candidate);
    const { settings, render, report, signal, seed } = context;
    const goal = await context.goal();
    const ranges = lines?.length ? lines.flatMap((each) => rangesOf(each, script)) : undefined;
    const names = parts?.length ? parts : undefined;
    if (names && !context.isOnStage)
      throw new InputError("Only an object on an empty stage is tuned by part. Give lines.");
    const iouBefore = await inputIou(views, context);
    const shaped =
      iouBefore === undefined
        ? null
        : await tuneShape(
            { script, lines: ranges, parts: names, budget: budget ?? RENDERS, ...constraints },
            context,
          );
    const rendersARun = context.isOnStage ? goal.length : 1;
    const tuned =
      shaped ??
      (await tune({
        ...{ script, views, goal, settings, render, report, signal, seed },
        ...constraints,
        viewDistance: await context.viewDistance(),
        start: context.script(START_NODE),
        lines: ranges,
        budget: { renders: budget ? budget * rendersARun : RENDERS, seconds: context.secondsLeft },
      }));
    // Even with no change there is a candidate, since a later call of the same reply may name it.
    const { changes, renders, reason } = tuned;
    const note = [
      reason ?? `Tuned ${candidate}.`,
      ...changes.map(({ name, before, after }) => `${name}: ${before} → ${after}`),
    ];
    const made = await context.add(tuned.script, { parent: candidate, note: note.join("\n"), renders });
    const written = tuned.script.split(/\r?\n/);
    return {
      value: {
        candidate: made.id,
        error: made.error,
        inputPl: await inputLoss(made.views, goal),
        inputPlBefore: await inputLoss(views, goal),
        ...(reason && { reason }),
        ...(shaped
          ? { inputIou: await inputIou(made.views, context), inputIouBefore: iouBefore, runs: shaped.runs }
          : { changes, renders }),
        // Later edits must quote the script as it now reads.
        changedLines: Object.fromEntries(changes.map(({ line }) => [line, written[line - 1]])),
        ...(!shaped &&
          !goal[0]?.reference && { worstRegions: worstRegions(await pairViews(made.views, goal)) }),
      },
      pictures: captioned(`Candidate ${made.id}`, made.views),
    };
  },
});

/** A model sees no line numbers, and miscounts them, so it may quote a line instead. */
function rangesOf(lines: number | number[] | string, script: string): [number, number][] {
  if (typeof lines !== "string") return [[Math.min(...[lines].flat()), Math.max(...[lines].flat())]];
  const found = script
    .split("\n")
    .flatMap((line, at): [number, number][] => (line.includes(lines) ? [[at + 1, at + 1]] : []));
  if (found.length === 0)
    throw new InputError(`No line of the script holds ${JSON.stringify(lines)}. Quote part of one line.`);
  return found;
}
