import type { InlineView } from "./participant.ts";

/** The subject of the drafts that are made while the start is still being rendered. */
export const HEAD_START = "head-start";

/** The best draft of a running numeric search. Each message is complete, so a late listener needs no earlier one. */
export interface LiveDraft {
  /** The node or the tool call that the latest draft was made for. */
  subject: string;
  /** The one that the best draft was made for: `subject`, or a sibling. */
  bestOf: string;
  /** Writes the script of the best draft. Only listeners in the bridge's own process get this. */
  script?: (() => string) | undefined;
  /** The input views. */
  views: InlineView[];
  /** PL on the input views, as estimated from drafts. It is never a score. */
  loss: number;
  /** `loss` so far, against the number of drafts. The last point is the present. */
  curve: { drafts: number; loss: number }[];
  /** The name of the value being tried. */
  trying: string | null;
  /** The share of the iteration's or the call's budget that is gone, from 0 to 1. */
  used: number;
}
