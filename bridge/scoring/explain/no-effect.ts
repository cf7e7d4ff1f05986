import { editedLines } from "../../analysis/edited-lines.ts";
import { type Cause, type Change, formatValue, type SceneValue } from "../../protocol/explanation.ts";
import { cause, causeOfFate, type EditCause, factsOf, itemOf, mostTelling } from "./causes.ts";
import type { Difference, Traced } from "./changes.ts";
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

/** Those that come from the edit's line. */
export function changesOf({ differences }: Traced, edit: Edit): Difference[] {
  const line = lineOfEdit(edit);
  return differences.filter(({ change }) => (change.editLine ?? change.line) === line);
}

const isKeyframe = ({ item }: Difference): boolean => item.kind === "actions";

function isOnlyAlpha({ path, before, after }: Change): boolean {
  const rgb = (value: SceneValue) => Array.isArray(value) && value.length === 4 && value.slice(0, 3).join();
  return /colou?r"\]$/i.test(path) && rgb(before) !== false && rgb(before) === rgb(after);
}

function whatIsKnown(traced: Traced, edit: Edit): Cause | null {
  const {
    comparison: { after },
    differences,
  } = traced;
  const counting = edit.own.filter(({ fate }) => fate === null);
  const changeOf = (write: (typeof counting)[number]) =>
    differences.find(({ change }) => change.path === factsOf(after, write).path)?.change;
  // A write to something that is gone might have been used. The picture shows that it was not.
  const kept = edit.own.filter((one) => itemOf(after, one).removed === null);
  const lost = kept.every(({ fate }) => fate !== null) && mostTelling(edit, kept);
  if (lost) return causeOfFate(after, edit, lost);
  const own = changesOf(traced, edit);
  if (own.some(isKeyframe) && !own.some((one) => !isKeyframe(one) && one.item.kind !== "scenes"))
    return cause("other-frames", lineOfEdit(edit), {});
  const write = mostTelling(edit, counting.filter(changeOf)) ?? mostTelling(edit, counting);
  if (!write) return null;
  const [line, facts, change] = [lineOfEdit(edit, write), factsOf(after, write), changeOf(write)];
  if (write.bake) return cause("baked", line, { ...facts, name: write.bake });
  if (change && isOnlyAlpha(change)) return cause("alpha", line, facts);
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
  if (!comparison.hasDeletions) return cause("only-layout", [...editedLines(script, against)][0] ?? 1, {});
  const kept = new Set(comparison.earlier.values());
  const gone = comparison.before.statements.findIndex((statement) => !kept.has(statement));
  const { statements } = comparison.after;
  return cause("deletion", (statements[gone] ?? statements.at(-1))?.line ?? 1, {
    value: String(comparison.before.statements[gone]?.line),
  });
}
