import sharp from "sharp";
import { Random } from "../support/random.ts";
import { moveToolPictures } from "./conversation.ts";
import { type Conversation, type Message, partsOf } from "./model.ts";

/** A change to a conversation that some services need, and that only their refusal reveals. */
export interface Workaround {
  refusal: RegExp;
  /** Whether the model will need it for its later queries too. */
  lasts: boolean;
  /** Null where there is nothing to change. */
  apply(conversation: Conversation): Promise<Message[] | null> | Message[] | null;
}

const NOISE_SIZE = 224;

function noisePicture(): Promise<Uint8Array> {
  const random = new Random("noise picture");
  const pixels = Uint8Array.from({ length: NOISE_SIZE ** 2 * 3 }, () => random.integer(0, 255));
  return sharp(pixels, { raw: { width: NOISE_SIZE, height: NOISE_SIZE, channels: 3 } })
    .png()
    .toBuffer();
}

/** The paper's way with vision models that refuse text alone (its section 4.2). */
export const NOISE_PICTURE: Workaround = {
  refusal: /image|picture|text.only|multimodal|\bvision/i,
  lasts: true,
  async apply(conversation) {
    const [first, ...rest] = conversation.messages;
    if (first?.role !== "user" || partsOf(conversation).some(({ type }) => type === "image")) return null;
    return [
      { role: "user", content: [{ type: "image", png: await noisePicture() }, ...first.content] },
      ...rest,
    ];
  },
};

/** Signed reasoning becomes invalid when the history before it changes, or when another account sends it. */
const WITHOUT_REASONING: Workaround = {
  refusal:
    /signature|encrypted.content|thinking.{1,30}blocks?|reasoning_(content|details)|["']reasoning["']/i,
  lasts: false,
  apply: ({ messages }) =>
    messages.some((message) => message.role === "assistant" && message.native)
      ? messages.map((message) =>
          message.role === "assistant" ? { ...message, native: undefined } : message,
        )
      : null,
};

/** For a gateway that does not know the marks. */
const WITHOUT_CACHE_MARKS: Workaround = {
  refusal: /cache_control|prompt_cache_breakpoint/,
  lasts: true,
  apply: ({ messages }) =>
    messages.map((message) =>
      message.role === "assistant"
        ? message
        : { ...message, content: message.content.map((part) => ({ ...part, cache: false })) },
    ),
};

/** Mistral's models take no user message straight after a tool result, which is where its pictures go. */
const REPLY_AFTER_RESULTS: Workaround = {
  refusal: /role 'user' after role 'tool'/,
  lasts: true,
  apply: ({ messages }) =>
    moveToolPictures(messages).flatMap((message, index, all): Message[] =>
      message.role === "user" && all[index - 1]?.role === "tool"
        ? [{ role: "assistant", text: "I have the results." }, message]
        : [message],
    ),
};

export const WORKAROUNDS = [WITHOUT_REASONING, WITHOUT_CACHE_MARKS, REPLY_AFTER_RESULTS, NOISE_PICTURE];

/** A conversation, and the workarounds that it has been given. */
export class AdaptedConversation {
  conversation: Conversation;
  readonly applied = new Set<Workaround>();

  constructor(conversation: Conversation) {
    this.conversation = conversation;
  }

  /** Applies each at most once. Says whether any changed the conversation. */
  async apply(workarounds: Iterable<Workaround>): Promise<boolean> {
    const before = this.applied.size;
    for (const workaround of workarounds) {
      const messages = this.applied.has(workaround) ? null : await workaround.apply(this.conversation);
      if (!messages) continue;
      this.conversation = { ...this.conversation, messages };
      this.applied.add(workaround);
    }
    return this.applied.size > before;
  }
}
