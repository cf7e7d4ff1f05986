import { setTimeout as sleep } from "node:timers/promises";
import type { AskOptions, Model, PromptInput } from "../../models/model.ts";
import type { Reply } from "../../protocol/query.ts";
import { abortable, memo } from "../../support/async.ts";
import { hashOf, sha256 } from "../../support/hash.ts";

/** How long a query waits for others with the same prefix. */
const GATHERING_MS = 100;
/** Anthropic keeps an entry for five minutes from its last use. */
const LIFETIME_MS = 270_000;

/** The queries that share a prefix. */
interface Prefix {
  /** How many have not been sent yet. */
  waiting: number;
  /** Settles once the query that writes the entry has begun its response, or has failed. */
  writing: Promise<void> | null;
  cachedUntil: number;
}

/**
 * Sends a prompt's cache mark only where it saves money. Writing an entry costs a quarter more than plain input, and
 * reading it a tenth, but it can be read only once the writer's response has begun. So of the queries that share a
 * prefix one goes first and the rest wait for that moment, and a query that is alone loses its mark.
 * A conversation keeps its marks, since its own next turn reads them.
 */
export function withPayingCacheMarks(model: Model): Model {
  if (!model.usesCacheMarks) return model;
  const prefixes = new Map<string, Prefix>();
  const isCached = ({ cachedUntil }: Prefix) => Date.now() < cachedUntil;

  async function askShared(prefix: Prefix, prompt: PromptInput[], options: AskOptions): Promise<Reply> {
    prefix.waiting++;
    try {
      if (!isCached(prefix)) await abortable(sleep(GATHERING_MS), options.signal);
      while (prefix.writing) await abortable(prefix.writing, options.signal);
    } finally {
      prefix.waiting--;
    }
    if (!isCached(prefix) && prefix.waiting === 0) {
      return model.ask(
        prompt.map(({ cache: _, ...part }) => part),
        options,
      );
    }
    let release = (): void => {};
    if (!isCached(prefix)) {
      prefix.writing = new Promise<void>((resolve) => {
        release = resolve;
      }).then(() => {
        prefix.writing = null;
      });
    }
    const sentAt = Date.now();
    const onStart = (): void => {
      prefix.cachedUntil = sentAt + LIFETIME_MS;
      release();
      options.onStart?.();
    };
    return model.ask(prompt, { ...options, onStart }).finally(release);
  }

  return {
    ask(prompt, options) {
      if (!Array.isArray(prompt) || !prompt.some(({ cache }) => cache)) return model.ask(prompt, options);
      const shared = prompt.slice(0, prompt.findLastIndex(({ cache }) => cache) + 1);
      // A change of the thinking settings makes the service's entry useless.
      const key = hashOf(
        options.settings,
        shared.map((part) => (part.type === "text" ? part.text : sha256(part.png))),
      );
      return askShared(
        memo(prefixes, key, () => ({ waiting: 0, writing: null, cachedUntil: 0 })),
        prompt,
        options,
      );
    },
  };
}
