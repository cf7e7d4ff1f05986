import type { SyntaxNode } from "@lezer/common";
import { memo } from "../support/async.ts";
import { ancestorsOf, partsOf, type Source } from "./source.ts";

const SHAPE_KEYS = /\b(key_blocks|shape_key_add)\b/;
const ACTIVE_OBJECT = /^(\w+)\s*=\s*bpy\.context\.(active_object|object|view_layer\.objects\.active)$/;

/** Among a name's mentions, those that give it a value, each with the offset from which that holds. */
const bindings = new WeakMap<SyntaxNode[], { mention: SyntaxNode; from: number }[]>();

/** The expression that a variable was last given before `node`, by an assignment or a loop. */
function bindingOf(source: Source, name: string, node: SyntaxNode): SyntaxNode | undefined {
  const mentions = source.mentions(name);
  const target = memo(bindings, mentions, () =>
    mentions.flatMap((mention) => {
      const { to, nextSibling, parent } = mention;
      if (parent?.name === "ForStatement") return nextSibling?.name === "in" ? { mention, from: to } : [];
      const isAssigned = parent?.name === "AssignStatement" && nextSibling?.name === "AssignOp";
      return isAssigned ? { mention, from: parent.to } : [];
    }),
  ).findLast(({ from }) => from <= node.from)?.mention;
  return target?.nextSibling?.nextSibling ?? undefined;
}

/** Whether a variable holds a shape key, or a mesh's list of them, at `node`. */
export function holdsShapeKey(source: Source, name: string, node: SyntaxNode): boolean {
  const binding = bindingOf(source, name, node);
  if (!binding) return false;
  const text = source.text(binding);
  return SHAPE_KEYS.test(text) || holdsShapeKey(source, /^\w*/.exec(text)?.[0] ?? "", binding);
}

/** One name for a light and for the object that carries it, which scripts keep in two variables. */
export function ownerName(source: Source, name: string, node: SyntaxNode): string {
  const binding = bindingOf(source, name, node);
  const list = /\bobjects\.new\(/.test(source.text(binding)) ? binding?.getChild("ArgList") : null;
  const data = source.text(list && partsOf(list).at(-1));
  const isLight = /\blights\.new\(/.test(source.text(bindingOf(source, data, node)));
  return (isLight ? data : name).replace(/(?<=.)_data$/, "");
}

/** The variable that receives the object just added by the operator call around `node`, such as `light_add`. */
export function addedAs(source: Source, node: SyntaxNode): string | null {
  const statement = ancestorsOf(node).find(({ name }) => name === "ExpressionStatement");
  if (!/^bpy\.ops\.\w+\.\w+_add\(/.test(source.text(statement))) return null;
  return ACTIVE_OBJECT.exec(source.text(statement?.nextSibling).trim())?.[1] ?? null;
}
