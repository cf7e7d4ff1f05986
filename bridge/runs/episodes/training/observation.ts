import type { Brief, Candidate, Picture } from "../../../agents/agent.ts";
import { fenced, SUBJECTS } from "../../../agents/prompts/templates.ts";
import { partsOf } from "../../../agents/tools/result-parts.ts";
import { captioned, type ToolResult } from "../../../agents/tools/tool.ts";
import type { PromptInput } from "../../../models/model.ts";
import { counted } from "../../../protocol/benchmark.ts";
import type { MessagePart, Observation, StartEpisode } from "../../../protocol/episodes.ts";
import { nodeNamed } from "../../nodes.ts";
import { type Episode, RESULT_CHARACTERS } from "../episode.ts";
import { taskFacts } from "../outside.ts";

interface Moment {
  candidate: string;
  error: Observation["error"];
  result?: ToolResult | undefined;
  steps: number;
  withMessage: StartEpisode["messages"];
}

const base64 = (png: Uint8Array): string => Buffer.from(png).toString("base64");
const encoded = <Item extends { png: Uint8Array }>(items: Item[]) =>
  items.map(({ png, ...rest }) => ({ ...rest, png: base64(png) }));
const text = (text: string): PromptInput => ({ type: "text", text });
const shown = (subject: string, views: Picture[]): PromptInput[] =>
  partsOf({ value: {}, pictures: captioned(subject, views) }, 0);

/** Made only of what any agent may see. */
export async function observe(episode: Episode, moment: Moment): Promise<Observation> {
  const { recorder, state } = episode;
  const { candidate, error, result } = moment;
  const { script, views } = await recorder.candidate(candidate);
  const goal = await recorder.inputPictures(recorder.scorer.goal.views);
  const rules = { maxSteps: state.config.maxSteps, withTools: moment.withMessage === "tools" };
  const message =
    moment.steps === 0
      ? opening({ ...taskFacts(episode), goal }, { script, views }, rules)
      : feedback(moment, views);
  return {
    ...{ candidate, script, renders: encoded(views), goal: encoded(goal), error },
    output: nodeNamed(state, candidate).rendering?.output ?? "",
    ...(result && { result: { value: result.value, pictures: encoded(result.pictures ?? []) } }),
    ...(moment.withMessage && { message: message.map(encodePart) }),
  };
}

function encodePart(part: PromptInput): MessagePart {
  return part.type === "text" ? { type: "text", text: part.text } : { type: "image", png: base64(part.png) };
}

/** An episode's first message. Data sets have it too, so that a policy learns from the prompt that it will get. */
export function opening(
  { family, description, goal }: Brief,
  { script, views }: Pick<Candidate, "script" | "views">,
  { maxSteps, withTools }: { maxSteps: number | null | undefined; withTools: boolean },
): PromptInput[] {
  const calls = maxSteps ? ` You get at most ${counted(maxSteps, "call")}.` : "";
  const tries =
    maxSteps === 1
      ? "You get one try."
      : `You get ${maxSteps} tries, and see the result of each. The last one counts.`;
  return [
    text(
      `Edit a Blender scene so that it matches a goal. What differs is ${SUBJECTS[family]}.\n\n` +
        `This Python script made the current scene. Yours will run in its place:\n\n${fenced(script)}`,
    ),
    ...shown("The current scene", views),
    ...shown("The goal", goal),
    ...(description ? [text(`The goal, in words: ${description}`)] : []),
    text(
      withTools
        ? `Try new scripts with the tools, and submit the best.${calls}`
        : `Reply with the whole new script in one Python code block. ${tries}`,
    ),
  ];
}

export function feedback(
  { error, result }: Pick<Moment, "error" | "result">,
  views: Picture[],
): PromptInput[] {
  if (result) return partsOf(result, RESULT_CHARACTERS);
  if (error?.kind === "tool") return [text(error.message)];
  const outcome = error
    ? [text(`That failed${error.line === null ? "" : ` on line ${error.line}`}: ${error.message}`)]
    : shown("Your scene", views);
  return [...outcome, text("Reply with the whole script again, improved if you can.")];
}
