import { ContextFullError, ModelError } from "../models/errors.ts";
import type { Prompt, PromptInput } from "../models/model.ts";
import type { Failure } from "../protocol/evaluation.ts";
import type { CutCause, ModelSettings, Reply, StopReason } from "../protocol/query.ts";
import { warn } from "../support/warn.ts";
import type { Question } from "./agent.ts";
import { answerOf } from "./replies/markdown.ts";

/** A `Question` whose prompt may be a whole conversation. */
export type Inquiry<Kind extends Prompt = Prompt> = Omit<Question, "prompt"> & { prompt: Kind };

export interface Exchange {
  query: string;
  reply: Reply;
}

export interface Answer<Kind extends Prompt = Prompt> extends Exchange {
  text: string;
  /** As it was sent. After a cut reply, it ends with a request for brevity. */
  prompt: Kind;
}

const CAUSES = {
  limit: {
    kind: "cut-reply",
    fate: "was cut at the output limit",
    hint: "Raise the limit (--max-tokens) or lower the reasoning effort (--effort).",
  },
  context: {
    kind: "cut-reply",
    fate: "was cut because the model's context is full",
    hint: "Start the server with a larger context, choose a model that has one, or shorten the script.",
  },
  loop: {
    kind: "cut-reply",
    fate: "kept repeating itself, and was cut",
    hint: "Try a higher temperature (--temperature), or another model.",
  },
  time: { kind: "cut-reply", fate: "was cut at the run's time limit", hint: "Raise the limit (--minutes)." },
  refusal: { kind: "refused-reply", fate: "was a refusal", hint: "Try another model, or other prompts." },
  filter: {
    kind: "filtered-reply",
    fate: "was held back by the service's content filter",
    hint: "Try another model, or other prompts.",
  },
} as const;

type UnusableKind = (typeof CAUSES)[keyof typeof CAUSES]["kind"];

export function isUnusable(kind: string): kind is UnusableKind {
  return Object.values(CAUSES).some((cause) => cause.kind === kind);
}

export const BREVITY: PromptInput = {
  type: "text",
  text: "An earlier reply to this did not arrive whole. Think briefly, and write only what is asked for.",
};

/** A reply that was cut, refused or filtered. It costs one candidate or one verdict, and the run goes on. */
export class UnusableReply extends Error {
  /** Null where the service turned the prompt down, so that there is no reply. */
  readonly query: string | null;
  readonly failure: Failure & { kind: UnusableKind; hint: string };

  constructor(
    { role, model }: Inquiry,
    cause: CutCause | Exclude<StopReason, "end" | "length">,
    query: string | null,
    detail = "",
  ) {
    const { kind, fate, hint } = CAUSES[cause];
    super(`The reply of the ${role}, ${model}, ${fate}. ${detail}`.trim());
    this.query = query;
    this.failure = { kind, message: this.message, line: null, hint };
  }
}

/**
 * Puts an agent's question to a model, and returns only a complete reply. After a truncated or filtered reply it asks
 * once more, for a shorter one. The retry depends only on the first reply, so a resumed run finds both on record.
 * `send` asks the model, or reads the record.
 */
export async function askForWholeReply<Kind extends Prompt>(
  question: Inquiry<Kind>,
  settings: ModelSettings | undefined,
  send: (question: Inquiry<Kind>, settings: ModelSettings | undefined) => Promise<Exchange>,
): Promise<Answer<Kind>> {
  const attempt = async (asked: Inquiry<Kind>, chosen: ModelSettings | undefined): Promise<Answer<Kind>> => {
    const exchange = await send(asked, chosen).catch((error) => {
      if (!(error instanceof ModelError && error.kind === "filter")) throw error;
      throw reported(new UnusableReply(asked, "filter", null, error.message));
    });
    return { ...exchange, text: exchange.reply.text, prompt: asked.prompt };
  };
  const first = await attempt(question, settings);
  const fault = faultOf(question, first);
  if (!fault) return first;
  // A refusal is not retried: asking for a shorter reply would not change it.
  if (first.reply.stop === "refusal") throw fault;
  const again = { ...question, key: `${question.key}-again`, prompt: withNote(question.prompt, BREVITY) };
  const second = await attempt(
    again,
    spentOnThinking(first.reply) ? withLessEffort(settings) : settings,
  ).catch((error) => {
    // If one more sentence does not fit, it was the context that cut the first reply.
    if (error instanceof ContextFullError) throw error;
    if (!(error instanceof ModelError && (error.onlyThisQuery || error.kind === "setting"))) throw error;
    // If the service rejects the retry's changed settings, only this query fails, not the run.
    warn(`Asking again failed. ${error.message}`);
    throw fault;
  });
  const secondFault = faultOf(again, second);
  if (secondFault) throw secondFault;
  return second;
}

function faultOf(question: Inquiry, { query, reply }: Exchange): UnusableReply | null {
  const { stop = "end", cutBy = "limit" } = reply;
  if (stop === "end") return null;
  const detail = cutBy === "limit" && spentOnThinking(reply) ? "The limit went on thinking." : "";
  return reported(new UnusableReply(question, stop === "length" ? cutBy : stop, query, detail));
}

function reported(fault: UnusableReply): UnusableReply {
  warn(`${fault.message} Such a reply is never used. ${fault.failure.hint}`);
  return fault;
}

/**
 * Not every service reports thinking tokens separately. Text has more characters than tokens, so a shortfall implies
 * thinking.
 */
function spentOnThinking({ stop, cutBy, text, calls = [], outputTokens, reasoningTokens }: Reply): boolean {
  const written = answerOf(text).trim() + calls.map(({ input }) => input).join("");
  const isMostlyThought =
    reasoningTokens === undefined
      ? written.length < (outputTokens ?? 1)
      : 2 * reasoningTokens > (outputTokens ?? 0);
  return stop === "length" && cutBy !== "time" && isMostlyThought;
}

/**
 * Every service with an effort setting accepts `low`. Raising the token limit instead might be refused, and would cost
 * more.
 */
function withLessEffort(settings: ModelSettings = {}): ModelSettings {
  return settings.effort === "none" || settings.effort === "minimal"
    ? settings
    : { ...settings, effort: "low" };
}

function withNote<Kind extends Prompt>(prompt: Kind, note: PromptInput): Kind;
function withNote(prompt: Prompt, note: PromptInput): Prompt {
  if (Array.isArray(prompt)) return [...prompt, note];
  return { ...prompt, messages: [...prompt.messages, { role: "user", content: [note] }] };
}
