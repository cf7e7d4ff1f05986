import type { ProviderInfo } from "../protocol/api.ts";
import { InputError, SetupError } from "../support/errors.ts";
import { proxyFor } from "../support/network.ts";
import type { Model } from "./model.ts";
import { billingOf } from "./prices.ts";
import { keyOf, PROVIDERS, parseModelName, urlOf } from "./provider-list.ts";
import { RetryingModel } from "./retrying-model.ts";

const STALL_SECONDS = 300;
const LONGEST_STALL_SECONDS = 86_400;

function stallMsOf(env: NodeJS.ProcessEnv): number {
  const seconds = Number(env.GYMBAL_STALL_SECONDS || STALL_SECONDS);
  if (seconds > 0 && seconds <= LONGEST_STALL_SECONDS) return seconds * 1000;
  throw new SetupError(`GYMBAL_STALL_SECONDS must be a number above 0 and at most ${LONGEST_STALL_SECONDS}.`);
}

/** Checks the name, the key and the addresses, without touching the network. */
export function createModel(name: string, env: NodeJS.ProcessEnv): Model {
  const { id, provider, model } = parseModelName(name);
  if (!provider) {
    const cause = id ? `There is no provider "${id}".` : `"${name}" is not a model's name.`;
    const ids = PROVIDERS.map((known) => known.id).join(", ");
    throw new InputError(
      `${cause} Write PROVIDER/NAME, such as openai/gpt-5.6-terra. The providers are ${ids}.`,
    );
  }
  const { key, keyVariable } = keyOf(provider, env);
  if (!key && provider.needsKey) throw new SetupError(`${name} needs a key. Set ${keyVariable}.`);
  if (key && !/^[ -~]+$/.test(key)) {
    throw new SetupError(`${keyVariable} holds a character that no key has. Copy the key again.`);
  }
  const { url, urlVariable } = urlOf(provider, env);
  proxyFor(url, env);
  return new RetryingModel({
    endpoint: {
      name,
      provider: provider.id,
      model,
      title: provider.called ?? provider.title,
      key,
      keyVariable,
      url,
      urlVariable,
      usesCacheMarks: provider.cacheMarks?.test(model) ?? false,
      env,
    },
    load: provider.load,
    costOf: billingOf(name, env),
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
