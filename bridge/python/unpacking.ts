import type { SyntaxNode } from "@lezer/common";
import { partsOf, type Source } from "./source.ts";

const SEQUENCES = ["TupleExpression", "ArrayExpression"];

/** The names that a tuple's parts get, as in `w, h = size` or `for x, y in spots`. Null where it is not unpacked. */
export function unpackedAs(source: Source, tuple: SyntaxNode): string[] | null {
  if (!SEQUENCES.includes(tuple.name)) return null;
  const list = tuple.parent && SEQUENCES.includes(tuple.parent.name) ? tuple.parent : null;
  const targets = [...targetsOf(source, tuple, "AssignOp"), ...(list ? targetsOf(source, list, "in") : [])];
  return targets.find((names) => names.length === partsOf(tuple).length) ?? null;
}

/** The names before that operator, in each statement that has the value after it, itself or by its variable. */
function targetsOf(source: Source, value: SyntaxNode, operator: string): string[][] {
  const variable = value.parent?.name === "AssignStatement" ? source.text(value.parent.firstChild) : "";
  return [value, ...source.mentions(variable)].flatMap(({ parent, prevSibling }) => {
    if (!parent || prevSibling?.name !== operator) return [];
    const names = partsOf(parent)
      .filter(({ to, name }) => to <= prevSibling.from && name !== "for")
      .flatMap((part) => (SEQUENCES.includes(part.name) ? partsOf(part) : part));
    return names.length > 1 && names.every(({ name }) => name === "VariableName")
      ? [names.map((name) => source.text(name))]
      : [];
  });
}
