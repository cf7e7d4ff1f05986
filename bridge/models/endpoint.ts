import type { CutCause, ModelSettings, Reply, StopReason, ToolCall } from "../protocol/query.ts";
import type { Conversation } from "./model.ts";
import { mediaTypeOf } from "./pictures.ts";

/** One model at one address. */
export interface Endpoint {
  /** As the user wrote it, such as `openrouter/qwen/qwen3-vl-8b-instruct`. */
  name: string;
  provider: string;
  /** What the service calls it: `name` without the provider. */
  model: string;
  /** What errors call the service, within a sentence. */
  title: string;
  url: string;
  urlVariable: string;
  key: string | null;
  keyVariable: string;
  usesCacheMarks: boolean;
  env: NodeJS.ProcessEnv;
}

export interface Usage
  extends Pick<
    Reply,
    "inputTokens" | "outputTokens" | "cacheReadTokens" | "cacheWriteTokens" | "reasoningTokens"
  > {
  /** US dollars, where the service states what it charged. */
  charged?: number;
}

/** A reply as far as it has streamed. */
export interface Completion {
  text: string;
  calls: ToolCall[];
  usage: Usage;
  /** Set by the stream's closing message. Without it, the stream broke off. */
  stop?: StopReason;
  cutBy?: CutCause;
  /** For the cost of a reply that Gymbal cut off. A service reports the real usage only at the end. */
  estimatedUsage?: Usage;
  model?: string;
  /** What Chat Completions calls `system_fingerprint`. */
  fingerprint?: string;
  /** Comes back as the assistant message's `native`, to the same model and only if the reply is unchanged. */
  native?: unknown;
}

/** One try at one query. */
export interface Attempt {
  endpoint: Endpoint;
  conversation: Conversation;
  settings: ModelSettings;
  signal: AbortSignal;
  /** Options for either SDK's client. */
  transport: { fetch: typeof fetch; maxRetries: number; timeout: number };
  /** Filled in place, so that the usage of a try that breaks off is still known. */
  reply: Completion;
  /** Called for every event of the stream, with the text that it adds, if any. `unseen` is thinking, or a call's input. */
  addText(piece: string, unseen?: string): void;
}

export type Complete = (attempt: Attempt) => Promise<void>;

/** An error that a service sent inside a stream, or in place of one, in the shape of the SDKs' own errors. */
export class StreamError extends Error {
  readonly error: unknown;
  readonly status?: number;
  readonly headers?: Headers;

  constructor(error: unknown, response?: Response) {
    super("The service ended its reply with an error.");
    this.error = error;
    this.status = response?.status;
    this.headers = response?.headers;
  }
}

/** Thrown by a provider to get another try at once, with something changed. It does not count as a retry. */
export class AskAgain extends Error {}

export function base64(png: Uint8Array): string {
  return Buffer.from(png).toString("base64");
}

export function dataUrl(png: Uint8Array): string {
  return `data:${mediaTypeOf(png)};base64,${base64(png)}`;
}
