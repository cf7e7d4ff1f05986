import type { SyntaxNode } from "@lezer/common";
import { ancestorsOf, partsOf, type Source } from "./source.ts";

/** A function with more statements than this, called once, is the script's body and no helper. */
const HELPER_STATEMENTS = 8;
const HANDS_ON = /^(ArgList|(Assign|Update)Statement|(Tuple|Array|Dictionary)Expression)$/;

export interface Argument {
  keyword: string | null;
  value: SyntaxNode;
}

export function argumentsOf(source: Source, list: SyntaxNode): Argument[] {
  const parts = partsOf(list);
  return parts.flatMap((value, i) => {
    if (value.name === "AssignOp" || parts[i + 1]?.name === "AssignOp") return [];
    return { keyword: parts[i - 1]?.name === "AssignOp" ? source.text(parts[i - 2]) : null, value };
  });
}

/** The name of a positional argument, where the script defines the function. */
export function positionalName(source: Source, callee: string, index: number): string | null {
  const definition = definitionOf(source, callee);
  return definition ? (positionalNames(source, definition)[index] ?? null) : null;
}

/** Where a function of the script hands a parameter on as it is: not as an index, an operand or a condition. */
export function usesOfParameter(source: Source, callee: string, parameter: string): SyntaxNode[] {
  const body = definitionOf(source, callee)?.getChild("Body");
  if (!body) return [];
  return source
    .mentions(parameter)
    .filter((use) => use.from >= body.from && use.to <= body.to && handsOn(use));
}

/** Where the variable of an assignment is first handed on. Empty if it never is. */
export function usesAfter(source: Source, assignment: SyntaxNode): SyntaxNode[] {
  const mentions = source.mentions(source.text(assignment.firstChild));
  return [mentions.find((use) => use.from > assignment.to && handsOn(use)) ?? []].flat();
}

function handsOn({ parent, nextSibling }: SyntaxNode): boolean {
  const isTarget = nextSibling?.name === "AssignOp" || nextSibling?.name === "UpdateOp";
  // The 1 in `colour + (1,)` is only its alpha.
  const isExtended = nextSibling?.name === "ArithOp" && nextSibling.nextSibling?.name === "TupleExpression";
  return isExtended || (!isTarget && HANDS_ON.test(parent?.name ?? ""));
}

function definitionOf(source: Source, callee: string): SyntaxNode | null {
  return source.mentions(callee).find(({ parent }) => parent?.name === "FunctionDefinition")?.parent ?? null;
}

function positionalNames(source: Source, definition: SyntaxNode): string[] {
  const list = definition.getChild("ParamList");
  const parts = list ? partsOf(list) : [];
  const star = parts.findIndex((part) => source.text(part).startsWith("*"));
  return (star < 0 ? parts : parts.slice(0, star))
    .filter((part, i) => part.name === "VariableName" && parts[i - 1]?.name !== "AssignOp")
    .map((part) => source.text(part));
}

/** Whether a node is in a function that nothing uses, in one that serves the rest of the script, or neither. */
export function roleOf(source: Source, node: SyntaxNode): "unused" | "helper" | "body" {
  const definition = ancestorsOf(node).findLast(({ name }) => name === "FunctionDefinition");
  if (!definition || definition.parent?.parent?.name === "ClassDefinition") return "body";
  const uses = source
    .mentions(source.text(definition.getChild("VariableName")))
    .filter(({ from }) => from < definition.from || from >= definition.to);
  if (uses.length === 0) return "unused";
  // Node graph builders are handed to Infinigen, or called with nothing.
  const calls = uses.filter(({ nextSibling }) => nextSibling?.name === "ArgList");
  const passed = calls.some(({ nextSibling }) => nextSibling && partsOf(nextSibling).length > 0);
  if (!passed || positionalNames(source, definition)[0] === "nw") return "body";
  const statements = definition.getChild("Body")?.getChildren("Statement").length ?? 0;
  return calls.length > 1 || statements <= HELPER_STATEMENTS ? "helper" : "body";
}
