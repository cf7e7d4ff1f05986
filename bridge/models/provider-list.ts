import { SetupError } from "../support/errors.ts";
import type { Complete } from "./endpoint.ts";

export interface Provider {
  id: string;
  title: string;
  /** What errors call it, where that is not its title. */
  called?: string;
  /** Begins the names of its variables, `<prefix>_API_KEY` and `<prefix>_BASE_URL`. */
  prefix: string;
  /** The default address. */
  url: string;
  /** For a service where each user has an address of their own. It must be set, and `url` is only an example. */
  ownUrlVariable?: string;
  needsKey: boolean;
  /** The models that cache a shared prefix only where its end is marked. Others find it by themselves. */
  cacheMarks?: RegExp;
  /** The SDKs are slow to load, and most commands need neither. */
  load(): Promise<{ complete: Complete }>;
  suggestions: string[];
}

const FROM_GPT_5_6 = /^gpt-(5\.([6-9]|\d\d)|[6-9])/;

const OPENAI: Provider = {
  id: "openai",
  title: "OpenAI",
  prefix: "OPENAI",
  url: "https://api.openai.com/v1",
  needsKey: true,
  cacheMarks: FROM_GPT_5_6,
  load: () => import("./openai.ts"),
  suggestions: ["gpt-5.6-terra", "gpt-5.6-sol", "gpt-5.4-mini"],
};

const AZURE: Provider = {
  id: "azure",
  title: "Azure OpenAI",
  prefix: "AZURE_OPENAI",
  url: "https://RESOURCE.openai.azure.com",
  ownUrlVariable: "AZURE_OPENAI_ENDPOINT",
  needsKey: true,
  load: () => import("./azure.ts"),
  suggestions: [],
};

/** The same service and variables, through the Responses API. */
function viaResponses(provider: Provider, load: Provider["load"]): Provider {
  return { ...provider, id: `${provider.id}-responses`, title: `${provider.title} (Responses API)`, load };
}

export const PROVIDERS: Provider[] = [
  OPENAI,
  {
    id: "anthropic",
    title: "Anthropic",
    prefix: "ANTHROPIC",
    url: "https://api.anthropic.com",
    needsKey: true,
    cacheMarks: /./,
    load: () => import("./anthropic.ts"),
    suggestions: ["claude-sonnet-5-5", "claude-opus-5-5", "claude-haiku-5-5"],
  },
  {
    id: "google",
    title: "Google Gemini",
    prefix: "GEMINI",
    url: "https://generativelanguage.googleapis.com/v1beta/openai",
    needsKey: true,
    load: () => import("./google.ts"),
    suggestions: ["gemini-3.8-flash", "gemini-3.1-pro-preview"],
  },
  {
    id: "openrouter",
    title: "OpenRouter",
    prefix: "OPENROUTER",
    url: "https://openrouter.ai/api/v1",
    needsKey: true,
    cacheMarks: /^~?anthropic\//,
    load: () => import("./openrouter.ts"),
    suggestions: ["qwen/qwen3-vl-8b-instruct"],
  },
  {
    id: "ollama",
    title: "Ollama",
    prefix: "OLLAMA",
    url: "http://127.0.0.1:11434/v1",
    needsKey: false,
    load: () => import("./ollama.ts"),
    suggestions: ["qwen2.5vl", "llama3.1"],
  },
  {
    id: "vllm",
    title: "vLLM, llama-server and others",
    called: "the model server",
    prefix: "VLLM",
    url: "http://127.0.0.1:8000/v1",
    needsKey: false,
    load: () => import("./self-hosted.ts"),
    suggestions: [],
  },
  viaResponses(OPENAI, async () => (await import("./openai.ts")).responses),
  AZURE,
  viaResponses(AZURE, async () => (await import("./azure.ts")).responses),
];

/** Splits PROVIDER/NAME. `provider` is undefined where there is none of that id. */
export function parseModelName(name: string): { id?: string; provider?: Provider; model: string } {
  const [, id, model = ""] = /^([^/\s]+)\/(\S+)$/.exec(name) ?? [];
  return { id, provider: PROVIDERS.find((known) => known.id === id), model };
}

export function keyOf(provider: Provider, env: NodeJS.ProcessEnv) {
  const keyVariable = `${provider.prefix}_API_KEY`;
  return { keyVariable, key: env[keyVariable]?.trim() || null };
}

export function urlOf(provider: Provider, env: NodeJS.ProcessEnv) {
  const urlVariable = provider.ownUrlVariable ?? `${provider.prefix}_BASE_URL`;
  const url = env[urlVariable]?.trim() || (provider.ownUrlVariable ? "" : provider.url);
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.username || parsed.password) {
    throw new SetupError(
      `${urlVariable} must be an address with no password in it, such as ${provider.url}.`,
    );
  }
  return { urlVariable, url };
}
