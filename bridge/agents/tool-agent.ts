import type { PromptInput } from "../models/model.ts";
import { START_NODE } from "../protocol/events.ts";
import type { RunConfig } from "../protocol/run-config.ts";
import type { Brief } from "./agent.ts";
import type { GeneratorDefinition, ToolAgent } from "./definition.ts";
import { TOKENS } from "./demand.ts";
import { checkPrompts, fenced, fill, SUBJECTS } from "./prompts/templates.ts";
import { inputLoss } from "./tools/input-loss.ts";
import { outlineOf } from "./tools/inspect-scene.ts";
import { chooseTools } from "./tools/list.ts";
import { partsOf } from "./tools/result-parts.ts";
import { summarizeScene } from "./tools/scene-summary.ts";
import { captioned, captionedGoal, type ToolContext } from "./tools/tool.ts";

const DEFAULT_STEPS = 40;
/** Assumptions of the estimate: the replies of a run, and the tokens of the tools' descriptions and the summary. */
const EXPECTED = { queries: 12, preamble: 3500 };

/** Each has a prompt on how it helps to build an object. */
const STAGE_TOOLS = ["measure", "compare", "tune"] as const;

async function opening(config: RunConfig, brief: Brief, context: ToolContext): Promise<PromptInput[]> {
  const { prompts, maxSteps, maxQueries, minutes, tools } = config;
  const { script, views } = await context.candidate(START_NODE);
  const loss = await inputLoss(views, brief.goal);
  const limits = [
    `${maxSteps} tool calls`,
    maxQueries && `${maxQueries} replies`,
    minutes && `${minutes} minutes`,
  ];
  const goal = await captionedGoal(await context.largeGoal());
  const advice =
    context.isOnStage && goal.length > 0 ? STAGE_TOOLS.filter((name) => tools?.includes(name)) : [];
  const task = fill(prompts, "agent-task", {
    subject: SUBJECTS[brief.family],
    script: fenced(script),
    scene: summarizeScene(await outlineOf(script, null, context)),
    pictures: partsOf({ value: {}, pictures: [...captioned("The start", views), ...goal] }, 0),
    description: brief.description ? fill(prompts, "description", { text: brief.description }) : "",
    loss: loss === null ? "" : `The start's inputPl is ${loss.toPrecision(3)}.`,
    limits: limits.filter(Boolean).join(", "),
  });
  return [...task, ...advice.flatMap((name) => fill(prompts, `stage-${name}`))];
}

export const toolAgent: GeneratorDefinition<ToolAgent> = {
  name: "agent:",
  argument: "MODEL",
  label: "Tool agent",
  summary: "One conversation with tools. The model writes the structure, and fit sets the values.",
  options: ["tools", "maxSteps", "minutes", "prompts"],
  fixes: ({ tools, maxSteps }) => ({
    ...{ verifier: "none", depth: 1, breadth: 1, k: 1, variant: "alternate" },
    ...{ tools: chooseTools(tools), maxSteps: maxSteps ?? DEFAULT_STEPS },
  }),
  create({ config, argument }) {
    const { prompts } = config;
    checkPrompts(prompts);
    return {
      model: argument,
      system(tools) {
        const parts = fill(prompts, "agent", {
          tuning: tools.includes("tune") ? fill(prompts, "agent-tuning") : "",
        });
        return parts.flatMap((part) => (part.type === "text" ? part.text : [])).join("");
      },
      opening: (brief, context) => opening(config, brief, context),
    };
  },
  expects({ config, argument }, scriptTokens) {
    const count = Math.min(EXPECTED.queries, config.maxSteps ?? DEFAULT_STEPS, config.maxQueries ?? Infinity);
    const first = EXPECTED.preamble + scriptTokens + 2 * TOKENS.picture;
    const outputTokens = 2 * TOKENS.reply;
    // Each query contains the whole conversation so far. The estimate assumes no saving from caching.
    const inputTokens = first + ((count - 1) / 2) * (outputTokens + TOKENS.prompt + TOKENS.picture);
    return [{ role: "agent", model: argument, count, inputTokens, outputTokens }];
  },
};
