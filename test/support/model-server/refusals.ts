import { blocksOf, type ModelRequest, type Wire } from "./request.ts";
import { signatureOf, THINKING } from "./streams.ts";

/** Says what is wrong with a request, in words like the service's, or nothing. */
type Rule = (request: ModelRequest, body: Wire) => string | false | undefined;

const SKIP_SIGNATURE = "skip_thought_signature_validator";

const isOpenAi = ({ service }: ModelRequest) => service === "openai" || service === "azure";
const replies = ({ messages }: ModelRequest) =>
  messages.flatMap((message, index) => (message.role === "assistant" ? [{ ...message, index }] : []));

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === "object";
  } catch {
    return false;
  }
}

const FIELDS = {
  openai: "messages temperature reasoning_effort max_completion_tokens max_tokens stream_options",
  responses: "input instructions temperature reasoning max_output_tokens store include",
  anthropic: "messages system temperature thinking output_config max_tokens",
  ollama: "messages options think truncate shift",
};

const EVERY_API: Rule[] = [
  ({ format, service }, body) => {
    const known = `model stream tools ${FIELDS[format]} ${service === "openrouter" ? "reasoning provider usage" : ""}`;
    const unknown = Object.keys(body).find((field) => !known.split(" ").includes(field));
    return unknown && `Unknown parameter: '${unknown}'.`;
  },
  (_, body) => body.tools?.length === 0 && "Invalid 'tools': empty array.",
  ({ text }) =>
    /\p{Surrogate}/u.test(text) && "The request body is not valid JSON: no low surrogate in string.",
  ({ messages }) => {
    const asked = messages.flatMap(({ calls }, at) => calls.map(({ id }, nth) => `${at + 1 + nth} ${id}`));
    const answered = messages.flatMap(({ role, call }, at) => (role === "tool" ? [`${at} ${call}`] : []));
    return (
      asked.join() !== answered.join() && "Each tool call must be followed by its result, and nothing else."
    );
  },
  ({ messages }) => {
    const calls = messages.flatMap((message) => message.calls);
    if (new Set(calls.flatMap(({ id }) => id || [])).size < calls.length)
      return "Tool call ids must be unique.";
    return calls.some(({ input }) => !isJson(input)) && "The arguments of a tool call are not valid JSON.";
  },
  (request) =>
    replies(request).some(({ text, calls }) => !text.trim() && calls.length === 0) &&
    "An assistant message is empty.",
  (request) =>
    replies(request).some(
      ({ signature, reasoning = THINKING }) =>
        signature &&
        signature !== SKIP_SIGNATURE &&
        (signature.slice(0, 8) !== signatureOf(request).slice(0, 8) || reasoning !== THINKING),
    ) && "Invalid `signature` in `thinking` block",
];

const OPENAI_MODELS: Rule[] = [
  (request, body) =>
    isOpenAi(request) &&
    "max_tokens" in body &&
    "Unsupported parameter: 'max_tokens' is not supported with this model. Use 'max_completion_tokens' instead.",
  ({ model, settings: { temperature = 1, effort } }) =>
    model.startsWith("gpt-5.6") &&
    temperature !== 1 &&
    effort !== "none" &&
    `Unsupported value: 'temperature' does not support ${temperature} with this model.`,
  ({ model, settings }) =>
    model.startsWith("gpt-4") &&
    settings.effort &&
    "Unrecognized request argument supplied: reasoning_effort",
  ({ model, cacheMarks }) =>
    cacheMarks > 0 &&
    !/^(gpt-5\.6|anthropic\/)/.test(model) &&
    "prompt_cache_breakpoint is not supported on this model",
];

const CHAT: Rule[] = [
  ...OPENAI_MODELS,
  (request) =>
    isOpenAi(request) &&
    request.model.startsWith("gpt-5.6") &&
    request.tools.length > 0 &&
    request.settings.effort !== "none" &&
    `Function tools with reasoning_effort are not supported for ${request.model} in /v1/chat/completions. ` +
      "To use function tools, use /v1/responses or set reasoning_effort to 'none'.",
  ({ messages }) =>
    messages.some(({ role, images }) => role !== "user" && images.length > 0) &&
    "Image URLs are only allowed for messages with role 'user'.",
  ({ model, messages }) =>
    model.includes("mistral") &&
    messages.some(({ role }, at) => role === "user" && messages[at - 1]?.role === "tool") &&
    "Unexpected role 'user' after role 'tool'",
  (request) =>
    request.service === "google" &&
    replies(request).some(({ calls, signature }) => calls.length > 0 && !signature) &&
    "Function call is missing a thought_signature in functionCall parts.",
  ({ service }, body) =>
    service === "google" &&
    JSON.stringify(body.tools ?? []).includes('"$schema"') &&
    'Unknown name "$schema".',
];

const RESPONSES: Rule[] = [
  ...OPENAI_MODELS,
  (_, { input, store }) =>
    store === false &&
    input.some((item: Wire) => item.type === "reasoning" && !item.encrypted_content) &&
    "Item with id 'rs_1' not found. Items are not persisted when `store` is set to false.",
];

const ANTHROPIC: Rule[] = [
  ({ settings }) => !settings.maxTokens && "max_tokens: Field required",
  ({ cacheMarks }) =>
    cacheMarks > 4 && `A maximum of 4 blocks with cache_control may be provided. Found ${cacheMarks}.`,
  ({ images }) => images.length > 100 && `too much media: 0 document pages + ${images.length} images > 100`,
  ({ images }) => images.some(({ length }) => (length * 4) / 3 > 5 * 2 ** 20) && "image exceeds 5 MB maximum",
  (_, { messages }) =>
    /"image\/(png","data":"\/9j\/|jpeg","data":"iVBOR)/.test(JSON.stringify(messages)) &&
    "Image does not match the provided media type",
  ({ model }, { thinking }) =>
    thinking?.type === "disabled" &&
    model.includes("sonnet-5-5") &&
    'To turn thinking off on this model, send "thinking": {"type": "between_tools"}.',
  ({ model, settings }) =>
    /-5-5$/.test(model) &&
    settings.temperature !== undefined &&
    "`temperature` is deprecated for this model.",
  ({ settings: { effort = "low" } }) =>
    !["low", "medium", "high", "xhigh", "max"].includes(effort) &&
    "output_config.effort: Input should be 'low', ...",
  (_, { messages }) => {
    const blocks: Wire[] = messages.flatMap(({ content }: Wire) => blocksOf(content));
    const inner = (outer: Wire[]) => outer.flatMap(({ content }) => blocksOf(content));
    if ([...blocks, ...inner(blocks)].some(({ type, text }) => type === "text" && !text.trim())) {
      return "messages: text content blocks must contain non-whitespace text";
    }
    if (blocks.some(({ type, id }) => type === "tool_use" && !/^[\w-]+$/.test(id))) {
      return "tool_use.id: String should match pattern '^[a-zA-Z0-9_-]+$'";
    }
    const inErrors = inner(blocks.filter(({ is_error }) => is_error));
    return (
      inErrors.some(({ type }) => type !== "text") && "all content must be type `text` if `is_error` is true"
    );
  },
  (request, { thinking }) => {
    if (thinking?.block_binding) {
      const hasBeta = String(request.headers["anthropic-beta"]).includes(
        "thinking-binding-controls-2026-08-01",
      );
      return !hasBeta && "thinking.adaptive.block_binding: Extra inputs are not permitted";
    }
    return (
      replies(request).some(
        ({ signature, index }) => signature && signature !== signatureOf(request, index),
      ) &&
      "Invalid `signature` in `thinking` block. The block is bound to a different conversation. Remove the block, " +
        'or set `thinking.block_binding.prefix_mismatch_behavior` to "drop_block".'
    );
  },
];

/** The message of the 400 that the real service would send. */
export function faultIn(request: ModelRequest): string | undefined {
  const rules = [
    ...EVERY_API,
    ...{ openai: CHAT, responses: RESPONSES, anthropic: ANTHROPIC, ollama: [] }[request.format],
  ];
  return (
    rules
      .map((rule) => rule(request, request.body))
      .find((message) => typeof message === "string" && message) || undefined
  );
}
