import type { Reply } from "../protocol/query.ts";

export type PromptInput = { type: "text"; text: string } | { type: "image"; png: Uint8Array };

export interface AskOptions {
  signal: AbortSignal;
  /** Called with the whole reply so far. A retry starts again from nothing. */
  onText?: (text: string) => void;
}

export interface Model {
  /** Retries what may pass. Throws a `SetupError` for a bad key or an unknown model. */
  ask(prompt: PromptInput[], options: AskOptions): Promise<Reply>;
}
