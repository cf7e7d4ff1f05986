import type { VerifierDefinition } from "../agents/definition.ts";
import type { PromptInput } from "../models/model.ts";
import type { RunConfig } from "../protocol/run-config.ts";
import { verify } from "../runs/verify.ts";
import type { Store } from "../store/store.ts";
import { configOf } from "../studies/judging/ask-model.ts";
import type { Pair } from "../studies/judging/pairs.ts";
import { Random } from "../support/random.ts";

export function swapSides(pair: Pair): Pair {
  const { left, right, truth } = pair;
  const swapped = truth && { ...truth, pl: { left: truth.pl.right, right: truth.pl.left } };
  return { ...pair, left: right, right: left, truth: swapped };
}

/** What a verifier would ask its model about a pair. The verifier itself makes it, so training and use agree. */
export async function judgePrompt(
  { blobs }: Store,
  definition: VerifierDefinition,
  prompts: RunConfig["prompts"],
  { left, right, ...brief }: Pair,
): Promise<PromptInput[]> {
  const config = { ...configOf("none", undefined), prompts };
  const verifier = definition.create({ config, argument: "" }, async () => Number.NaN);
  if (!verifier) throw new Error(`${definition.label} asks no model.`);
  let asked: PromptInput[] = [];
  await verify(verifier, blobs, {
    brief,
    left: { id: left.node, script: "", views: left.views },
    right: { id: right.node, script: "", views: right.views },
    random: new Random(0),
    signal: new AbortController().signal,
    async ask({ key, prompt }) {
      asked = prompt;
      const text = "Answer: left";
      const reply = { text, inputTokens: null, outputTokens: null, cost: null, latencyMs: 0, retries: 0 };
      return { query: key, text, prompt, reply };
    },
  });
  return asked;
}
