import type { Generator } from "./agent.ts";
import type { GeneratorDefinition } from "./definition.ts";
import { TOKENS } from "./demand.ts";
import { checkPrompts, fenced, fill, type Prompts, SUBJECTS } from "./prompts/templates.ts";
import { answerOf, blocksOf } from "./replies/markdown.ts";
import { partsOf } from "./tools/result-parts.ts";
import { captioned, captionedGoal } from "./tools/tool.ts";

/** The longest code block, since a reply may also quote a line or two. A reply that is all code needs no fence. */
export function scriptIn(reply: string): string | null {
  const answer = answerOf(reply);
  const blocks = blocksOf(answer).flatMap(({ kind, text }) => (kind === "code" && text.trim() ? text : []));
  const bare = /^\s*(#.*\n\s*)*(import \w|from [\w.]+ import )/.test(answer) ? answer.trim() : null;
  const script = blocks.length > 0 ? blocks.reduce((a, b) => (b.length >= a.length ? b : a)) : bare;
  return script === null ? null : `${script}\n`;
}

function createOneShot(model: string, prompts: Prompts): Generator {
  checkPrompts(prompts);
  return {
    async propose({ brief, parent, hints, enter, ask, largeGoal }) {
      await enter("brainstorm");
      const pictures = [
        ...captioned("The current scene", parent.views),
        ...(await captionedGoal((await largeGoal?.()) ?? brief.goal)),
      ];
      const prompt = fill(prompts, "one-shot", {
        subject: SUBJECTS[brief.family],
        script: fenced(parent.script),
        pictures: partsOf({ value: {}, pictures }, 0),
        description: brief.description ? fill(prompts, "description", { text: brief.description }) : "",
        hints:
          hints.length > 0
            ? fill(prompts, "hints", { text: hints.map((hint) => `- ${hint}`).join("\n") })
            : "",
      });
      const script = scriptIn((await ask({ key: "script", role: "agent", model, prompt })).text);
      if (script !== null) return { script };
      return { error: { kind: "unparsable-reply", message: "The reply holds no script.", line: null } };
    },
  };
}

export const oneShot: GeneratorDefinition = {
  name: "one-shot:",
  argument: "MODEL",
  label: "One-shot",
  summary: "One query for a whole script, which is the result whether or not it is better.",
  options: ["prompts"],
  fixes: () => ({ verifier: "none", depth: 1, breadth: 1, k: 1, variant: "leap" }),
  create: ({ config, argument }) => createOneShot(argument, config.prompts),
  expects: ({ argument }, scriptTokens) => [
    {
      ...{ role: "agent", model: argument, count: 1 },
      inputTokens: TOKENS.prompt + scriptTokens + TOKENS.picture,
      outputTokens: TOKENS.reply + scriptTokens,
    },
  ],
};
