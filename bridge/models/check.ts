import sharp from "sharp";
import type { Check } from "../protocol/api.ts";
import type { Reply } from "../protocol/query.ts";
import { SetupError } from "../support/errors.ts";
import { type FaultKind, ModelError } from "./errors.ts";
import type { Model, PromptInput, ToolSpec } from "./model.ts";
import { isSameModel } from "./model-names.ts";
import { parseModelName } from "./provider-list.ts";
import { createModel } from "./providers.ts";

/** Room to think a little, and a bound on what the check can cost. */
const MAX_TOKENS = 2000;
const OTHER_COLOUR = /\b(red|blue|yellow|orange|purple|pink|brown|black|white|gr[ae]y)\b/i;
/** Faults caused by a query's content: a simpler query may still succeed. */
const OF_ITS_CONTENT: FaultKind[] = ["pictures", "tools", "query", "context", "filter"];

const TOOL: ToolSpec = {
  name: "report_colour",
  description: "Reports a colour.",
  parameters: { type: "object", properties: { colour: { type: "string" } }, required: ["colour"] },
};

type Outcome = Reply | SetupError;
type Finding = Omit<Check, "name">;

const ok = (detail: string): Finding => ({ status: "ok", detail, remedy: null });
const unproven = (detail: string, remedy: string | null = null): Finding => ({
  status: "missing",
  detail,
  remedy,
});
const failed = (detail: string, remedy: string | null = null): Finding => ({
  status: "failed",
  detail,
  remedy,
});
const kindOf = (outcome: Outcome) => (outcome instanceof ModelError ? outcome.kind : null);

function asOutcome(error: unknown): SetupError {
  if (error instanceof SetupError) return error;
  throw error;
}

async function probe(
  model: Model,
  holds: { picture: boolean; tool: boolean },
  signal: AbortSignal,
): Promise<Outcome> {
  const create = { width: 64, height: 64, channels: 3, background: "#00b000" } as const;
  const question = holds.picture ? "Which colour fills this picture?" : "Which colour is grass?";
  const content: PromptInput[] = [
    { type: "text", text: `${question} ${holds.tool ? `Call ${TOOL.name}.` : "Say one word."}` },
  ];
  if (holds.picture) content.unshift({ type: "image", png: await sharp({ create }).png().toBuffer() });
  return model
    .ask(
      { system: "", messages: [{ role: "user", content }], tools: holds.tool ? [TOOL] : [] },
      { signal, settings: { maxTokens: MAX_TOKENS }, maxRetries: 0 },
    )
    .catch(asOutcome);
}

/** An Azure deployment may have any name, and some names stand for whichever model the service picks. */
function isAnsweredByOther(name: string, answered: string): boolean {
  const { provider, model } = parseModelName(name);
  return (
    !provider?.ownUrlVariable &&
    !/-latest$|^openrouter\/|^@preset\//.test(model) &&
    !isSameModel(model, answered)
  );
}

function judgeKey(name: string, outcomes: Outcome[]): Finding {
  const reply = outcomes.find((outcome): outcome is Reply => !(outcome instanceof Error));
  if (reply?.model && isAnsweredByOther(name, reply.model)) {
    return failed(
      `${reply.model} answered in place of ${name}.`,
      "Results are listed under the name that you give. Check it, and the server's address.",
    );
  }
  if (reply) {
    const cost =
      reply.cost === null
        ? "Its price is not known."
        : `The query cost $${Number(reply.cost.toPrecision(2))}.`;
    return ok(`${reply.model ?? "The model"} answered in ${(reply.latencyMs / 1000).toFixed(1)} s. ${cost}`);
  }
  // Tools and pictures can be refused before anything is sent, and then a later query shows the real fault.
  const fault = outcomes.find((outcome) => !OF_ITS_CONTENT.some((kind) => kind === kindOf(outcome)));
  if (fault instanceof Error) return failed(fault.message);
  const isAccepted = outcomes.some(
    (outcome) => kindOf(outcome) === "pictures" || kindOf(outcome) === "tools",
  );
  return isAccepted ? ok("The service took the key.") : failed((outcomes[0] as SetupError).message);
}

function judgePictures(outcome: Outcome): Finding {
  if (outcome instanceof Error) return failed(outcome.message, "It can still be the code editor (--editor).");
  const said = [outcome.text, ...(outcome.calls ?? []).map(({ input }) => input)].join(" ");
  if (/green|lime|#00[a-f]\w00/i.test(said)) return ok("It named the colour of a picture.");
  const wrong = OTHER_COLOUR.exec(said)?.[0];
  const remedy = "Check that it is a vision model, and that the server passes pictures on.";
  if (wrong) return failed(`It called a green picture ${wrong}.`, remedy);
  return unproven("The service took a picture, but the model did not name its colour.", remedy);
}

function judgeTools(outcome: Outcome): Finding {
  const remedy = "Only `--generator agent:MODEL` needs tool calls.";
  if (outcome instanceof Error) return failed(outcome.message, remedy);
  if (outcome.calls?.some(({ name }) => name === TOOL.name)) return ok("It called a tool.");
  const cut =
    (outcome.cutBy ?? "limit") === "limit" ? "reached the check's output limit first" : "was cut off first";
  const cause = outcome.stop === "length" ? cut : "did not call it";
  return unproven(`The service took a tool, but the model ${cause}.`, remedy);
}

/**
 * Whether a model's key, pictures and tool calls work. One tiny query tries all three, and up to two more tell
 * apart what it was refused for. Throws an `InputError` for a name that is not a model's.
 */
export async function checkModel(
  name: string,
  env: NodeJS.ProcessEnv,
  signal: AbortSignal,
): Promise<Check[]> {
  const ask = async (picture: boolean, tool: boolean) =>
    probe(createModel(name, env), { picture, tool }, signal);
  const both = await ask(true, true).catch(asOutcome);
  const kind = kindOf(both);
  const isUnclear = kind !== null && OF_ITS_CONTENT.includes(kind);
  const withPicture = isUnclear && kind !== "pictures" ? await ask(true, false) : both;
  const withTool = isUnclear && kind !== "tools" ? await ask(false, true) : both;
  const key = judgeKey(name, [both, withPicture, withTool]);
  const notTried = key.status === "failed" && unproven("Not known, since this model did not answer.");
  return [
    { name: "Key", ...key },
    { name: "Pictures", ...(notTried || judgePictures(withPicture)) },
    { name: "Tool calls", ...(notTried || judgeTools(withTool)) },
  ];
}
