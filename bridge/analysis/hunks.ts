import { diffArrays } from "diff";
import type { Edit } from "../../bridge/protocol/query.ts";

/** A run of changed lines that can be switched off by itself. Lines count from 1. */
export interface Hunk {
  /** Where `removed` begins in the original. */
  originalLine: number;
  /** Where `added` begins in the changed script. */
  line: number;
  removed: string[];
  added: string[];
  /** The instructions that wrote it. Empty where none is on record. */
  instructions: string[];
}

type Block = Omit<Hunk, "instructions">;

/** Beyond this many changed lines the script counts as rewritten, which bounds the time that a diff takes. */
const MAX_CHANGED_LINES = 2000;

/** The changes from `original` to `script`. Neighbouring lines stay apart unless one instruction wrote them. */
export function findHunks(original: string, script: string, edits: readonly Edit[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const block of changedBlocks(splitLines(original), splitLines(script))) {
    let previous: Hunk | undefined;
    for (const piece of separate(block, edits)) {
      const instructions = instructionsOf(piece, edits);
      if (previous && instructions.length > 0 && instructions.join() === previous.instructions.join()) {
        previous.removed.push(...piece.removed);
        previous.added.push(...piece.added);
      } else {
        previous = { ...piece, instructions };
        hunks.push(previous);
      }
    }
  }
  return hunks;
}

/** `original` with these of its hunks, and the line at which each of them then begins. */
export function applyHunks(original: string, hunks: readonly Hunk[], off: ReadonlySet<number>) {
  const source = splitLines(original);
  const parts: string[][] = [];
  let copied = 0;
  let shift = 0;
  const lines = hunks.map((hunk, index) => {
    const line = hunk.originalLine + shift;
    if (off.has(index)) return line;
    parts.push(source.slice(copied, hunk.originalLine - 1), hunk.added);
    copied = hunk.originalLine - 1 + hunk.removed.length;
    shift += hunk.added.length - hunk.removed.length;
    return line;
  });
  return { script: [...parts.flat(), ...source.slice(copied)].join("\n"), lines };
}

function splitLines(text: string): string[] {
  return text.split(/\r\n?|\n/);
}

function changedBlocks(before: string[], after: string[]): Block[] {
  const changes = diffArrays(before, after, { maxEditLength: MAX_CHANGED_LINES });
  if (!changes) return [{ originalLine: 1, line: 1, removed: before, added: after }];
  const blocks: Block[] = [];
  let open: Block | undefined;
  let originalLine = 1;
  let line = 1;
  for (const { added, removed, value } of changes) {
    if (added || removed) {
      if (!open) blocks.push({ originalLine, line, removed: [], added: [] });
      open = blocks.at(-1);
      open?.[added ? "added" : "removed"].push(...value);
    } else open = undefined;
    if (!added) originalLine += value.length;
    if (!removed) line += value.length;
  }
  return blocks;
}

/** Peels lines that plainly replace each other off both ends of a block. What is left stays whole. */
function separate(block: Block, edits: readonly Edit[]): Block[] {
  const { removed, added } = block;
  const slice = (from: number, to: number, addedFrom: number, addedTo: number): Block => ({
    originalLine: block.originalLine + from,
    line: block.line + addedFrom,
    removed: removed.slice(from, to),
    added: added.slice(addedFrom, addedTo),
  });
  const pair = (from: number, addedFrom: number) => slice(from, from + 1, addedFrom, addedFrom + 1);
  const replaces = (piece: Block) =>
    withoutNumbers(piece.removed) === withoutNumbers(piece.added) ||
    (removed.length === added.length && instructionsOf(piece, edits).length > 0);

  const head: Block[] = [];
  const tail: Block[] = [];
  const pairsLeft = () => Math.min(removed.length, added.length) - head.length - tail.length;
  while (pairsLeft() > 0) {
    const first = pair(head.length, head.length);
    const last = pair(removed.length - tail.length - 1, added.length - tail.length - 1);
    if (replaces(first)) head.push(first);
    else if (replaces(last)) tail.unshift(last);
    else break;
  }
  const middle = slice(head.length, removed.length - tail.length, head.length, added.length - tail.length);
  return [...head, ...(middle.removed.length + middle.added.length > 0 ? [middle] : []), ...tail];
}

function withoutNumbers(lines: string[]): string {
  return lines.join("\n").replace(/-?\d[\d.]*(e[-+]?\d+)?/gi, "0");
}

function instructionsOf({ line, added, removed }: Block, edits: readonly Edit[]): string[] {
  const wroteIt = ({ lines, before }: Edit) => {
    if (!lines) return false;
    if (added.length > 0) return lines[0] < line + added.length && lines[1] >= line;
    // A deletion leaves no line of its own, so it is known by its place and by the text that went.
    return lines[0] <= line && lines[1] >= line - 1 && removed.some((text) => before.includes(text.trim()));
  };
  return [...new Set(edits.filter(wroteIt).map((edit) => edit.instruction))].filter(Boolean);
}
