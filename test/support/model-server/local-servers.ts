/** What Ollama 0.24 and llama-server 9222 were seen to do, beside OpenAI's format. `test/real-models/` checks it. */
import type { ModelRequest, Wire } from "./request.ts";

export function defaultLocal() {
  return {
    ollamaVersion: "0.24.0",
    capabilities: ["completion", "vision", "tools"],
    /** The most that the model takes, on either server. */
    largestContext: 131_072,
    /** What `ollama ps` lists. */
    loaded: [] as { name: string; context_length: number }[],
    /** Whether llama-server's chat template has a place for tools. */
    hasToolTemplate: true,
    /** The names that `/vllm/v1/models` lists. */
    listed: [] as string[],
  };
}

type Local = ReturnType<typeof defaultLocal>;

/** The answer of a route at which a server describes itself. */
export function factsAt(url: string, local: Local): object | undefined {
  return {
    "/ollama/api/version": { version: local.ollamaVersion },
    "/ollama/api/ps": { models: local.loaded },
    "/ollama/api/show": {
      capabilities: local.capabilities,
      model_info: { "general.architecture": "llama", "llama.context_length": local.largestContext },
    },
    "/vllm/props": { chat_template_caps: { supports_tools: local.hasToolTemplate } },
    "/vllm/v1/models": { data: local.listed.map((id) => ({ id, meta: { n_ctx: local.largestContext } })) },
  }[url.replace(/\?.*/, "")];
}

/** Ollama refuses a prompt that is over its context only if it is told not to cut it. A digit or a sign is a token. */
export function isOverContext({ format, text, body }: ModelRequest, local: Local): boolean {
  const context = Math.min(local.largestContext, (body as Wire).options?.num_ctx ?? 4096);
  return format === "ollama" && body.truncate === false && (text.match(/[a-z]+|\S/gi)?.length ?? 0) > context;
}
