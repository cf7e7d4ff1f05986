import { existsSync } from "node:fs";
import { join } from "node:path";
import { calcPrice } from "@pydantic/genai-prices";
import { z } from "zod";
import { InputError, messageOf } from "../support/errors.ts";
import { parseJson } from "../support/json.ts";
import { isLoopback } from "../support/network.ts";
import { defaultHome } from "../support/paths.ts";
import { readTextFileSync } from "../support/text.ts";
import type { Completion, Usage } from "./endpoint.ts";
import { parseModelName, urlOf } from "./provider-list.ts";

const Dollars = z.union([z.number(), z.string().trim().min(1).transform(Number)]).pipe(z.number().min(0));
/** US dollars for a million tokens. Cached tokens with no price of their own cost as much as other input. */
const Price = z.object({
  input: Dollars,
  output: Dollars,
  cacheRead: Dollars.optional(),
  cacheWrite: Dollars.optional(),
});
export type Price = z.infer<typeof Price>;

/** A local Ollama passes these on to its paid service. */
const OLLAMA_CLOUD = /^ollama\/.*[:-]cloud$/;

/** Both of a service's APIs cost the same. */
const withoutApi = (name: string) => name.replace(/^(\w+)-responses\//, "$1/");

function ownPrices(env: NodeJS.ProcessEnv): Map<string, Price> {
  const path = join(env.GYMBAL_HOME || defaultHome(), "prices.json");
  if (!existsSync(path)) return new Map();
  const text = readTextFileSync(path);
  try {
    return new Map(Object.entries(z.record(z.string(), Price).parse(parseJson(text.trim() ? text : "{}"))));
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new InputError(`${path} must look like {"openai/NAME": {"input": 2.5, "output": 10}}. ${cause}`);
  }
}

/** The user's own price, or zero for a model on this machine. Any other address may be a paid gateway. */
function fixedPrice(name: string, env: NodeJS.ProcessEnv): Price | null {
  const own = ownPrices(env);
  const { provider } = parseModelName(name);
  const isHere = () =>
    provider?.needsKey === false && isLoopback(urlOf(provider, env).url) && !OLLAMA_CLOUD.test(name);
  return own.get(name) ?? own.get(withoutApi(name)) ?? (isHere() ? { input: 0, output: 0 } : null);
}

/** The counts under the list's names. Some gateways report more cached tokens than input, which it refuses. */
function countsOf(usage: Usage) {
  const { inputTokens, outputTokens, cacheReadTokens = 0, cacheWriteTokens = 0 } = usage;
  if (inputTokens === null || outputTokens === null) return null;
  return {
    input_tokens: Math.max(inputTokens, cacheReadTokens + cacheWriteTokens),
    output_tokens: outputTokens,
    cache_read_tokens: cacheReadTokens,
    cache_write_tokens: cacheWriteTokens,
  };
}

/** With the list's rates for the cache and for very long prompts. `model` overrides the one in `name`. */
function listedCost(name: string, usage: Usage, model?: string) {
  const { provider, model: named } = parseModelName(withoutApi(name));
  const counts = countsOf(usage);
  return provider?.needsKey && counts ? calcPrice(counts, model ?? named, { providerId: provider.id }) : null;
}

/** For estimates: the price in `prices.json` in Gymbal's home, or else the list's base price. Null where unknown. */
export function priceOf(name: string, env: NodeJS.ProcessEnv = process.env): Price | null {
  const fixed = fixedPrice(name, env);
  if (fixed) return fixed;
  // A thousand tokens, since a million would be priced at the rate for very long prompts.
  const listed = listedCost(name, { inputTokens: 1000, outputTokens: 1000 });
  const perMillion = (dollars: number) => Number((dollars * 1000).toPrecision(10));
  return listed && { input: perMillion(listed.input_price), output: perMillion(listed.output_price) };
}

/** US dollars. Null where the price or the usage is not known. */
export function costOf(price: Price | null, usage: Usage): number | null {
  const counts = countsOf(usage);
  if (!price || !counts) return null;
  const { input, output, cacheRead = input, cacheWrite = input } = price;
  const { input_tokens, output_tokens, cache_read_tokens: read, cache_write_tokens: written } = counts;
  return (
    ((input_tokens - read - written) * input +
      read * cacheRead +
      written * cacheWrite +
      output_tokens * output) /
    1e6
  );
}

/** What a model's replies cost: what OpenRouter says that it charged, or else by the user's price or the list's. */
export function billingOf(name: string, env: NodeJS.ProcessEnv) {
  const fixed = fixedPrice(name, env);
  const { provider } = parseModelName(name);
  // Another service's `cost` may be in any unit.
  const statesDollars =
    provider?.id === "openrouter" ||
    (provider && new URL(urlOf(provider, env).url).hostname === "openrouter.ai");
  return ({ usage, model }: Pick<Completion, "usage" | "model">): number | null => {
    if (statesDollars && usage.charged !== undefined) return usage.charged;
    if (fixed) return costOf(fixed, usage);
    // An Azure deployment may have any name, so there the model that answered comes first.
    const models = provider?.ownUrlVariable ? [model, undefined] : [undefined, model];
    return models.map((id) => listedCost(name, usage, id)).find(Boolean)?.total_price ?? null;
  };
}
