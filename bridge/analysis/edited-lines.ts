import { parser } from "@lezer/python";
import { diffArrays } from "diff";
import type { Failure } from "../protocol/evaluation.ts";

/** Past this many changed lines a diff takes seconds, and the script counts as rewritten. */
const MOST_CHANGED_LINES = 2000;

/** The first and last line of a statement, from 1. `header` is the last line before its body, if it has one. */
export interface Span {
  first: number;
  header: number;
  last: number;
}

export const splitLines = (text: string): string[] => text.split(/\r\n?|\n/);

export function diffLines(before: string[], after: string[]) {
  return diffArrays(before, after, { maxEditLength: MOST_CHANGED_LINES });
}

/** The lines of `script` that `original` does not have, from 1. */
export function editedLines(script: string, original: string): Set<number> {
  const lines = splitLines(script);
  const parts = diffLines(splitLines(original), lines) ?? [
    { count: lines.length, added: true, removed: false },
  ];
  const isEdited = parts.flatMap(({ count, added, removed }) => (removed ? [] : Array(count).fill(added)));
  return new Set(isEdited.flatMap((added, index) => (added ? index + 1 : [])));
}

/** Every statement, an outer one before those in its body. */
export function statementSpans(lines: string[]): Span[] {
  const text = lines.join("\n");
  const lineAt = lines.flatMap((line, index) => Array<number>(line.length + 1).fill(index + 1));
  const spans: Span[] = [];
  parser.parse(text).iterate({
    enter({ type, from, to, node }) {
      if (!type.is("Statement")) return;
      // A body's node takes in the blank lines after it.
      const end = from + text.slice(from, to).trimEnd().length;
      const [first = 1, header = 1, last = 1] = [from, node.getChild("Body")?.from ?? end, end].map(
        (offset) => lineAt[offset],
      );
      spans.push({ first, header, last });
    },
  });
  return spans;
}

/** An error inside a helper that the edit left alone is moved to the innermost call that it changed. */
export function pointAtEdit(failure: Failure, script: string, original: string): Failure {
  const frames = [...(failure.traceback ?? "").matchAll(/^ {2}File "(.*)", line (\d+)/gm)];
  if (frames.length < 2) return failure;
  const [edited, spans] = [[...editedLines(script, original)], statementSpans(splitLines(script))];
  const own = frames.flatMap(([, file, line]) => (file === "<script>" ? Number(line) : []));
  for (const frame of own.reverse()) {
    const span = spans.findLast(({ first, header }) => first <= frame && frame <= header);
    const inside = edited.filter((line) => span && span.first <= line && line <= span.header);
    const line = inside.includes(frame) ? frame : inside[0];
    if (line === undefined) continue;
    if (frame === failure.line) return { ...failure, line };
    return { ...failure, line, message: `${failure.message} (raised in a helper, on line ${failure.line})` };
  }
  return failure;
}
