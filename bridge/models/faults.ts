import type { ModelSettings } from "../protocol/query.ts";
import { proxyAdvice } from "../support/network.ts";
import { MALFORMED_REPLY } from "./chat-stream.ts";
import type { Endpoint } from "./endpoint.ts";
import { ContextFullError, type FaultKind, ModelError } from "./errors.ts";
import type { ServiceError } from "./service-error.ts";

/** What one failed try means. */
export interface Fault {
  /** To throw once the retries are used up. */
  error: ModelError;
  /** How many retries it is worth. */
  retries: number;
}

export const RETRIES = 8;
/** A wrong address should be reported in seconds. */
const RETRIES_WHEN_UNREACHABLE = 2;
/** Each of these tries is billed, and some prompts fail every time. */
const RETRIES_WHEN_MALFORMED = 4;
const LONGEST_WAIT_MS = 600_000;

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join("|"), "i");

// Statuses do not tell these apart, so each lists the wordings of the services.
const BAD_KEY = /api.key.(not.valid|invalid|expired)|(invalid|incorrect|a valid).api.key/i;
const NO_CREDIT = /insufficient_quota|credit balance is too low|billing_hard_limit|billing_error/i;
const SPEND_LIMIT = /specified (\w+ )?API usage limits|spend(ing)?.(limit|cap)|key limit exceeded/i;
const DAILY_QUOTA = /quotaId\W+\w*PerDay|free-models-per-day|\blimit: 0\b/;
const FILTERED = anyOf(
  /requires moderation|flagged_input|input was flagged|prompt was flagged/,
  /content_filter|content_policy_violation|content (management|filtering) policy|bio_policy/,
);
const UNKNOWN_MODEL = /model_not_found|not a valid model|invalid model|unknown model/i;
const NEEDS_CHAT = /not supported (with|in|by) the responses api|use (the )?\/?v1\/chat\/completions/i;
const NO_PICTURES = anyOf(
  /support image input|image inputs? (is|are) not supported|image input modality is not enabled/,
  /image_url is only supported|unknown variant `image_url`|at most 0 image/,
  /not support (multimodal|image|vision)|not a multimodal model|missing data required for image input/,
);
const NO_TOOLS = anyOf(
  /support tool use|not support (tools|function.calling)|function calling is not enabled/,
  /tools\W* (is|are) not supported|function tools with \w+ are not supported/,
);
const TOO_LONG = anyOf(
  /context.(length|window|size|limit)|(prompt|input) is too long|maximum (model|prompt) length/,
  /input token count.*exceeds|request_too_large|payload size exceeds|string_above_max_length/,
);
const TOO_MANY_PICTURES = anyOf(
  /too (many images|much media)|at most \d+ image|maximum number of images|only supports one image/,
  /image (dimensions? |size )?exceeds?|image_(file_)?too_large|many-image requests/,
);
/** A server that names one of these flags was started without it. Its model may well be able. */
const MISSING_FLAGS: [RegExp, FaultKind, string][] = [
  [
    /enable-auto-tool-choice/,
    "tools",
    "tool calls. Restart vLLM with --enable-auto-tool-choice and --tool-call-parser",
  ],
  [/requires --jinja/, "tools", "tool calls. Restart llama-server with --jinja"],
  [/provide the mmproj/, "pictures", "pictures. Restart llama-server with a vision model and its --mmproj"],
];
const SETTINGS: [keyof ModelSettings, string, RegExp][] = [
  ["temperature", "temperature", /temperature|requested parameters/i],
  ["effort", "reasoning effort", /effort|think|reasoning|requested parameters/i],
  ["maxTokens", "output limit", /max_?(completion_|output_?)?tokens/i],
];

const capitalized = (text: string) => text.replace(/^the /, "The ");

/** Why retrying would not help. Null for a fault that may be temporary. */
function refusalOf(
  failure: ServiceError,
  endpoint: Endpoint,
  settings: ModelSettings,
): [FaultKind, string] | null {
  const { title, name, provider, keyVariable, urlVariable } = endpoint;
  const { status, evidence, waitMs } = failure;
  const says = (pattern: RegExp) => pattern.test(evidence);
  const isRefusal = status !== undefined && status < 500 && ![408, 409, 429].includes(status);
  const oneQuery = `${title} refused a query to ${name}`;

  // First, since such an error may quote the prompt.
  if (status !== 429 && says(FILTERED))
    return ["filter", `${oneQuery}: its content filter or moderation flagged it.`];
  if (status === 401 || (status === 400 && says(BAD_KEY))) {
    return ["key", `${title} refused the key. Set ${keyVariable} to a valid key.`];
  }
  if (status === 407)
    return ["unavailable", `The proxy wants a name and password.${proxyAdvice(endpoint.url, endpoint.env)}`];
  if (says(SPEND_LIMIT)) {
    return [
      "credit",
      `The account with ${title} has reached its spend limit. Raise the limit, then resume the run.`,
    ];
  }
  if (status === 402 || says(NO_CREDIT)) {
    return ["credit", `The account with ${title} has no credit left. Add credit, then resume the run.`];
  }
  if (status === 429 && says(DAILY_QUOTA)) {
    return [
      "credit",
      `The account with ${title} has no daily quota left for ${name}. Raise it, or resume the run tomorrow.`,
    ];
  }
  if (status === 429 && says(/request too large/i)) {
    const remedy = "Shorten it, lower the output limit, or raise the account's limit.";
    return [
      "context",
      `${oneQuery}: it is too large for the account's tokens a minute, and no wait helps. ${remedy}`,
    ];
  }
  if (isRefusal && provider.endsWith("-responses") && says(NEEDS_CHAT)) {
    return ["model", `${name} needs the Chat Completions API. Use ${name.replace("-responses/", "/")}.`];
  }
  const [, lacking, flag] = MISSING_FLAGS.find(([pattern]) => says(pattern)) ?? [];
  if (lacking) return [lacking, `The server of ${name} was started without ${flag}.`];
  if (says(NO_PICTURES))
    return ["pictures", `${name} takes no pictures. Choose a vision model for this role.`];
  if (says(NO_TOOLS))
    return ["tools", `${name} takes no tool calls. Choose another model, or a system without tools.`];
  if (status === 413 || (status !== 429 && says(TOO_LONG))) {
    const larger =
      provider === "vllm"
        ? "Start the server with a larger context (vLLM's --max-model-len, llama-server's --ctx-size)"
        : "Choose a model with a larger context";
    // vLLM wants room for the whole output limit.
    const lower = settings.maxTokens && provider === "vllm" ? ", lower --max-tokens" : "";
    return ["context", `${oneQuery}: it is too long. ${larger}${lower}, or shorten the script.`];
  }
  if (status !== 429 && says(TOO_MANY_PICTURES)) {
    const remedy = provider === "vllm" && says(/at most/i) ? " Raise vLLM's --limit-mm-per-prompt." : "";
    return ["context", `${oneQuery}: its pictures are too many or too large.${remedy}`];
  }
  if (!isRefusal) {
    if (waitMs === null || waitMs <= LONGEST_WAIT_MS) return null;
    return [
      "unavailable",
      `${title} asks for a wait of ${Math.ceil(waitMs / 60_000)} minutes. Resume the run then.`,
    ];
  }
  const refused = SETTINGS.filter(([key, , pattern]) => (settings[key] ?? null) !== null && says(pattern));
  if (refused.length > 0 && !says(UNKNOWN_MODEL) && (status !== 404 || says(/parameters/))) {
    const values = refused.map(([key, label]) => `the ${label} ${settings[key]}`).join(" with ");
    return ["setting", `${name} does not take ${values}. Change it, or leave it unset.`];
  }
  if (status === 404 && says(/data policy/)) {
    return ["model", `${title} has no endpoint for ${name} that the account's privacy settings allow.`];
  }
  if (status === 404 || (status === 400 && says(UNKNOWN_MODEL))) {
    return [
      "model",
      `${title} does not know the model ${name}. Check its name, and ${urlVariable} if you set it.`,
    ];
  }
  if (status === 403) return ["key", `${title} does not let the key in ${keyVariable} use ${name}.`];
  return ["query", `${oneQuery} with status ${status}.`];
}

/** Why a try is made again, for whoever waits for it. */
export function causeOf({ status, detail }: ServiceError, { title }: Endpoint): string {
  const what = status === 429 ? "limits the rate" : status === 529 ? "is overloaded" : "failed to answer";
  return `${capitalized(title)} ${what} (${detail})`;
}

export function faultOf(failure: ServiceError, endpoint: Endpoint, settings: ModelSettings): Fault {
  const { title, name, url, urlVariable, env } = endpoint;
  const fault = (kind: FaultKind, summary: string, retries: number): Fault => {
    const message = `${capitalized(summary)} (${failure.detail})`;
    return {
      error: kind === "context" ? new ContextFullError(message) : new ModelError(kind, message),
      retries,
    };
  };
  const refusal = refusalOf(failure, endpoint, settings);
  if (refusal) return fault(...refusal, 0);
  // The second is Ollama's wording.
  if (MALFORMED_REPLY.test(failure.evidence) || /error parsing tool call/.test(failure.evidence)) {
    const summary = `${name} keeps writing a reply that ${title} cannot parse. Resume the run to try again.`;
    return fault("query", summary, RETRIES_WHEN_MALFORMED);
  }
  if (
    /ECONNREFUSED|ENOTFOUND|CERT|SSL|UNABLE_TO_VERIFY/.test(failure.code) ||
    /^Proxy /.test(failure.detail)
  ) {
    const summary = `Cannot reach ${title} at ${new URL(url).origin}. Check that it is up, or set ${urlVariable}.`;
    return fault("unavailable", summary + proxyAdvice(url, env), RETRIES_WHEN_UNREACHABLE);
  }
  return fault("unavailable", `${title} keeps failing to answer for ${name}. Resume the run later.`, RETRIES);
}
