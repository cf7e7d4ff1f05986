import { align } from "../../analysis/align.ts";
import type { Statement, Token, Write } from "../../protocol/trace.ts";
import { type Comparison, textOf } from "./comparison.ts";
import { isNumber, spells } from "./traced-script.ts";

/** A new statement, or a run of changed tokens in an old one. */
export interface Edit {
  statement: Statement;
  isNew: boolean;
  /** The statement's text was there before, in another place. */
  isMoved: boolean;
  /** Empty where tokens were only taken away. */
  tokens: Token[];
  /** The new writes that certainly come from this edit. Only these are evidence that it had no effect. */
  own: Write[];
  /** All writes that may come from this edit. If any of them has an effect, so does the edit. */
  possible: Write[];
}

/** The differences between two scripts, each with the writes that it leads to. */
export function findEdits(comparison: Comparison): Edit[] {
  const edits = listEdits(comparison);
  const live = edits.filter((edit) => edit.statement.ran && discardedAt(edit) === null);
  const writes = comparison.newWrites.map((write) => {
    const sources = comparison.after.sourcesOf(write.stack);
    const distance = ({ statement }: Edit): number => sources.get(statement)?.distance ?? Infinity;
    const upstream = live.filter((edit) => distance(edit) < Infinity);
    const spelling = upstream.filter(({ tokens }) => tokens.some((token) => spells(token, write.value)));
    return { write, distance, upstream, spelling };
  });
  const spelled = new Set(writes.flatMap(({ spelling }) => spelling));
  for (const { write, distance, upstream, spelling } of writes) {
    // If several arguments of a call were edited, those whose values appear in other writes did not cause this one.
    const open = upstream.filter((edit) => !spelled.has(edit) || edit.isNew || distance(edit) > 0);
    const possible = spelling.length > 0 ? spelling : open.length > 0 ? open : upstream;
    const nearest = Math.min(...possible.map(distance));
    for (const edit of possible) if (distance(edit) === nearest) edit.own.push(write);
    // With no edit upstream, the value has come through the scene, from any edit before it.
    const earlier = upstream.length === 0 ? live.filter(({ own }) => own.length > 0) : [];
    const running = upstream.filter((edit) => edit.isNew && distance(edit) === 0);
    for (const edit of new Set([...possible, ...earlier, ...running])) edit.possible.push(write);
  }
  return edits;
}

/** The line of the edit: that of the literal which `write` stores, if it has one. */
export function lineOfEdit({ statement, tokens, isNew }: Edit, write?: Pick<Write, "value">): number {
  const literal = write && tokens.find((token) => spells(token, write.value));
  return (literal ?? (isNew ? undefined : (tokens.find(isNumber) ?? tokens[0])))?.[1] ?? statement.line;
}

/** The line that sets the edited variable or key again before anything has read it. */
export function discardedAt({ tokens, isNew }: Edit): number | null {
  const values = isNew ? tokens.filter(isNumber) : tokens;
  return values.length > 0 && values.every(([, , line]) => line > 0) ? (values[0]?.[2] ?? null) : null;
}

function listEdits({ before, after, earlier }: Comparison): Edit[] {
  const kept = new Set([...earlier].flatMap(([now, old]) => (textOf(now) === textOf(old) ? [old] : [])));
  const lost = new Set(before.statements.filter((statement) => !kept.has(statement)).map(textOf));
  return after.statements.flatMap((statement) => {
    const old = earlier.get(statement);
    if (old && kept.has(old)) return [];
    const runs = old ? changedRuns(old.tokens, statement.tokens) : [statement.tokens];
    const isMoved = lost.has(textOf(statement));
    return runs.map((tokens) => ({ statement, isNew: !old, isMoved, tokens, own: [], possible: [] }));
  });
}

function changedRuns(before: Token[], after: Token[]): Token[][] {
  const pairs: [Token, Token | undefined][] =
    before.length === after.length
      ? after.map((token, at) => [token, before[at]])
      : align(before, after, [([text]) => text]);
  const same = new Set(pairs.flatMap(([now, old]) => (now[0] === old?.[0] ? [now] : [])));
  const runs: Token[][] = [[]];
  for (const token of after) {
    if (same.has(token) || runs.at(-1)?.at(-1)?.[1] !== token[1]) runs.push([]);
    if (!same.has(token)) runs.at(-1)?.push(token);
  }
  const filled = runs.filter((run) => run.length > 0);
  return filled.length > 0 ? filled : [[]];
}
