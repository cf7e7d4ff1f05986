import type { Edit } from "../../protocol/query.ts";
import type { Generator, Proposal, ProposalRequest } from "../agent.ts";
import { isUnusable } from "../ask.ts";
import type { GeneratorDefinition } from "../definition.ts";
import { TOKENS } from "../demand.ts";
import { contactSheet } from "../prompts/contact-sheet.ts";
import { checkPrompts, describeViews, fenced, fill, type Prompts, SUBJECTS } from "../prompts/templates.ts";
import { applyEdits } from "../replies/apply-edits.ts";
import { parseInstructions } from "../replies/instructions.ts";
import { askEditor } from "./editor.ts";

const MAX_ATTEMPTS = 10;
/** Assumed by the cost estimate. */
const EDITS_A_CANDIDATE = 2;

interface Options {
  brainstormer: string;
  editor: string;
  prompts: Prompts;
}

async function brainstormValues({ brief, parent, mode, hints }: ProposalRequest, prompts: Prompts) {
  const picture = await contactSheet([
    ["CURRENT", parent.views],
    ["GOAL", brief.goal],
  ]);
  const views = describeViews(parent.views.length);
  const hintList = hints.map((hint) => `- ${hint}`).join("\n");
  return {
    subject: SUBJECTS[brief.family],
    script: fenced(parent.script),
    pictures: fill(prompts, brief.goal.length > 0 ? "scene-and-goal" : "scene-alone", { picture, views }),
    description: brief.description ? fill(prompts, "description", { text: brief.description }) : "",
    hints: hintList && fill(prompts, "hints", { text: hintList }),
    mode: fill(prompts, mode),
  };
}

function failure(edits: Edit[]): Proposal {
  if (edits.some((edit) => edit.outcome === "no-match")) {
    const message = `In ${MAX_ATTEMPTS} attempts, no Before of the code editor's matched the script.`;
    return { edits, error: { kind: "no-match", message, line: null } };
  }
  const lack =
    edits.length > 0 ? "the code editor wrote no Before/After pair" : "the brainstormer listed no change";
  const message = `In ${MAX_ATTEMPTS} attempts, ${lack}.`;
  return { edits, error: { kind: "unparsable-reply", message, line: null } };
}

/** The paper's generator (4.1, S6): a brainstormer lists changes, and a code editor writes each one. */
export function createPaperGenerator({ brainstormer, editor, prompts }: Options): Generator {
  checkPrompts(prompts);

  async function edit(request: ProposalRequest, instructions: string[], attempt: number) {
    const script = fenced(request.parent.script);
    const queries = instructions.map((instruction, item) => {
      const prompt = fill(prompts, "editor", { script, instruction });
      return askEditor(request, instruction, { key: `edit-${attempt}-${item + 1}`, model: editor, prompt });
    });
    // When one query fails, the others are paid for already: let them be recorded first.
    await Promise.allSettled(queries);
    return applyEdits(request.parent.script, await Promise.all(queries));
  }

  return {
    async propose(request) {
      const values = await brainstormValues(request, prompts);
      const edits: Edit[] = [];
      for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
        await request.enter("brainstorm");
        const again = attempt > 1 ? fill(prompts, "brainstormer-again") : "";
        const { text } = await request.ask({
          key: `brainstorm-${attempt}`,
          role: "brainstormer",
          model: brainstormer,
          prompt: fill(prompts, "brainstormer", { ...values, again }),
        });
        const instructions = parseInstructions(text);
        if (instructions.length === 0) continue;
        await request.enter("edit");
        const result = await edit(request, instructions, attempt);
        edits.push(...result.edits);
        if (result.edits.some(({ lines }) => lines !== null)) {
          const note = /^[#* ]*Difference[:* ]+(.+)/im.exec(text)?.[1] ?? "";
          return { script: result.script, edits, note };
        }
        // Another brainstorm would only meet the same limit or refusal, at the same price.
        for (const { outcome, detail = "" } of result.edits) {
          if (isUnusable(outcome)) return { edits, error: { kind: outcome, message: detail, line: null } };
        }
      }
      return failure(edits);
    },
  };
}

export const paper: GeneratorDefinition = {
  name: "",
  argument: "MODEL",
  label: "The paper's generator",
  summary: "A brainstormer lists changes, and a code editor writes each one.",
  options: ["editor", "verifier", "depth", "breadth", "k", "variant", "prompts"],
  create: ({ config: { editor, prompts }, argument }) =>
    createPaperGenerator({ brainstormer: argument, editor: editor ?? argument, prompts }),
  expects({ config: { editor, depth, breadth }, argument }, scriptTokens) {
    const count = depth * breadth;
    const [inputTokens, outputTokens] = [TOKENS.prompt + scriptTokens, TOKENS.reply];
    return [
      {
        role: "brainstormer",
        model: argument,
        count,
        inputTokens: inputTokens + TOKENS.picture,
        outputTokens,
      },
      {
        role: "editor",
        model: editor ?? argument,
        count: count * EDITS_A_CANDIDATE,
        inputTokens,
        outputTokens,
      },
    ];
  },
};
