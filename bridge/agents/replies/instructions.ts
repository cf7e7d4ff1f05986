import { furtherChanges, HEADING, mayBeChange } from "./closing-prose.ts";
import { answerOf, type Block, blocksOf, indentOf } from "./markdown.ts";

const MAX_INSTRUCTIONS = 5;

const MARKERS = {
  title: /^(?:#{1,6}\s*\**|\*\*)(?:(?:change|edit|item|step)\s*)?\d{1,2}(?:[.):]|\b)(?!\d)\**\s*/i,
  number: /^(?:\(?\d{1,2}[.)]\s+|(?:change|edit|item|step) \d{1,2}[.:]\s*)/i,
  star: /^\*\s+/,
  dash: /^(?:[-+–—]\s+|[•●◦‣▪·]\s*)/,
};
const CHANGES_HEADING = /^[#*_\s]*(?:\w+ )?(?:changes|edits|instructions)[*_\s]*:?[*_\s]*$/i;

function markerOf(block: Block | undefined) {
  if (block?.kind !== "prose") return null;
  const line = block.text.trimStart();
  const pattern = Object.values(MARKERS).find((marker) => marker.test(line));
  return pattern ? { pattern, indent: indentOf(block.text).length, rest: line.replace(pattern, "") } : null;
}

function isFlushProse(block: Block): boolean {
  return block.kind === "prose" && /^\S/.test(block.text) && !markerOf(block);
}

/** Leaves out a closing remark: unindented prose without code, after a blank line. */
function textOf(item: Block[]): string {
  const hasNoCode = (block: Block) => block.kind === "prose" && !/[`=]/.test(block.text);
  const remark = item.findIndex(
    (block, at) =>
      at > 1 && isFlushProse(block) && !item[at - 1]?.source.trim() && item.slice(at).every(hasNoCode),
  );
  const kept = remark === -1 || item[0]?.text.match(MARKERS.title) ? item : item.slice(0, remark);
  return kept
    .map((block) => block.source)
    .join("\n")
    .trim();
}

function continuesAfter(blocks: Block[], at: number): boolean {
  const next = blocks.slice(at).find((block) => markerOf(block)?.pattern === MARKERS.number);
  return next !== undefined && !/^\D*1\b/.test(next.text);
}

/** Whether the line of prose at `at` stands between two lists, and is no part of the item above it. */
function endsList(blocks: Block[], at: number, pattern: RegExp): boolean {
  const block = blocks[at];
  const next = markerOf(blocks.slice(at + 1).find(({ source }) => source.trim()));
  if (!block || !isFlushProse(block) || !next || next.indent > 2 || pattern === MARKERS.title) return false;
  // If the numbering continues, so does the list, and any bullets in between are details of an item.
  const countsOn = pattern === MARKERS.number && continuesAfter(blocks, at);
  if (countsOn && !(next.pattern === pattern && HEADING.test(block.text.trim()))) return false;
  const paragraph = blocks.slice(
    blocks.findLastIndex(({ source }, before) => before < at && !source.trim()) + 1,
    at,
  );
  return HEADING.test(block.text.trim()) || paragraph.every(isFlushProse);
}

/** A bullet that is deeper than its list's first, or of another kind, belongs to the item above it. */
function listsOf(blocks: Block[]): { lead: string; items: string[] }[] {
  const lists: { lead: string; items: Block[][] }[] = [];
  let top: ReturnType<typeof markerOf> = null;
  let lead = "";
  for (const [at, block] of blocks.entries()) {
    const marker = markerOf(block);
    if (marker && (!top || (marker.pattern === top.pattern && marker.indent <= top.indent + 1))) {
      if (!top) lists.push({ lead, items: [] });
      top ??= marker;
      lists.at(-1)?.items.push([{ ...block, source: marker.rest }]);
    } else if (top) {
      const ends = endsList(blocks, at, top.pattern);
      if (!ends || !HEADING.test(block.text.trim())) lists.at(-1)?.items.at(-1)?.push(block);
      if (ends) [top, lead] = [null, block.text.trim()];
    }
  }
  return lists.map(({ lead, items }) => ({ lead, items: items.map(textOf).filter(Boolean) }));
}

/** The brainstormer's items, at most five. Empty where the reply proposes nothing. */
export function parseInstructions(reply: string): string[] {
  const answer = answerOf(reply)
    .replace(/^\s*\n/, "")
    .trimEnd();
  const all = blocksOf(answer);
  const [only] = all;
  // Some models put the whole list in one code block.
  const isWrapped = all.length === 1 && only?.kind === "code" && blocksOf(only.text).some(markerOf);
  const blocks = isWrapped ? blocksOf(only.text) : all;
  const heading = blocks.findIndex((block) => block.kind === "prose" && CHANGES_HEADING.test(block.text));
  const lists = listsOf(blocks.slice(heading + 1));
  // With no list, a reply that names code or a value is one instruction; anything else is a refusal.
  if (lists.length === 0) return /[`=]|\bto -?\d/.test(answer) ? [answer] : [];
  // Lists that come before the list of changes only describe the pictures.
  const first = heading === -1 ? lists.findIndex(({ items }) => items.some(mayBeChange)) : 0;
  const [changes, ...later] = lists.slice(first);
  return [...(changes?.items ?? []), ...later.flatMap(furtherChanges)].slice(0, MAX_INSTRUCTIONS);
}
