import { createStore } from "../kit/store.ts";

/** What a user has done to a node's script without yet adding it to the run. */
interface Draft {
  /** The hunks that are switched off. */
  off: ReadonlySet<number>;
  /** The script, once it has been typed in. */
  typed: string | null;
  /** The script that was last sent for a trial render. */
  tried: string | null;
}

export const UNTOUCHED: Draft = { off: new Set(), typed: null, tried: null };

// Outside React, so that a look at another tab or node loses nothing.
const drafts = createStore<ReadonlyMap<string, Draft>>(new Map());

export function useDraft(runId: string, node: string) {
  const key = `${runId} ${node}`;
  const change = (part: Partial<Draft>) =>
    drafts.set(new Map(drafts.get()).set(key, { ...UNTOUCHED, ...drafts.get().get(key), ...part }));
  return [drafts.useValue().get(key) ?? UNTOUCHED, change] as const;
}
