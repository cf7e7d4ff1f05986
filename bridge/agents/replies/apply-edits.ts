import type { Edit } from "../../protocol/query.ts";
import { findCode, type Splice } from "./find-code.ts";
import { mergeCode, overlaps } from "./merge.ts";
import { parsePairs } from "./pairs.ts";

/** What the code editor replied to one instruction, or why there is no reply to use. */
export type EditorReply = Pick<Edit, "instruction" | "query"> &
  ({ text: string } | Pick<Edit, "outcome" | "detail">);

type Span = Pick<Splice, "start" | "end">;

/** A change to the original script, and the edits that it is merged from. */
interface Change extends Splice {
  edits: Edit[];
}

/**
 * Applies each pair at its first match, and says what became of every one. The code editor saw only the original
 * script, so pairs are looked up there, and merged where they meet. A pair that is not in the original may build on
 * the others, and is tried on their result.
 */
export function applyEdits(source: string, replies: EditorReply[]): { script: string; edits: Edit[] } {
  const original = source.replaceAll("\r\n", "\n");
  const edits = replies.flatMap(editsOf);
  const pending = () => edits.filter(({ outcome }) => outcome === "no-match");
  let changes: Change[] = [];
  for (const edit of pending()) if (edit.before.trim()) changes = withEdit(original, changes, edit);

  let script = original;
  const spans = new Map<Edit, Span>();
  const apply = (change: Change): void => {
    script = spliced(script, change);
    for (const [edit, span] of spans) spans.set(edit, moved(span, change));
    for (const edit of change.edits)
      spans.set(edit, { start: change.start, end: change.start + change.text.length });
  };
  for (const change of lastFirst(changes)) apply(change);
  for (const edit of pending()) {
    const [splice, another] = findCode(script, edit);
    if (!splice) continue;
    edit.outcome = another ? "ambiguous" : "applied";
    apply({ ...splice, edits: [edit] });
  }
  for (const [edit, span] of spans) edit.lines = linesOf(script, span);
  return { script: source.includes("\r\n") ? script.replaceAll("\n", "\r\n") : script, edits };
}

/** A pair is `no-match` until it is placed. */
function editsOf(reply: EditorReply): Edit[] {
  const none = { instruction: reply.instruction, query: reply.query, before: "", after: "", lines: null };
  if (!("text" in reply)) return [{ ...none, ...reply }];
  const pairs = parsePairs(reply.text);
  if (pairs.length === 0) return [{ ...none, outcome: "unparsable" }];
  return pairs.map((pair) => ({ ...none, ...pair, outcome: "no-match" }));
}

/** Sets the edit's outcome. If it matches in several places, one that no earlier edit has touched is preferred. */
function withEdit(original: string, changes: Change[], edit: Edit): Change[] {
  const matches = findCode(original, edit);
  const untouched = matches.filter((match) => !changes.some((change) => overlaps(change, match)));
  const [splice, another] = untouched.length > 0 ? untouched : matches;
  if (!splice) return changes;
  const met = changes.filter((change) => overlaps(change, splice));
  const start = Math.min(splice.start, ...met.map((change) => change.start));
  const end = Math.max(splice.end, ...met.map((change) => change.end));
  const version = (splices: Splice[]) =>
    lastFirst(splices).reduce(spliced, original.slice(0, end)).slice(start);
  const text = met.length > 0 ? mergeCode(version([]), version(met), version([splice])) : splice.text;
  const earlier = met.flatMap((change) => change.edits);
  if (text === null) {
    const instructions = [...new Set(earlier.map(({ instruction }) => `“${instruction.split("\n")[0]}”`))];
    edit.outcome = "conflict";
    edit.detail =
      `Line ${linesOf(original, splice)[0]} was changed in another way for ${instructions.join(" and ")}. ` +
      "That edit stands, and this one was left out.";
    return changes;
  }
  edit.outcome = another ? "ambiguous" : "applied";
  return [
    ...changes.filter((change) => !met.includes(change)),
    { start, end, text, edits: [...earlier, edit] },
  ];
}

function lastFirst<Item extends Span>(spans: Item[]): Item[] {
  return spans.toSorted((a, b) => b.start - a.start);
}

function spliced(script: string, { start, end, text }: Splice): string {
  return script.slice(0, start) + text + script.slice(end);
}

/** Where an earlier edit's text is after a later one. */
function moved(span: Span, { start, end, text }: Splice): Span {
  const growth = text.length - (end - start);
  if (span.end <= start) return span;
  if (span.start >= end) return { start: span.start + growth, end: span.end + growth };
  return { start: Math.min(span.start, start), end: Math.max(span.end, end) + growth };
}

function linesOf(script: string, { start, end }: Span): [number, number] {
  const lineAt = (offset: number) => script.slice(0, Math.min(offset, script.length - 1)).split("\n").length;
  return [lineAt(start), lineAt(Math.max(start, end - 1))];
}
