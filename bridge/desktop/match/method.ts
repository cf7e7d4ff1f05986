import { listProviders } from "../../models/providers.ts";
import { isModel, parseGenerator } from "../../protocol/agents.ts";
import type { MatchRequest } from "../../protocol/match.ts";
import { isImported } from "../../runs/exports/import-run.ts";
import type { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";

const RECENT_RUNS = 50;

/** The models that are set up: those that recent runs of this Gymbal got answers from, then those with a key. */
export function readyModels(store: Store, env: NodeJS.ProcessEnv): string[] {
  const providers = listProviders(env).filter(({ ready }) => ready);
  const used = store.runs
    .list({ limit: RECENT_RUNS })
    .runs.filter(({ id, usage }) => usage.generation > 0 && !isImported(store, id))
    .map(({ config }) => parseGenerator(config.generator).base)
    .filter((name) => isModel(name) && providers.some(({ id }) => name.startsWith(`${id}/`)));
  // A local server needs no key, and may not be there at all.
  const keyed = providers.flatMap(({ id, keyVariable, models }) =>
    keyVariable && !id.endsWith("-responses") ? models : [],
  );
  return [...new Set([...used, ...keyed])];
}

/** The model for the tool agent, or null for `fit`. */
export function chooseModel({ method, picture, words }: MatchRequest, ready: string[]): string | null {
  if (!picture && !words) throw new InputError("Choose a picture, or type what you want.");
  const model = method === "fit" ? null : (method ?? ready[0] ?? null);
  if (model || picture) return model;
  throw new InputError(
    method === "fit"
      ? "The numeric fit needs a picture. Choose one, or a model as the method."
      : "Words alone need a model. Choose a picture, or enter a key in Gymbal's Settings.",
  );
}
