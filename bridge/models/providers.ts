import type { ProviderInfo } from "../protocol/api.ts";
import { InputError, SetupError } from "../support/errors.ts";
import type { Complete } from "./endpoint.ts";
import type { Model } from "./model.ts";
import { priceOf } from "./prices.ts";
import { retryingModel } from "./retrying-model.ts";

interface Provider {
  id: string;
  title: string;
  /** Begins the names of its variables, `<prefix>_API_KEY` and `<prefix>_BASE_URL`. */
  prefix: string;
  url: string;
  needsKey: boolean;
  /** The SDKs are slow to load, and most commands need neither. */
  load(): Promise<{ complete: Complete }>;
  suggestions: string[];
}

const compatible = () => import("./compatible.ts");

const PROVIDERS: Provider[] = [
  {
    id: "openai",
    title: "OpenAI",
    prefix: "OPENAI",
    url: "https://api.openai.com/v1",
    needsKey: true,
    load: () => import("./openai.ts"),
    suggestions: ["gpt-5.6-terra", "gpt-5.6-sol", "gpt-5.4-mini", "gpt-4o"],
  },
  {
    id: "anthropic",
    title: "Anthropic",
    prefix: "ANTHROPIC",
    url: "https://api.anthropic.com",
    needsKey: true,
    load: () => import("./anthropic.ts"),
    suggestions: ["claude-sonnet-5-5", "claude-opus-5-5", "claude-haiku-5-5"],
  },
  {
    id: "google",
    title: "Google Gemini",
    prefix: "GEMINI",
    url: "https://generativelanguage.googleapis.com/v1beta/openai",
    needsKey: true,
    load: compatible,
    suggestions: ["gemini-3.8-flash", "gemini-3.1-pro-preview"],
  },
  {
    id: "openrouter",
    title: "OpenRouter",
    prefix: "OPENROUTER",
    url: "https://openrouter.ai/api/v1",
    needsKey: true,
    load: compatible,
    suggestions: ["qwen/qwen3-vl-8b-instruct"],
  },
  {
    id: "ollama",
    title: "Ollama",
    prefix: "OLLAMA",
    url: "http://127.0.0.1:11434/v1",
    needsKey: false,
    load: compatible,
    suggestions: ["qwen2.5vl", "llama3.1"],
  },
  {
    id: "vllm",
    title: "vLLM",
    prefix: "VLLM",
    url: "http://127.0.0.1:8000/v1",
    needsKey: false,
    load: compatible,
    suggestions: [],
  },
];

/** Node's `fetch` gives up after five silent minutes anyway. */
const STALL_SECONDS = 300;

function keyOf(provider: Provider, env: NodeJS.ProcessEnv) {
  const keyVariable = `${provider.prefix}_API_KEY`;
  return { keyVariable, key: env[keyVariable]?.trim() || null };
}

function urlOf(provider: Provider, env: NodeJS.ProcessEnv) {
  const urlVariable = `${provider.prefix}_BASE_URL`;
  const url = env[urlVariable]?.trim() || provider.url;
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username || parsed.password) {
    throw new SetupError(
      `${urlVariable} must be an address with no password in it, such as ${provider.url}.`,
    );
  }
  return { urlVariable, url };
}

function stallMsOf(env: NodeJS.ProcessEnv): number {
  const seconds = Number(env.GYMBAL_STALL_SECONDS || STALL_SECONDS);
  if (seconds > 0 && seconds <= STALL_SECONDS) return seconds * 1000;
  throw new SetupError(`GYMBAL_STALL_SECONDS must be a number above 0 and at most ${STALL_SECONDS}.`);
}

/** Checks the name and that a key is set, without touching the network. */
export function createModel(name: string, env: NodeJS.ProcessEnv): Model {
  const [, id, model] = /^([^/\s]+)\/(\S+)$/.exec(name) ?? [];
  const provider = PROVIDERS.find((known) => known.id === id);
  if (!provider || !model) {
    const cause = id ? `There is no provider "${id}".` : `"${name}" is not a model's name.`;
    const ids = PROVIDERS.map((known) => known.id).join(", ");
    throw new InputError(`${cause} Write PROVIDER/NAME, such as openai/gpt-4o. The providers are ${ids}.`);
  }
  const { key, keyVariable } = keyOf(provider, env);
  if (!key && provider.needsKey) throw new SetupError(`${name} needs a key. Set ${keyVariable}.`);
  if (key && !/^[ -~]+$/.test(key)) {
    throw new SetupError(`${keyVariable} holds a character that no key has. Copy the key again.`);
  }
  return retryingModel({
    endpoint: { name, model, title: provider.title, key, keyVariable, ...urlOf(provider, env) },
    load: provider.load,
    price: priceOf(name, env),
    stallMs: stallMsOf(env),
  });
}

export function listProviders(env: NodeJS.ProcessEnv): ProviderInfo[] {
  return PROVIDERS.map((provider) => {
    const { key, keyVariable } = keyOf(provider, env);
    return {
      id: provider.id,
      title: provider.title,
      keyVariable: provider.needsKey ? keyVariable : null,
      ready: key !== null || !provider.needsKey,
      models: provider.suggestions.map((model) => `${provider.id}/${model}`),
    };
  });
}
