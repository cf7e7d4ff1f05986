import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import sharp from "sharp";
import { jsonWithin, partsOf } from "../agents/tools/result-parts.ts";
import type { ToolResult } from "../agents/tools/tool.ts";
import type { PromptInput } from "../models/model.ts";

export type Content = CallToolResult["content"];

/** Clients refuse a result of about 1 MB, as JSON. */
const RESULT_BYTES = 900_000;
/** A character takes up to 3 bytes, so this leaves half of a result for pictures. */
export const TEXT_CHARACTERS = 120_000;

export function text(value: string | object): PromptInput {
  return { type: "text", text: typeof value === "string" ? value : jsonWithin(value, TEXT_CHARACTERS) };
}

export function resultParts(result: ToolResult): PromptInput[] {
  return partsOf(result, TEXT_CHARACTERS);
}

/** Pictures are sent as the original PNGs if they fit. Otherwise they become JPEGs, and then smaller JPEGs. */
export async function contentOf(parts: PromptInput[]): Promise<Content> {
  const encode = (picture: (png: Uint8Array) => Promise<[Uint8Array, string]>): Promise<Content> =>
    Promise.all(
      parts.map(async (part): Promise<Content[number]> => {
        if (part.type === "text") return { type: "text", text: part.text };
        const [bytes, mimeType] = await picture(part.png);
        return { type: "image", mimeType, data: Buffer.from(bytes).toString("base64") };
      }),
    );
  let content = await encode(async (png) => [png, "image/png"]);
  for (
    let side = 2048;
    side >= 64 && Buffer.byteLength(JSON.stringify(content)) > RESULT_BYTES;
    side *= 0.75
  ) {
    content = await encode(async (png) => {
      const smaller = sharp(png).resize(Math.round(side), Math.round(side), {
        fit: "inside",
        withoutEnlargement: true,
      });
      return [await smaller.jpeg({ quality: 90, chromaSubsampling: "4:4:4" }).toBuffer(), "image/jpeg"];
    });
  }
  return content;
}
