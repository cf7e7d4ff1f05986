import type { SyntaxNode } from "@lezer/common";
import { addedAs, holdsShapeKey, ownerName } from "./aliases.ts";
import { argumentsOf, positionalName, usesAfter, usesOfParameter } from "./functions.ts";
import { ancestorsOf, partsOf, type Source } from "./source.ts";
import { unpackedAs } from "./unpacking.ts";

/** What the code around a literal says about it. */
export interface Context {
  /** The variable, keyword, socket or shape key that receives it. Null for a bare operand. */
  name: string | null;
  /** The object, node or function that it belongs to. */
  group: string | null;
  /** The calls and attributes on the way from the literal to its name, for telling its kind. */
  via: string[];
  /** Where the literal is an argument of one of the script's own functions: what the body does with it. */
  uses: Context[];
}

/** Calls that hand their argument on, so that the name lies further out. */
const WRAPPERS =
  /^(vector|euler|color|array|tuple|list|float|int|radians|deg2rad|(log_)?uniform|sample_range|normal|u|n)$/i;
const EMPTY_NAMES = /^(value|default_value|val|v|amount)$/;

/** Maximum number of nested calls through which an argument is followed. This also ends recursion. */
const DEEPEST_CALL = 3;

export function contextOf(source: Source, literal: SyntaxNode, depth = 0): Context {
  const context: Context = { name: null, group: null, via: [], uses: [] };
  let child = literal;
  let searching = true;
  for (const parent of ancestorsOf(literal)) {
    if (parent.name === "ArgList") {
      const call = readCall(source, parent, child);
      if (searching) {
        context.via.push(call.callee);
        context.name ??= call.name;
        const uses = call.name && depth < DEEPEST_CALL ? usesOfParameter(source, call.callee, call.name) : [];
        context.uses = uses.map((use) => contextOf(source, use, depth + 1));
        searching = context.name === null && WRAPPERS.test(call.callee);
      }
      if (!searching) context.group ??= call.subject;
    } else if (parent.name === "AssignStatement" || parent.name === "UpdateStatement") {
      const target = readTarget(source, parent, child);
      if (searching && context.name === null) {
        context.via.push(...target.via);
        // A triple such as `OAK = (0.4, 0.2, 0.1)` shows what it is only where it is used.
        if (child === literal && depth === 0 && partsOf(literal).length >= 3)
          context.uses = usesAfter(source, parent).map((use) => contextOf(source, use, depth + 1));
        return {
          ...context,
          name: target.name,
          group: context.group ?? target.group ?? scope(source, parent),
        };
      }
      context.group ??= target.group ?? target.name?.replace(/_data$/, "") ?? null;
    } else if (searching) {
      const key = keyBefore(source, parent, child);
      // In `for name, width, depth in [("Leg", 0.1, 0.4)]`, each number has a name of its own, in the group Leg.
      const parts = partsOf(parent);
      const own =
        child === literal && unpackedAs(source, parent)?.[parts.findIndex(({ from }) => from === child.from)];
      if (own) Object.assign(context, { name: own, group: source.string(parts[0]) });
      else if (context.name === null) context.name = key;
      else context.group ??= key;
    }
    child = parent;
  }
  const group =
    context.group ?? addedAs(source, literal) ?? scope(source, literal) ?? context.via.at(-1) ?? null;
  // `pose("Smile", value=0.5)` reads better as Smile than as Value.
  if (context.group && EMPTY_NAMES.test(context.name ?? "")) {
    return { ...context, name: context.group, group: context.via.at(-1) ?? null };
  }
  return { ...context, group };
}

function readCall(source: Source, list: SyntaxNode, argument: SyntaxNode) {
  const callee = /\w*$/.exec(source.text(list.prevSibling))?.[0] ?? "";
  const all = argumentsOf(source, list);
  const index = all.findIndex(({ value }) => value.from === argument.from);
  const addsStop = source.text(list.prevSibling).endsWith(".elements.new");
  const name = addsStop ? "element position" : (all[index]?.keyword ?? positionalName(source, callee, index));
  const titled = all.find(({ keyword }) => keyword === "name") ?? (all[0]?.keyword ? undefined : all[0]);
  const title = titled?.value.from === argument.from ? null : source.string(titled?.value);
  // A node type, an operation or a new datablock's name says less than the variable that takes the result.
  const kept = callee === "new" && list.parent?.parent?.name === "AssignStatement";
  if (title && !kept && !/^[A-Z_]+$|Node[A-Z]/.test(title)) return { callee, name, subject: title };
  const actsOn = /^(obj|object|ob|light|target)/.test(positionalName(source, callee, 0) ?? "");
  const first = all[0]?.value;
  return { callee, name, subject: actsOn && first?.name === "VariableName" ? source.text(first) : null };
}

/** The dictionary key, parameter name or preceding string that `child` is the value of. */
function keyBefore(source: Source, parent: SyntaxNode, child: SyntaxNode): string | null {
  const before = partsOf(parent).filter(({ to }) => to <= child.from);
  if (parent.name === "ParamList") return source.text(before.findLast(({ name }) => name === "VariableName"));
  if (parent.name === "TupleExpression") return source.string(before.at(-1));
  if (parent.name !== "DictionaryExpression") return null;
  const key = before.at(-2);
  return key?.name === "Number" ? `Input ${source.text(key)}` : source.string(key);
}

/** Reads `a.b["c"].d = ...` as the name d in the group c. */
function readTarget(source: Source, statement: SyntaxNode, value: SyntaxNode): Omit<Context, "uses"> {
  const parts = partsOf(statement).filter(({ name }) => name !== "TypeDef");
  const operator = parts.findLastIndex(({ name }) => name === "AssignOp" || name === "UpdateOp");
  const position = parts.findIndex(({ from }) => from === value.from) - operator - 1;
  const target = parts[parts.length === 2 * operator + 1 ? position : 0];
  const steps = [...source.text(target).matchAll(/(\w+)(?:\[\s*(?:["']([^"']*)["']|(\d+))\s*\])?/g)].map(
    ([, word = "", key, index]) => ({ word, key, title: key ?? indexed(word, index) }),
  );
  const via = steps.map(({ word }) => word);
  if (via.at(-1) === "value" && holdsShapeKey(source, via[0] ?? "", statement)) via.unshift("key_blocks");
  const telling = steps.filter(({ word }, i) => i === 0 || !(EMPTY_NAMES.test(word) || word === "data"));
  const last = telling.pop();
  const owner = telling.findLast(({ key }) => key !== undefined) ?? telling[0];
  const stop = telling.find(({ word }) => word === "elements" || word === "points");
  const axisOf = /^[xyz]$/.test(last?.word ?? "") && telling.length > 1 ? telling.at(-1) : undefined;
  const name = [stop?.title, axisOf?.title, last?.title].filter(Boolean).join(" ");
  const title = owner?.title ?? (last?.key === undefined ? null : last.word);
  const group = title !== null && title === steps[0]?.word ? ownerName(source, title, statement) : title;
  return { name: name || null, group, via };
}

function indexed(word: string, index: string | undefined): string {
  return index === undefined ? word : `${word.replace(/s$/, "")} ${index}`;
}

function scope(source: Source, node: SyntaxNode): string | null {
  const definition = ancestorsOf(node).find(({ name }) => name === "FunctionDefinition");
  return definition ? source.text(definition.getChild("VariableName")) : null;
}

/** `baseColor`, `base_color` and `Base Color` all give "base color". */
export function wordsOf(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[\s_]+/g, " ")
    .trim()
    .toLowerCase();
}
