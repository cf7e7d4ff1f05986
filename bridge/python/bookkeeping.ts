import type { SyntaxNode } from "@lezer/common";
import { partsOf, type Source } from "./source.ts";

const SKIPPED = new Set([
  ...["Subscript", "FormatString", "ContinuedString", "Decorator", "TypeDef", "LiteralPattern"],
  ...["AssertStatement", "RaiseStatement", "ImportStatement", "DeleteStatement"],
]);
/** Comparisons and powers. In front of `**`, a new minus sign would also bind wrongly. */
const SKIPPED_OPERATORS = /^(\*\*|[<>]=?|[=!]=|in|not|is|<<|>>|[&|^])$/;
/** A longer list is data, such as the vertices of a mesh. */
const LONGEST_LIST = 100;
const BOOKKEEPING_CALLS =
  /(^|\.)(print|round|enumerate|isinstance|len|exit|sleep|pop|insert|get|remove|select_set|select_all|mode_set|transform_apply)$/;
/** Generated scripts add a ramp stop at 0 and position it afterwards, so that 0 is no setting. */
const PLACEHOLDER_STOP = /\.(points\.new\(.*|elements\.new\(0(\.0*)?\))$/s;
const RENDER_SETTINGS = /\.(render|cycles|eevee|preferences)\./;
const BOOKKEEPING_FLAGS =
  /^(is_active_output|use_nodes|do_unlink|enter_editmode|use_global|singleton|exist_ok|reverse|verbose|debug|rand)$/;

/** Whether nothing under this node is a setting of the scene: indices, conditions, messages, render settings. */
export function isBookkeeping(source: Source, node: SyntaxNode): boolean {
  if (SKIPPED.has(node.name) || node.type.isError) return true;
  if (node.parent?.name === "DictionaryExpression" && node.nextSibling?.name === ":") return true;
  if (node.parent?.name === "MemberExpression" && node.name === "Number") return true;
  if (["if", "elif", "while"].includes(node.prevSibling?.name ?? "")) return true;
  // The third argument of NumPy's draws is the shape of the result.
  if (
    node.parent?.name === "ArgList" &&
    /\b(uniform|normal|randint)$/.test(source.text(node.parent.prevSibling))
  ) {
    if (partsOf(node.parent).findIndex(({ from }) => from === node.from) >= 2) return true;
  }
  if (/^(Array|Tuple)Expression$/.test(node.name)) return partsOf(node).length > LONGEST_LIST;
  const first = node.firstChild;
  if (node.name === "BinaryExpression") return SKIPPED_OPERATORS.test(source.text(first?.nextSibling));
  if (node.name === "CallExpression")
    return BOOKKEEPING_CALLS.test(source.text(first)) || PLACEHOLDER_STOP.test(source.text(node));
  if (node.name !== "AssignStatement") return false;
  // A location of two numbers is a node's place in the editor.
  return RENDER_SETTINGS.test(source.text(first)) || /\.location\s*=[^,]+,[^,]+$/.test(source.text(node));
}

export function isBookkeepingFlag(name: string): boolean {
  return BOOKKEEPING_FLAGS.test(name);
}
