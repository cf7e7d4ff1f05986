import type { SyntaxNode } from "@lezer/common";
import { InputError } from "../support/errors.ts";
import { isBookkeeping, isBookkeepingFlag } from "./bookkeeping.ts";
import { optionsFor } from "./choices.ts";
import { type Context, contextOf, wordsOf } from "./context.ts";
import { roleOf } from "./functions.ts";
import { type Quantity, quantityOf, rangeOf } from "./quantities.ts";
import { partsOf, Source } from "./source.ts";
import { unpackedAs } from "./unpacking.ts";

/** Offsets into the script, in UTF-16 units as JavaScript and CodeMirror count them. */
export interface Span {
  from: number;
  to: number;
}

interface Located {
  label: string;
  /** The object, node or function that it belongs to. */
  group: string | null;
  /** False for a bare operand, such as the 0.72 in `radius * 0.72`, whose label is a guess. */
  named: boolean;
  /** From 1. */
  line: number;
  /** One for each literal. */
  spans: Span[];
}

export interface NumericParameter extends Located {
  /** A colour has three values (linear RGB; alpha is left alone), an angle one or three, a vector two to four. */
  kind: "number" | "count" | "angle" | "colour" | "vector";
  value: number[];
  quantity: Quantity;
  /** The names of a tuple's parts, where the script unpacks it. */
  parts?: string[];
  /** For a slider; not a limit. */
  range: [number, number];
}

export type Parameter =
  | NumericParameter
  | (Located & { kind: "boolean"; value: boolean })
  | (Located & { kind: "choice"; value: string; options: string[] });

export interface Change {
  parameter: Parameter;
  value: Parameter["value"];
}

/**
 * The literals of a script that someone might tune, in source order. Plain JSON.
 *
 *     const [energy] = findParameters("lamp.data.energy = 40.0"); // Energy, in the group Lamp
 *     setParameters("lamp.data.energy = 40.0", [{ parameter: energy, value: [55] }]);
 */
export function findParameters(script: string): Parameter[] {
  const source = new Source(script);
  const visit = (node: SyntaxNode): Parameter[] => {
    if (isBookkeeping(source, node)) return [];
    const numbers = numbersIn(source, node);
    if (!numbers && node.name !== "Boolean" && node.name !== "String") return partsOf(node).flatMap(visit);
    const role = roleOf(source, node);
    if (role === "unused") return [];
    const context = contextOf(source, node);
    const parameter = numbers ? numeric(source, node, numbers, context) : discrete(source, node, context);
    return parameter && (role === "body" || isDeliberate(parameter)) ? [parameter] : [];
  };
  return visit(source.root);
}

/** Rewrites literals, and nothing else. The parameters must have been found in this very script. */
export function setParameters(script: string, changes: Change[]): string {
  const edits = new Map<number, Span & { text: string }>();
  for (const change of changes) {
    for (const [i, span] of change.parameter.spans.entries()) {
      edits.set(span.from, { ...span, text: literalFor(change, i, script.slice(span.from, span.to)) });
    }
  }
  const inOrder = [...edits.values()].sort((a, b) => a.from - b.from);
  const pieces = inOrder.map(({ from, text }, i) => script.slice(inOrder[i - 1]?.to, from) + text);
  return pieces.join("") + script.slice(inOrder.at(-1)?.to);
}

function literalFor({ parameter, value }: Change, index: number, old: string): string {
  if (parameter.kind === "boolean" && typeof value === "boolean") return value ? "True" : "False";
  if (parameter.kind === "choice" && typeof value === "string" && parameter.options.includes(value)) {
    return `${old[0]}${value}${old[0]}`;
  }
  const number = Array.isArray(value) && value.length === parameter.spans.length ? value[index] : undefined;
  if (!("quantity" in parameter) || number === undefined || !Number.isFinite(number)) {
    throw new InputError(
      `${JSON.stringify(value)} is no value for the ${parameter.kind} ${parameter.label}.`,
    );
  }
  if (number === parameter.value[index]) return old;
  const text = String(parameter.kind === "count" ? Math.round(number) : withoutRoundoff(number));
  return isWhole(text) && !isWhole(old) ? `${text}.0` : text;
}

/** 0.1 + 0.2 is written as 0.3, but no digit that means something is lost. */
function withoutRoundoff(number: number): number {
  const short = Number(number.toPrecision(12));
  return Math.abs(short - number) <= 4 * Number.EPSILON * Math.abs(number) ? short : number;
}

function isWhole(literal: string): boolean {
  return !/[.e]/i.test(literal);
}

/** The literals of a number, or of a tuple or list of two to four numbers. */
function numbersIn(source: Source, node: SyntaxNode): SyntaxNode[] | null {
  if (source.number(node) !== null) return [node];
  if (node.name !== "TupleExpression" && node.name !== "ArrayExpression") return null;
  const parts = partsOf(node);
  const plain = parts.length >= 2 && parts.length <= 4 && parts.every((part) => source.number(part) !== null);
  return plain ? parts : null;
}

function numeric(
  source: Source,
  node: SyntaxNode,
  literals: SyntaxNode[],
  context: Context,
): Parameter | null {
  const whole = literals.every((literal) => isWhole(source.text(literal)));
  const operand = node.parent?.name === "BinaryExpression";
  // The 2 in `width / 2` is arithmetic, and in `for side in (-1, 1)` the numbers are cases.
  if (whole && (operand || node.prevSibling?.name === "in")) return null;
  const values = literals.map((literal) => source.number(literal) ?? 0);
  const usedAsCount =
    isIntegerSocket(source, node) ||
    source
      .mentions(context.name ?? "")
      .some(({ parent }) => parent?.name === "ArgList" && source.text(parent.prevSibling) === "range");
  const quantity = operand ? "other" : quantityOf(context, { values, whole, usedAsCount });
  const length = quantity === "colour" ? 3 : values.length;
  const value = values.slice(0, length);
  const parts = unpackedAs(source, node);
  return {
    ...locate(source, literals.slice(0, length), context, !operand),
    kind: kindOf(quantity, length),
    value,
    quantity,
    ...(parts && { parts }),
    range: rangeOf(quantity, value),
  };
}

/** Infinigen declares a group's input as `("NodeSocketInt", "Petals", 5)`. */
function isIntegerSocket(source: Source, { parent }: SyntaxNode): boolean {
  const type = parent?.name === "TupleExpression" ? source.string(partsOf(parent)[0]) : null;
  return type?.startsWith("NodeSocketInt") ?? false;
}

function kindOf(quantity: Quantity, length: number): NumericParameter["kind"] {
  if (quantity === "colour") return "colour";
  if (quantity === "radians" || quantity === "degrees") return "angle";
  if (quantity === "count" || quantity === "level" || quantity === "seed") return "count";
  return length > 1 ? "vector" : "number";
}

function discrete(source: Source, node: SyntaxNode, context: Context): Parameter | null {
  const located = locate(source, [node], context, true);
  if (node.name === "Boolean") {
    if (context.name === null || isBookkeepingFlag(context.name)) return null;
    return { ...located, kind: "boolean", value: source.text(node) === "True" };
  }
  const value = source.string(node) ?? "";
  const options = optionsFor(context, value);
  return (
    options && { ...located, label: context.name ? located.label : "Type", kind: "choice", value, options }
  );
}

function locate(source: Source, literals: SyntaxNode[], context: Context, direct: boolean): Located {
  const title = (name: string) => wordsOf(name).replace(/^./, (letter) => letter.toUpperCase());
  // `tilt(chair, degrees=90)` reads better as Tilt than as Degrees.
  const callee = context.via[0]?.replace(/^set_/, "");
  const name = /^(degrees|radians)$/.test(context.name ?? "") ? callee : undefined;
  return {
    label: title(name ?? context.name ?? callee ?? "") || "Value",
    group: title(context.group ?? "") || null,
    named: direct && context.name !== null,
    line: source.line(literals[0] ?? source.root),
    spans: literals.map(({ from, to }) => ({ from, to })),
  };
}

/** In a helper, only a named number other than 0 and 1 is taken for a design decision. */
function isDeliberate(parameter: Parameter): boolean {
  return (
    parameter.named && "quantity" in parameter && parameter.value.some((v) => v !== 0 && Math.abs(v) !== 1)
  );
}
