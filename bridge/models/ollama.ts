/**
 * Ollama's OpenAI routes can neither set the context nor keep a prompt whole: they drop what does not fit, with no
 * error. So this uses Ollama's own API, and asks for a context that holds the query.
 */
import { z } from "zod";
import { tokensOf } from "../protocol/tokens.ts";
import { AskAgain, type Attempt, type Complete, StreamError } from "./endpoint.ts";
import { ContextFullError, ModelError } from "./errors.ts";
import { fills, lookUp, rootOf } from "./look-up.ts";
import { type Conversation, partsOf } from "./model.ts";
import { chat } from "./ollama-chat.ts";

/** The first release that takes `truncate` and `shift`. Earlier ones ignore them. */
const OLDEST_VERSION = "0.12.6";
/** What Ollama's hosted service and builds from source report. */
const NO_VERSION = "0.0.0";
const SMALLEST_CONTEXT = 8192;
/** For a model that does not state its own. */
const LARGEST_CONTEXT = 262_144;
/** A context costs memory, so the first try leaves room for a usual reply and not for the longest. */
const REPLY_TOKENS = 4096;

const Version = z.object({ version: z.string() });
const Shown = z.object({
  capabilities: z.array(z.string()).optional(),
  model_info: z.record(z.string(), z.unknown()),
});
const Loaded = z.object({ models: z.array(z.object({ name: z.string(), context_length: z.number() })) });

/** The context for a query's next try, where the last one was too small. */
const enlarged = new WeakMap<Conversation, number>();

const tagged = (name: string) => (name.includes(":") ? name : `${name}:latest`).toLowerCase();

async function factsOf(attempt: Attempt) {
  const [root, { model }] = [rootOf(attempt), attempt.endpoint];
  const [server, shown, running] = await Promise.all([
    lookUp(attempt, `${root}/api/version`, Version),
    lookUp(attempt, `${root}/api/show`, Shown, { model }),
    lookUp(attempt, `${root}/api/ps`, Loaded),
  ]);
  const info = shown?.model_info ?? {};
  return {
    version: server?.version ?? NO_VERSION,
    isBlind: shown?.capabilities?.includes("vision") === false,
    largest: Number(info[`${info["general.architecture"]}.context_length`]) || LARGEST_CONTEXT,
    loaded: running?.models.find(({ name }) => tagged(name) === tagged(model))?.context_length ?? 0,
  };
}

/** Ollama reloads a model whenever its context changes, so sizes are powers of two. */
function contextFor({ conversation, settings }: Attempt): number {
  const tokens = tokensOf(partsOf(conversation)) + Math.min(REPLY_TOKENS, settings.maxTokens ?? Infinity);
  return enlarged.get(conversation) ?? Math.max(SMALLEST_CONTEXT, 2 ** Math.ceil(Math.log2(tokens)));
}

/** Throws where another provider's address leads straight to Ollama, whose reply may be to a part of the prompt. */
export async function refuseOpenAiRoutes(attempt: Attempt): Promise<void> {
  const { urlVariable, model } = attempt.endpoint;
  if (attempt.reply.fingerprint !== "fp_ollama") return;
  if (!(await lookUp(attempt, `${rootOf(attempt)}/api/version`, Version))) return;
  throw new ModelError(
    "model",
    `The server at ${urlVariable} is Ollama, which cuts long prompts when it is asked in OpenAI's format. ` +
      `Put the address in OLLAMA_BASE_URL, and use ollama/${model}.`,
  );
}

export const complete: Complete = async (attempt) => {
  const { endpoint, conversation, reply } = attempt;
  const { version, isBlind, largest, loaded } = await factsOf(attempt);
  if (version !== NO_VERSION && version.localeCompare(OLDEST_VERSION, "en", { numeric: true }) < 0) {
    throw new ModelError(
      "model",
      `Ollama ${version} cuts long prompts without an error. Update it to ${OLDEST_VERSION} or later.`,
    );
  }
  // Ollama would leave the pictures out, and answer.
  if (isBlind && partsOf(conversation).some(({ type }) => type === "image"))
    throw new ModelError(
      "pictures",
      `${endpoint.name} takes no pictures. Choose a vision model for this role.`,
    );

  const context = Math.min(largest, Math.max(loaded, contextFor(attempt)));
  const tokens = `${context.toLocaleString("en")} tokens`;
  const enlarge = (): void => {
    if (context === largest) return;
    enlarged.set(conversation, 2 * context);
    throw new AskAgain();
  };
  await chat(attempt, context).catch((error: unknown) => {
    const said = error instanceof StreamError ? JSON.stringify(error.error) : "";
    if (/requires more system memory/.test(said)) {
      throw new ContextFullError(
        `Ollama lacks the memory for ${endpoint.name} with the context that this query needs, ${tokens}. ` +
          "Free some memory, choose a smaller model, or shorten the script.",
      );
    }
    if (!/exceeds the (available )?context|longer than the context/.test(said)) throw error;
    enlarge();
    throw new ContextFullError(
      `The prompt is longer than the largest context of ${endpoint.name}, ${tokens}. ` +
        "Choose a model with a larger context, or shorten the script.",
    );
  });
  if (reply.stop !== "length" || !fills(reply.usage, context)) return;
  enlarge();
  reply.cutBy = "context";
};
