import type { PromptInput } from "../../models/model.ts";
import type { ToolResult } from "./tool.ts";

/** A result as it is read: its value as JSON of at most about `limit` characters, then each picture after its caption. */
export function partsOf({ value, pictures = [] }: ToolResult, limit: number): PromptInput[] {
  return [
    ...(Object.keys(value).length > 0 ? [{ type: "text" as const, text: jsonWithin(value, limit) }] : []),
    ...pictures.flatMap(({ caption, png }): PromptInput[] => [
      { type: "text", text: caption },
      { type: "image", png },
    ]),
  ];
}

/** Shortens long lists, tables and texts until the JSON fits. It stays valid, and each cut says how much is missing. */
export function jsonWithin(value: unknown, limit: number): string {
  let json = JSON.stringify(value);
  for (let most = 2048; json.length > limit && most >= 1; most /= 2) json = JSON.stringify(cut(value, most));
  return json;
}

const CHARACTERS_AN_ITEM = 100;
/** A table with no more keys than this is a record, and keeps them all. */
const RECORD_KEYS = 20;

function cut(value: unknown, most: number): unknown {
  if (typeof value === "string") {
    const kept = most * CHARACTERS_AN_ITEM;
    return value.length > kept ? `${value.slice(0, kept)}… (${value.length - kept} more characters)` : value;
  }
  if (Array.isArray(value)) {
    // Vectors and colours are never cut.
    const kept = value.length <= 4 && value.every((item) => typeof item === "number") ? 4 : most;
    const rest = value.length > kept ? [`… (${value.length - kept} more)`] : [];
    return [...value.slice(0, kept).map((item) => cut(item, most)), ...rest];
  }
  if (value === null || typeof value !== "object") return value;
  const entries = Object.entries(value);
  const kept = Math.max(most, RECORD_KEYS);
  const rest = entries.length > kept ? [["…", `${entries.length - kept} more`]] : [];
  return Object.fromEntries([
    ...entries.slice(0, kept).map(([key, item]) => [key, cut(item, most)]),
    ...rest,
  ]);
}
