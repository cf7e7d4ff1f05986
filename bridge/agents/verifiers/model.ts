import type { PromptInput } from "../../models/model.ts";
import type { ComparisonRequest, Verifier } from "../agent.ts";
import type { VerifierDefinition } from "../definition.ts";
import { type Demand, TOKENS } from "../demand.ts";
import { contactSheet } from "../prompts/contact-sheet.ts";
import {
  checkPrompts,
  describeViews,
  fill,
  type PromptName,
  type Prompts,
  SUBJECTS,
} from "../prompts/templates.ts";
import { answerOf } from "../replies/markdown.ts";
import { parseSide } from "../replies/side.ts";

const MAX_ATTEMPTS = 3;

/** One way to put a pair before a model: a template, and the pictures that fill it. */
export interface Showing {
  template: PromptName;
  pictures(request: ComparisonRequest, prompts: Prompts): Promise<Record<string, string | PromptInput[]>>;
}

/** The paper's (S6.3): one picture of the goal, and one of the two candidates. */
const SIDE_BY_SIDE: Showing = {
  template: "verifier",
  async pictures({ brief, left, right }, prompts) {
    const picture = await contactSheet([["GOAL", brief.goal]]);
    const goalViews = describeViews(brief.goal.length);
    return {
      goal: brief.goal.length > 0 ? fill(prompts, "goal-picture", { picture, views: goalViews }) : "",
      views: describeViews(left.views.length),
      candidates: await contactSheet([
        ["LEFT", left.views],
        ["RIGHT", right.views],
      ]),
    };
  },
};

/** A model sees the goal and two candidates, and names a side. */
export function createModelVerifier(
  { model, prompts }: { model: string; prompts: Prompts },
  { template, pictures } = SIDE_BY_SIDE,
): Verifier {
  checkPrompts(prompts);
  return {
    async compare(request) {
      const { family, description } = request.brief;
      const values = {
        subject: SUBJECTS[family],
        description: description ? fill(prompts, "description", { text: description }) : "",
        ...(await pictures(request, prompts)),
      };
      for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
        const again = attempt > 1 ? fill(prompts, "verifier-again") : "";
        const prompt = fill(prompts, template, { ...values, again });
        const { text } = await request.ask({ key: `verify-${attempt}`, role: "verifier", model, prompt });
        const winner = parseSide(text);
        if (winner) return { winner, reason: answerOf(text).trim() };
      }
      return {
        winner: request.random.chance(0.5) ? "left" : "right",
        reason: `None of ${MAX_ATTEMPTS} replies named a side, so a coin decided.`,
        guessed: true,
      };
    },
  };
}

export const modelJudge: VerifierDefinition = {
  name: "",
  argument: "MODEL",
  label: "The paper's verifier",
  summary: "A model sees the goal and two candidates, and names the closer one.",
  options: ["prompts"],
  create: ({ config, argument }) => createModelVerifier({ model: argument, prompts: config.prompts }),
  expects: ({ argument }) => [expectedQuery(argument, 2)],
};

export function expectedQuery(model: string, pictures: number): Demand {
  const inputTokens = TOKENS.prompt + pictures * TOKENS.picture;
  return { role: "verifier", model, count: 1, inputTokens, outputTokens: TOKENS.reply };
}
