import type { ModelSettings, Paid, Reply, Wait } from "../protocol/query.ts";

/**
 * `cache` marks the end of a part that later prompts begin with too.
 * On its way to a service, `png` becomes a JPEG if it is too large.
 */
export type PromptInput = ({ type: "text"; text: string } | { type: "image"; png: Uint8Array }) & {
  cache?: boolean;
};

export type Message =
  | { role: "user"; content: PromptInput[] }
  | ({ role: "assistant" } & Pick<Reply, "text" | "calls" | "native">)
  /** One for each call of the reply before it, in order, and before any user message. */
  | { role: "tool"; call: string; content: PromptInput[]; isError: boolean };

export interface ToolSpec {
  name: string;
  description: string;
  /** The JSON Schema of an object. */
  parameters: Record<string, unknown>;
}

export interface Conversation {
  system: string;
  messages: Message[];
  tools: ToolSpec[];
}

/** One user message, or a whole conversation. */
export type Prompt = PromptInput[] | Conversation;

export interface AskOptions {
  signal: AbortSignal;
  settings?: ModelSettings;
  /** Called with the whole reply so far. A retry starts again from nothing. */
  onText?: (text: string) => void;
  /** Called with the number of characters so far, those of thinking and of tool calls included. */
  onLength?: (characters: number) => void;
  /** Called when a try has to wait, and with null when it is then sent. */
  onWait?: (wait: Wait | null) => void;
  /** Called when a try's reply begins. From then on, other queries can read what it wrote to the cache. */
  onStart?: () => void;
  /** Called before `ask` throws, also when it is cancelled, if its tries were billed. */
  onPaid?: (paid: Paid) => void;
  /** Lowers the number of retries after temporary faults. */
  maxRetries?: number;
  /** A try that lasts longer is ended, and returned as a cut reply. */
  maxSeconds?: number;
}

export interface Model {
  /** Whether `cache` marks are sent. Where they are, writing to the cache costs more than plain input. */
  readonly usesCacheMarks?: boolean;
  /** Retries temporary faults. Throws a `ModelError` for any other. */
  ask(prompt: Prompt, options: AskOptions): Promise<Reply>;
}

/** All that a prompt sends, as a flat list: for counting tokens and pictures. */
export function partsOf(prompt: Prompt): PromptInput[] {
  if (Array.isArray(prompt)) return prompt;
  const texts = (...all: string[]) =>
    all.filter(Boolean).map((text): PromptInput => ({ type: "text", text }));
  return [
    ...texts(prompt.system, ...prompt.tools.map((tool) => JSON.stringify(tool))),
    ...prompt.messages.flatMap((message) =>
      message.role === "assistant"
        ? texts(message.text, ...(message.calls ?? []).map((call) => call.input))
        : message.content,
    ),
  ];
}
