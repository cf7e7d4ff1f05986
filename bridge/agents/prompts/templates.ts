import type { PromptInput } from "../../models/model.ts";
import type { Family } from "../../protocol/task.ts";
import { InputError } from "../../support/errors.ts";
import { AGENT_PROMPTS } from "./agent-templates.ts";

const PAIR_FORM = `Before:
\`\`\`python
<whole lines, copied exactly from the script>
\`\`\`
After:
\`\`\`python
<the lines that take their place>
\`\`\``;

/**
 * `{{name}}` is a placeholder. A template of the user's may use those of the built-in one.
 * What many queries share comes first, where a service can cache it.
 */
export const PROMPTS = {
  brainstormer: `You are editing a Blender scene so that it matches a goal. What differs is {{subject}}.

This Python script made the current scene. Your version will run in its place, not after it:

{{script}}

{{pictures}}

{{description}}

Start with what you see, and leave the script aside: what is the largest difference between the current scene and the goal? If they look nearly alike, find a small one. Then find the lines of the script that govern it.

Reply in this form, with one to five items:

Difference: <the largest difference, in a sentence or two>

Changes:
* <one change: quote the line or few lines to change between backticks, and give the exact new values or code>

Each item goes to a programmer who sees the script and that item, but no picture and no other item. So make each item complete in itself, and never change one line in two items.

{{hints}}

{{mode}}

{{again}}`,

  tune: "Change only values that the script already has, such as numbers, colours and options. Keep its structure.",

  leap: "You may change the script's structure: add, remove or rewire statements, objects and nodes, as well as change values. Use only the Blender API and the helpers that the script defines or imports.",

  "scene-and-goal": `The picture's left half, under CURRENT, shows the current scene from {{views}}. Its right half, under GOAL, shows the goal in the same way.

{{picture}}`,

  "scene-alone": `The picture shows the current scene from {{views}}. There is no picture of the goal.

{{picture}}`,

  description: "The goal, in words: {{text}}",

  hints: `The person you work for has added these hints. Follow them:
{{text}}`,

  "brainstormer-again":
    "An earlier reply led to no change in the script. Write the list with * as its bullet, and quote lines exactly as the script has them.",

  editor: `Make one change to this Blender Python script:

{{script}}

Reply with the lines to replace and what replaces them, in this form:

${PAIR_FORM}

Keep Before short, but long enough to occur only once in the script. Keep the indentation. To add code, copy the line that it should follow, and repeat that line under After. To change several places, write one pair for each. Change nothing else.

The change:

{{instruction}}`,

  repair: `This Blender Python script fails:

{{script}}

Blender reports:

{{error}}

Mend the cause, and keep what the failing lines set out to do. Reply with the lines to replace and what replaces them, in this form:

${PAIR_FORM}

If the same mistake occurs in several places, write one pair for each.`,

  verifier: `Two edits of a Blender scene try to match a goal. Judge which comes closer. What matters is {{subject}}.

{{goal}}

{{description}}

In the next picture, all that is under LEFT is one edit, seen from {{views}}. All that is under RIGHT is the other edit, seen in the same way. The sides were drawn at random. Say briefly how each edit differs from the goal, comparing like view with like. Ignore render noise.

{{candidates}}

End with a line that reads "Answer: left" or "Answer: right". Choose one even if they are very close.

{{again}}`,

  "difference-verifier": `Two edits of a Blender scene try to match a goal. Judge which comes closer. What matters is {{subject}}.

{{description}}

Each of the next pictures is from one camera. It has the goal in the middle, one edit under LEFT and the other under RIGHT. The sides were drawn at random.

{{candidates}}

The last picture shows where each edit differs from the goal, from the same cameras. Black is no difference, and brighter is a larger one. Both edits are on the same scale.

{{differences}}

Say briefly how each edit differs from the goal. The closer edit has less difference over all cameras together, and a bright area counts for much more than a dim one of the same size. Ignore render noise.

End with a line that reads "Answer: left" or "Answer: right". Choose one even if they are very close.

{{again}}`,

  "goal-picture": `This picture shows the goal from {{views}}.

{{picture}}`,

  "verifier-again": "An earlier reply chose neither. This time, end with the line that names one side.",

  ...AGENT_PROMPTS,
};

export type PromptName = keyof typeof PROMPTS;
export type Prompts = Record<string, string>;

export const SUBJECTS: Record<Family, string> = {
  blendshape: "the shape of the objects, which blend shapes (shape keys) control",
  placement: "where the objects stand",
  geometry: "the procedural geometry",
  lighting: "the lighting: its colour, strength and direction",
  material: "the procedural material: its colour, pattern and finish",
  camera: "the camera: where it stands, where it looks, its lens and its roll",
  mixed: "the lighting, the materials and where the objects stand, all at once",
  modeling:
    "the whole object, which is to be built from nothing: its parts, their shapes, places and colours",
  other: "the look of the scene as a whole",
};

const PLACEHOLDER = /\{\{\s*([\w-]+)\s*\}\}/g;

function placeholdersOf(template: string): string[] {
  return [...template.matchAll(PLACEHOLDER)].map(([, name]) => name ?? "");
}

/** Refuses a template with an unknown name or placeholder. */
export function checkPrompts(prompts: Prompts): void {
  for (const [name, template] of Object.entries(prompts)) {
    if (!Object.hasOwn(PROMPTS, name)) {
      throw new InputError(
        `There is no prompt "${name}". The prompts are ${Object.keys(PROMPTS).join(", ")}.`,
      );
    }
    const known = placeholdersOf(PROMPTS[name as PromptName]);
    const unknown = placeholdersOf(template).find((placeholder) => !known.includes(placeholder));
    if (unknown) {
      const offered = known.map((placeholder) => `{{${placeholder}}}`).join(", ") || "none";
      throw new InputError(`The prompt "${name}" has no placeholder {{${unknown}}}. It has ${offered}.`);
    }
  }
}

type Value = string | PromptInput[];

/** The placeholders that differ among the queries about one script or goal. What comes before them is shared. */
const VARYING: Partial<Record<PromptName, string[]>> = {
  brainstormer: ["hints", "mode", "again"],
  editor: ["instruction"],
  verifier: ["candidates", "again"],
};

/** Fills a template, and marks the end of its shared part with `cache`. */
export function fill(prompts: Prompts, name: PromptName, values: Record<string, Value> = {}): PromptInput[] {
  const isEmpty = (placeholder: string) => values[placeholder]?.length === 0;
  const template = (prompts[name] ?? PROMPTS[name]).replace(
    /\n\n\{\{(\w+)\}\}(?=\n\n|$)/g,
    (paragraph, only) => (isEmpty(only) ? "" : paragraph),
  );
  const varying = VARYING[name];
  if (!varying) return substitute(template, values);
  // Cut between paragraphs, since some services join text parts with a line end of their own.
  const paragraphs = template.split(/(?<=\n\n)/);
  const first = paragraphs.findIndex((text) => placeholdersOf(text).some((found) => varying.includes(found)));
  const shared = paragraphs.slice(0, first === -1 ? undefined : first).join("");
  return [
    ...substitute(shared, values).map((part, at, all) =>
      at === all.length - 1 ? { ...part, cache: true } : part,
    ),
    ...substitute(template.slice(shared.length), values),
  ];
}

/** In one pass, so that braces in a script or a hint stay as they are. */
function substitute(template: string, values: Record<string, Value>): PromptInput[] {
  const parts: PromptInput[] = [];
  template.split(PLACEHOLDER).forEach((piece, index) => {
    const value = index % 2 === 0 ? piece : (values[piece] ?? "");
    for (const part of typeof value === "string" ? [{ type: "text" as const, text: value }] : value) {
      const last = parts.at(-1);
      if (part.type === "text" && last?.type === "text") last.text += part.text;
      else parts.push({ ...part });
    }
  });
  // Anthropic refuses a blank text block.
  return parts.filter((part) => part.type === "image" || part.text.trim() !== "");
}

/** A code block that no backticks in the script can close. */
export function fenced(script: string): string {
  let fence = "```";
  while (script.includes(fence)) fence += "`";
  return `${fence}python\n${script.trimEnd()}\n${fence}`;
}

export function describeViews(count: number): string {
  return count === 1 ? "one camera" : `${count} cameras`;
}
