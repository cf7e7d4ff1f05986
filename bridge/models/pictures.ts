import sharp, { type Metadata } from "sharp";
import { type Conversation, type PromptInput, partsOf } from "./model.ts";

/** Anthropic refuses a longer side in a query with over 20 pictures. */
const LONGEST_SIDE = 2000;
/** Base64 adds a third. Anthropic takes 5 MB a picture, and Gemini 20 MB a query. */
const MOST_BYTES = { each: 3_600_000, inAll: 14_000_000 };
const SMALLEST_SIDE = 64;

/** What one picture may take. */
export interface PictureLimits {
  bytes: number;
  pixels?: number;
}

export function mediaTypeOf(picture: Uint8Array): "image/jpeg" | "image/png" {
  return picture[0] === 0xff ? "image/jpeg" : "image/png";
}

/** A picture within the limits stays the very PNG. Any other becomes a JPEG, as large as they allow. */
export async function fitPicture(
  png: Uint8Array,
  { bytes, pixels = Infinity }: PictureLimits,
): Promise<Uint8Array> {
  // What is no picture is left for the service to refuse.
  const { width = 1, height = 1 } = await sharp(png)
    .metadata()
    .catch(() => ({}) as Partial<Metadata>);
  const longest = Math.max(width, height);
  let side = Math.min(LONGEST_SIDE, Math.floor(longest * Math.min(1, Math.sqrt(pixels / (width * height)))));
  if (side === longest && png.length <= bytes) return png;
  for (; ; side = Math.floor(side * 0.75)) {
    const jpeg = await sharp(png)
      .resize(side, side, { fit: "inside" })
      .jpeg({ quality: 90, chromaSubsampling: "4:4:4" })
      .toBuffer();
    if (jpeg.length <= bytes || side <= SMALLEST_SIDE) return jpeg;
  }
}

/** The bytes that each picture may take, so that together they stay within `inAll`. */
export function shareOf(parts: PromptInput[], { each, inAll }: typeof MOST_BYTES): number {
  const sizes = parts.flatMap((part) => (part.type === "image" ? part.png.length : []));
  const total = (share: number) => sizes.reduce((sum, size) => sum + Math.min(size, share), 0);
  let share = each;
  // Halving keeps the share the same over many turns. A changed picture would void the service's cache.
  while (total(share) > inAll) share /= 2;
  return share;
}

/** The conversation with pictures that every service takes. */
export async function fitPictures(conversation: Conversation): Promise<Conversation> {
  const bytes = shareOf(partsOf(conversation), MOST_BYTES);
  const fit = async (part: PromptInput): Promise<PromptInput> =>
    part.type === "image" ? { ...part, png: await fitPicture(part.png, { bytes }) } : part;
  const messages = conversation.messages.map(async (message) =>
    message.role === "assistant"
      ? message
      : { ...message, content: await Promise.all(message.content.map(fit)) },
  );
  return { ...conversation, messages: await Promise.all(messages) };
}
