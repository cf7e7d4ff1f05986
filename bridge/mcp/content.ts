import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { base64 } from "../models/endpoint.ts";
import type { PromptInput } from "../models/model.ts";
import { fitPicture, mediaTypeOf, shareOf } from "../models/pictures.ts";

type Content = CallToolResult["content"];

/** A result, with the part of it that can be long cut to about this many characters. */
export type Result = (characters: number) => PromptInput[];

/** Claude Code takes 25,000 tokens in a result, and puts one of over 50,000 characters in a file. */
const TOKENS = { text: 17_000, pictures: 7000 };
const CHARACTERS = { most: 45_000, least: 1000 };
const PIXELS_A_TOKEN = 750;
/** Clients refuse a result of about 1 MB, as JSON. Base64 adds a third. */
const PICTURE_BYTES = 600_000;

export const text = (value: string): PromptInput => ({ type: "text", text: value });

/** On the high side: a token for three letters, one for each digit and sign, and two for what is not ASCII. */
function mostTokens(parts: PromptInput[]): number {
  const all = parts.map((part) => (part.type === "text" ? part.text : "")).join("\n");
  const count = (pattern: RegExp) => all.match(pattern)?.length ?? 0;
  return count(/ ?[a-z]{1,3}| {1,4}|[^ ]/g) + count(/\P{ASCII}/gu);
}

/** As much of a result as clients take. */
export async function contentOf(result: Result): Promise<Content> {
  let characters = CHARACTERS.most;
  while (mostTokens(result(characters)) > TOKENS.text && characters > CHARACTERS.least)
    characters = Math.floor(characters * 0.8);
  const parts = result(characters);
  const limits = {
    bytes: shareOf(parts, { each: PICTURE_BYTES, inAll: PICTURE_BYTES }),
    pixels: (TOKENS.pictures * PIXELS_A_TOKEN) / parts.filter(({ type }) => type === "image").length,
  };
  return Promise.all(
    parts.map(async (part): Promise<Content[number]> => {
      if (part.type === "text") return { type: "text", text: part.text };
      const picture = await fitPicture(part.png, limits);
      return { type: "image", mimeType: mediaTypeOf(picture), data: base64(picture) };
    }),
  );
}

/** As much of a script as fits, and where to go on. */
export function scriptPage(script: string, from: number, characters: number): PromptInput[] {
  // A page does not end inside a character.
  const page = script.slice(from, from + characters).replace(/[\ud800-\udbff]$/, "");
  const rest = `The script has ${script.length} characters. For the rest, call read_script with from: ${from + page.length}.`;
  return [text(page), ...(from + characters < script.length ? [text(rest)] : [])];
}

/** As many tasks as fit, and where to go on. */
export function taskPage(tasks: object[], from: number, characters: number): PromptInput[] {
  let length = 0;
  const page = tasks.slice(from).filter((task, index) => {
    length += JSON.stringify(task).length + 1;
    return index === 0 || length <= characters;
  });
  const to = from + page.length;
  const rest = `There are ${tasks.length} tasks. For the rest, call list_tasks with from: ${to}.`;
  return [text(JSON.stringify(page)), ...(to < tasks.length ? [text(rest)] : [])];
}
