import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { calcPrice } from "@pydantic/genai-prices";
import { z } from "zod";
import { InputError, messageOf } from "../support/errors.ts";
import { defaultHome } from "../support/paths.ts";
import type { Completion } from "./endpoint.ts";

/** US dollars for a million tokens. */
const Price = z.object({ input: z.number().min(0), output: z.number().min(0) });
export type Price = z.infer<typeof Price>;

const SELF_HOSTED = ["ollama", "vllm"];

function ownPrices(env: NodeJS.ProcessEnv): Map<string, Price> {
  const path = join(env.GYMBAL_HOME || defaultHome(), "prices.json");
  if (!existsSync(path)) return new Map();
  try {
    return new Map(Object.entries(z.record(z.string(), Price).parse(JSON.parse(readFileSync(path, "utf8")))));
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new InputError(`${path} must look like {"openai/NAME": {"input": 2.5, "output": 10}}. ${cause}`);
  }
}

/** The user's own price from `prices.json` in Gymbal's home, or else the list price. Null where unknown. */
export function priceOf(name: string, env: NodeJS.ProcessEnv = process.env): Price | null {
  const own = ownPrices(env).get(name);
  if (own) return own;
  const [providerId = "", ...model] = name.split("/");
  if (SELF_HOSTED.includes(providerId)) return { input: 0, output: 0 };
  if (model.length === 0) return null;
  // A thousand tokens, since a million would be priced at the rate for very long prompts.
  const listed = calcPrice({ input_tokens: 1000, output_tokens: 1000 }, model.join("/"), { providerId });
  const perMillion = (dollars: number) => Number((dollars * 1000).toPrecision(10));
  return listed && { input: perMillion(listed.input_price), output: perMillion(listed.output_price) };
}

/** US dollars. Null where the price or the usage is not known. */
export function costOf(price: Price | null, usage: Omit<Completion, "text">): number | null {
  if (!price || usage.inputTokens === null || usage.outputTokens === null) return null;
  return (usage.inputTokens * price.input + usage.outputTokens * price.output) / 1e6;
}
