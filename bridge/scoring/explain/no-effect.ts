import { editedLines } from "../../analysis/edited-lines.ts";
import { type Cause, formatValue } from "../../protocol/explanation.ts";
import { cause, type EditCause, factsOf, itemOf, mostTelling } from "./causes.ts";
import type { Traced } from "./changes.ts";
import type { Comparison } from "./comparison.ts";
import { type Edit, lineOfEdit } from "./edits.ts";
import { shown } from "./paths.ts";
import { isNumber } from "./traced-script.ts";
import { listNames } from "./wording.ts";

/** For a script that changed no pixel: `found`, and a cause for each edit that lacks one. Never none at all. */
export function explainNoEffect(
  [script, against]: [after: string, before: string],
  traced: Traced,
  found: EditCause[],
  restored: string[],
): Cause[] {
  const told = found.filter(({ cause }) => cause.kind !== "shared");
  const more = traced.edits
    .filter((edit) => !told.some((one) => one.edit === edit))
    .flatMap((edit) => withoutEffect(traced, edit) ?? [])
    // A line that undoes another edit has that effect.
    .filter(({ cause }) => !told.some((one) => [one.cause.line, one.cause.otherLine].includes(cause.line)));
  const causes = [...found, ...more].map(({ cause }) => cause);
  const isSilent = told.length + more.length === 0 && script !== against;
  return isSilent ? [...causes, lastResort(script, against, traced, restored)] : causes;
}

function hasDeletions({ before, earlier }: Comparison): boolean {
  return earlier.size < before.statements.length;
}

/** For an edit that only sets what scoring puts back. */
export function putBack({ after }: Comparison, edit: Edit, restored: string[]): EditCause | null {
  const [write] = edit.own;
  const isRestored = edit.possible.every(
    (one) =>
      itemOf(after, one).kind === "scenes" &&
      restored.some((name) => `${one.path}.`.includes(`.${name.split(".").at(-1)}.`)),
  );
  return write && isRestored
    ? { edit, cause: cause("put-back", lineOfEdit(edit, write), { name: factsOf(after, write).path }) }
    : null;
}

/** What is known of an edit that wrote to the scene, changed no pixel, and has none of the sure causes. */
export function withoutEffect(traced: Traced, edit: Edit): EditCause | null {
  const known = whatIsKnown(traced, edit);
  return known && { edit, cause: known };
}

function whatIsKnown({ comparison: { after }, differences }: Traced, edit: Edit): Cause | null {
  const counting = edit.own.filter(({ fate }) => fate === null);
  const changeOf = (write: (typeof counting)[number]) =>
    differences.find(({ change }) => change.path === factsOf(after, write).path)?.change;
  const write = mostTelling(edit, counting.filter(changeOf)) ?? mostTelling(edit, counting);
  if (!write) return null;
  const [line, facts, change] = [lineOfEdit(edit, write), factsOf(after, write), changeOf(write)];
  if (write.bake) return cause("baked", line, { ...facts, name: write.bake });
  if (change) {
    const values = { was: formatValue(change.before), value: formatValue(change.after) };
    return cause(change.before === null ? "unseen-addition" : "unseen-change", line, { ...facts, ...values });
  }
  const value = itemOf(after, write).values[write.path ?? ""];
  return value === undefined
    ? cause("no-value", line, {})
    : cause("same-value", line, { ...facts, value: formatValue(shown(value)) });
}

/** For an edit that wrote nothing to the scene. */
function lastResort(script: string, against: string, traced: Traced, restored: string[]): Cause {
  const { comparison, edits } = traced;
  const edit = edits.find(({ tokens }) => tokens.some(isNumber)) ?? edits[0];
  if (edit) {
    const reason = restored.length > 0 ? "put-back" : "no-value";
    return cause(reason, lineOfEdit(edit), { name: listNames(restored) });
  }
  if (!hasDeletions(comparison)) return cause("only-layout", [...editedLines(script, against)][0] ?? 1, {});
  const kept = new Set(comparison.earlier.values());
  const gone = comparison.before.statements.findIndex((statement) => !kept.has(statement));
  const { statements } = comparison.after;
  return cause("deletion", (statements[gone] ?? statements.at(-1))?.line ?? 1, {
    value: String(comparison.before.statements[gone]?.line),
  });
}
