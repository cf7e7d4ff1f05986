import type { SceneValue } from "../../protocol/explanation.ts";
import { type Item, MADE, REMOVED, type Value } from "../../protocol/trace.ts";
import type { TracedScript } from "./traced-script.ts";

/** The kinds that an object can have as its `data`. */
export const OBJECT_DATA = [
  ...["meshes", "curves", "lights", "cameras", "armatures", "lattices", "metaballs"],
  ...["hair_curves", "pointclouds", "volumes"],
];

const NOUNS: Record<string, string> = { meshes: "mesh", key_blocks: "shape key", shape_keys: "shape keys" };

/** Such as `objects["Lamp"].data.energy`. Data that only one object has is named after that object. */
export function pathOf(script: TracedScript, item: Item, property: string | null = ""): string {
  const tail = property === MADE || property === REMOVED ? "" : (property ?? "");
  const own = ({ kind, name }: Item): string => `${kind}[${JSON.stringify(name)}]`;
  if (item.within === null) {
    const [owner, ...others] = item.users?.owners ?? [];
    const way = item.kind === "shape_keys" ? ".data.shape_keys" : OBJECT_DATA.includes(item.kind) && ".data";
    const data = owner !== undefined && others.length === 0 && way;
    return (data ? `objects[${JSON.stringify(owner)}]${data}` : own(item)) + tail;
  }
  const block = pathOf(script, script.blockOf(item));
  // The input that stands in for a Blender 3 one goes by the name that the script knows.
  const input = item.helper && tail.startsWith(".inputs[1]") && /^Blender 3 (.+) \d+$/.exec(item.name)?.[1];
  const isItsNode = ({ helper, within, made }: Item): boolean =>
    !helper && within === item.within && made?.join() === item.made?.join();
  const node = input && [...script.items.values()].find(isItsNode);
  return `${block}.${node ? own(node) + tail.replace("[1]", `["${input}"]`) : own(item) + tail}`;
}

/** Such as "node group". */
export function nounOf({ kind }: Item): string {
  return NOUNS[kind] ?? kind.slice(0, -1).replace("_", " ");
}

export function shown(value: Value): SceneValue {
  return value !== null && typeof value === "object" && !Array.isArray(value) ? value.text : value;
}
