import type { ProposalRequest, Question } from "../agent.ts";
import { UnusableReply } from "../ask.ts";
import type { EditorReply } from "../replies/apply-edits.ts";

/** A truncated or refused reply loses only its own instruction, not the rest of the list. */
export async function askEditor(
  request: ProposalRequest,
  instruction: string,
  question: Omit<Question, "role">,
): Promise<EditorReply> {
  try {
    const { query, text } = await request.ask({ ...question, role: "editor" });
    return { instruction, query, text };
  } catch (error) {
    if (!(error instanceof UnusableReply)) throw error;
    const { kind, message, hint } = error.failure;
    return { instruction, query: error.query, outcome: kind, detail: `${message} ${hint}` };
  }
}
