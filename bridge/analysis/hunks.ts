import type { Edit } from "../protocol/query.ts";
import { align } from "./align.ts";
import { diffLines, splitLines, statementSpans } from "./edited-lines.ts";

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
/** By the line on which a statement begins, the line on which it ends. */
type Ends = Map<number, number>;

/** Statements replace each other if they differ only in numbers, or else if they set or call the same thing. */
const LIKENESS = [
  (lines: string[]) => withoutNumbers(codeOf(lines)),
  (lines: string[]) => codeOf(lines).split("=")[0] ?? "",
  (lines: string[]) => codeOf(lines).split(/[=(]/)[0] ?? "",
];

/** The changes from `original` to `script`: one for each statement, or for each line where lines replace each other. */
export function findHunks(original: string, script: string, edits: readonly Edit[] = []): Hunk[] {
  const [before, after] = [splitLines(original), splitLines(script)];
  const blocks = changedBlocks(before, after);
  const ends = (lines: string[]): Ends =>
    new Map(
      statementSpans(lines)
        .map(({ first, last }) => [first, last] as const)
        .reverse(),
    );
  // Parsing is the slow part, and most edits are single lines.
  const isSimple = blocks?.every(({ removed, added }) => removed.length <= 1 && added.length <= 1);
  const [oldEnds, newEnds] = isSimple || !blocks ? [new Map(), new Map()] : [ends(before), ends(after)];
  const pieces = blocks?.flatMap((block) => byStatement(block, oldEnds, newEnds)).flatMap(byLine) ?? [
    { originalLine: 1, line: 1, removed: before, added: after },
  ];
  return pieces.map((piece) => ({ ...piece, instructions: instructionsOf(piece, edits) }));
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

/** Null for a script that was rewritten. */
function changedBlocks(before: string[], after: string[]): Block[] | null {
  const changes = diffLines(before, after);
  if (!changes) return null;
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

function byStatement(block: Block, oldEnds: Ends, newEnds: Ends): Block[] {
  const removed = statementsIn(block.removed, block.originalLine, oldEnds);
  const added = statementsIn(block.added, block.line, newEnds);
  const pairs: [string[], string[]][] = [];
  let [from, to] = [0, 0];
  const pairUpTo = (oldEnd: number, newEnd: number): void => {
    while (from < oldEnd || to < newEnd)
      pairs.push([from < oldEnd ? (removed[from++] ?? []) : [], to < newEnd ? (added[to++] ?? []) : []]);
  };
  for (const [now, old] of align(removed, added, LIKENESS)) {
    pairUpTo(removed.indexOf(old, from), added.indexOf(now, to));
    pairUpTo(from + 1, to + 1);
  }
  pairUpTo(removed.length, added.length);
  return inPlace(block, pairs);
}

/** A comment goes with the statement below it, and a loop, branch or function stays with its body. */
function statementsIn(lines: string[], first: number, ends: Ends): string[][] {
  const cuts = [0];
  let [codeEnd, statementEnd] = [0, 0];
  for (const [at, text] of lines.entries()) {
    const end = ends.get(first + at);
    if (end !== undefined && first + at > statementEnd) {
      if (codeEnd > 0) cuts.push(codeEnd);
      statementEnd = end;
    }
    if (codeOf([text]) !== "") codeEnd = at + 1;
  }
  return cuts.map((cut, at) => lines.slice(cut, cuts[at + 1])).filter((group) => group.length > 0);
}

/** Parts lines that each replace their like, such as the arguments of one call. */
function byLine(block: Block): Block[] {
  const { removed, added } = block;
  const parts = added.map((text, at): [string[], string[]] => [removed.slice(at, at + 1), [text]]);
  // With the same indent, brackets and closing colon, any mixture of old and new lines is still Python.
  const shapeOf = (lines: string[]): string => lines.join().replace(/^(\s*)|[^()[\]{}:]|:(?!\s*$)/g, "$1");
  const isAlike =
    removed.length === added.length && parts.every(([old, now]) => shapeOf(old) === shapeOf(now));
  return isAlike ? inPlace(block, parts) : [block];
}

/** Gives the consecutive parts of a block their lines. */
function inPlace({ originalLine, line }: Block, parts: [removed: string[], added: string[]][]): Block[] {
  return parts.map(([removed, added]) => {
    const piece = { originalLine, line, removed, added };
    originalLine += removed.length;
    line += added.length;
    return piece;
  });
}

/** Without blank lines and lines of comment. */
export function codeOf(lines: string[]): string {
  return lines.filter((line) => !/^\s*(#|$)/.test(line)).join("\n");
}

function withoutNumbers(text: string): string {
  return text.replace(/-?\d[\d.]*(e[-+]?\d+)?/gi, "0");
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
