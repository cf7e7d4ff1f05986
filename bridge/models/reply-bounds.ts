import type { CutCause } from "../protocol/query.ts";
import { type Conversation, partsOf } from "./model.ts";

/** The output limit where the user sets none. Thinking counts towards it. */
export const DEFAULT_MAX_TOKENS = 32_000;
/** On the high side, so that a service that was sent the same limit reaches it first. */
const CHARACTERS_A_TOKEN = 5;

/** A loop is one passage, repeated exactly: at least this often, and over at least this many characters. */
const LOOP = { repeats: 5, characters: 4000 };
const CHECK_EVERY = 500;
/** The end of a reply that is looked for earlier in it, to find the length of the passage. */
const PROBE = 200;

/** The repeating end of a text, or null. */
function loopIn(text: string): string | null {
  const probeAt = text.length - PROBE;
  const period = probeAt - text.lastIndexOf(text.slice(probeAt), probeAt - 1);
  const length = Math.max(LOOP.characters, LOOP.repeats * period);
  if (period < 1 || text.length < length) return null;
  const end = text.slice(-length);
  return end.slice(period) === end.slice(0, -period) ? end : null;
}

/**
 * Decides when to cut a reply off. The default limit is enforced here instead of being sent: vLLM refuses a limit that its
 * context has no room for, and other services one that is above the model's own.
 */
export class ReplyBounds {
  readonly #conversation: Conversation;
  readonly #most: number;
  #written = "";
  #checked = 0;

  constructor(conversation: Conversation, maxTokens: number | null | undefined) {
    this.#conversation = conversation;
    this.#most = maxTokens ? Infinity : DEFAULT_MAX_TOKENS * CHARACTERS_A_TOKEN;
  }

  /** In characters, those of thinking and of tool calls included. */
  get length(): number {
    return this.#written.length;
  }

  /** Takes the reply's next piece. Null while it may go on. */
  add(piece: string): CutCause | null {
    this.#written += piece;
    if (this.length > this.#most) return "limit";
    if (this.length < this.#checked + CHECK_EVERY) return null;
    this.#checked = this.length;
    const loop = loopIn(this.#written);
    // A script may repeat itself too, and a reply may copy it.
    const isCopy = (end: string) =>
      partsOf(this.#conversation).some((part) => part.type === "text" && part.text.includes(end));
    return loop && !isCopy(loop) ? "loop" : null;
  }
}
