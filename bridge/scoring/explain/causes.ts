import { type Cause, formatValue } from "../../protocol/explanation.ts";
import { type Item, MADE, type Value, type Write } from "../../protocol/trace.ts";
import type { Difference, Traced } from "./changes.ts";
import type { Comparison } from "./comparison.ts";
import { discardedAt, type Edit, lineOfEdit } from "./edits.ts";
import { linesOf } from "./lines.ts";
import { nounOf, pathOf, shown } from "./paths.ts";
import { isNumber, spells, type TracedScript } from "./traced-script.ts";
import { type Facts, listNames, WORDING } from "./wording.ts";

export function cause(reason: keyof typeof WORDING, line: number, facts: Facts): Cause {
  const [kind, sentence, remedy] = WORDING[reason](facts);
  const { otherLine } = facts;
  return {
    kind,
    line,
    message: `${sentence} ${remedy}`,
    remedy,
    ...(otherLine !== undefined && { otherLine }),
  };
}

export interface EditCause {
  edit: Edit;
  cause: Cause;
}

/** All causes that need no render. An edit is reported as having no effect only if none of its writes has one. */
export function findCauses({ comparison, edits, differences }: Traced): EditCause[] {
  const { after } = comparison;
  return edits.flatMap((edit) => {
    const vain = inVainCode(after, edit, edits) ?? inVainWrites(comparison, edit);
    const causes = vain ? [vain] : [...clamped(after, edit), ...shared(comparison, edit, differences)];
    return causes.map((cause) => ({ edit, cause }));
  });
}

function inVainCode(script: TracedScript, edit: Edit, edits: Edit[]): Cause | null {
  const { statement, tokens, isNew, isMoved } = edit;
  if (isMoved) return null;
  const line = lineOfEdit(edit);
  const around = script.around(statement);
  const isCalled = (definition: Edit["statement"]): boolean =>
    script.statements.some((one) => one.ran && script.functionOf(one) === definition);
  const uncalled = [statement, ...around].findLast((one) => one.kind === "function" && !isCalled(one));
  if (uncalled) {
    const isInside = (other: Edit): boolean =>
      !other.isMoved && script.around(other.statement).includes(uncalled);
    return uncalled === statement && edits.some(isInside)
      ? null
      : cause("uncalled", line, { name: uncalled.sets[0] });
  }
  if (!statement.ran) {
    // An edit that did not run is no fault if it is a new guard, or if the other branch was edited too.
    const conditions = around.filter(({ kind }) => kind === "if");
    const isAlongside = (other: Edit): boolean =>
      other.statement.ran &&
      conditions.some((one) => [other.statement, ...script.around(other.statement)].includes(one));
    const condition = conditions.find(({ ran }) => ran);
    return condition && !isNew && !edits.some(isAlongside)
      ? cause("skipped", line, { otherLine: condition.line })
      : null;
  }
  const otherLine = discardedAt(edit);
  if (otherLine !== null) return cause("discarded", line, { otherLine });
  const isConstant = statement.kind === "assignment" && !statement.tokens.some(([text]) => text === "<Call");
  const [name, ...others] = statement.sets;
  if (!isConstant || !name || others.length > 0 || statement.mutates.length > 0 || !tokens.some(isNumber))
    return null;
  // A class's attribute is read by its name alone, and any variable through `globals()`.
  const isRead = script.statements.some(
    (one) =>
      one.ran &&
      one !== statement &&
      one.tokens.some(([text]) => [name, `"${name}`, "globals", "locals"].includes(text)),
  );
  return isRead ? null : cause("unread", line, { name });
}

function inVainWrites(comparison: Comparison, edit: Edit): Cause | null {
  const script = comparison.after;
  if (edit.possible.some((one) => one.fate === null && !changesNothing(comparison, one))) return null;
  const write = mostTelling(
    edit,
    edit.own.filter((one) => one.fate !== null && !endsAsWritten(script, one)),
  );
  return write ? causeOfFate(script, edit, write) : null;
}

export function causeOfFate(script: TracedScript, edit: Edit, write: Write): Cause | null {
  if (!write.fate) return null;
  const { reason, name, stack } = write.fate;
  const otherLine = stack?.length
    ? linesOf(script, { stack, value: finalValue(script, write) }).line
    : undefined;
  return cause(reason, lineOfEdit(edit, write), { ...factsOf(script, write), name, otherLine });
}

function clamped(script: TracedScript, edit: Edit): Cause[] {
  const write = mostTelling(
    edit,
    edit.own.filter(({ limit, fate }) => limit !== null && fate === null),
  );
  if (!write) return [];
  const values = { value: formatValue(shown(write.value)), limit: formatValue(write.limit) };
  return [cause("clamped", lineOfEdit(edit, write), { ...factsOf(script, write), ...values })];
}

/** Reported only if the script reached the data through one object. Naming a material directly means all its users. */
function shared(comparison: Comparison, edit: Edit, differences: Difference[]): Cause[] {
  const { after, newWrites } = comparison;
  const blockOf = (write: Write): Item => after.blockOf(itemOf(after, write));
  const isNewObject = ({ kind, id }: Item): boolean =>
    kind === "objects" && comparison.sharedId(id).startsWith("new ");
  const counting = edit.own.filter(
    (write) =>
      write.via !== null &&
      write.fate === null &&
      differences.some(({ block }) => block === blockOf(write).id),
  );
  const write = mostTelling(edit, counting);
  if (!write) return [];
  const meant = new Set([
    ...newWrites.filter((other) => blockOf(other) === blockOf(write)).map(({ via }) => via),
    ...[...after.items.values()].filter(isNewObject).map(({ name }) => name),
  ]);
  const others = blockOf(write).users?.owners.filter((name) => !meant.has(name)) ?? [];
  if (others.length === 0) return [];
  return [cause("shared", lineOfEdit(edit, write), { ...factsOf(after, write), name: listNames(others) })];
}

/** The write that says most about an edit: one that stores its literal, or at least a value. */
export function mostTelling({ tokens }: Edit, writes: Write[]): Write | undefined {
  const isLiteral = ({ value }: Write): boolean =>
    tokens.some((token) => isNumber(token) && spells(token, value));
  return writes.find(isLiteral) ?? writes.find(({ path }) => path !== MADE) ?? writes[0];
}

export function itemOf(script: TracedScript, { item }: Write): Item {
  const found = script.items.get(item);
  if (!found) throw new Error(`A trace has a write to ${item}, which it does not list.`);
  return found;
}

export function factsOf(script: TracedScript, write: Write): Facts {
  const item = itemOf(script, write);
  const block = script.blockOf(item);
  return { path: pathOf(script, item, write.path), block: `${nounOf(block)} "${block.name}"` };
}

function finalValue(script: TracedScript, write: Write): Write["value"] {
  return partOf(itemOf(script, write).values[write.path ?? ""] ?? null, write);
}

function partOf(value: Value, { index }: Write): Value {
  return Array.isArray(value) ? (value[index ?? 0] ?? null) : value;
}

/** One number of a vector, which the earlier script leaves with the same value. */
function changesNothing(comparison: Comparison, write: Write): boolean {
  const { before, after } = comparison;
  if (write.index === null || write.path === null || write.isRead) return false;
  const old =
    before.items.get(comparison.sharedId(write.item))?.values[write.path] ??
    itemOf(after, write).was[write.path];
  if (old === undefined) return false;
  const earlier = comparison.keyOf(partOf(old, write), before);
  return [write.value, finalValue(after, write)].every((value) => comparison.keyOf(value, after) === earlier);
}

/** Being overwritten with the same value does no harm. */
function endsAsWritten(script: TracedScript, write: Write): boolean {
  const keyOf = (value: Write["value"]): string =>
    JSON.stringify(value && typeof value === "object" && "key" in value ? value.key : value);
  return write.fate?.reason === "overwritten" && keyOf(finalValue(script, write)) === keyOf(write.value);
}
