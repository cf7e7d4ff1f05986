import { groupBy } from "../../analysis/align.ts";
import type { SceneValue } from "../../protocol/explanation.ts";
import { type Item, MADE, type Value } from "../../protocol/trace.ts";
import type { Scene } from "../scene.ts";
import { compareTraces, type Difference } from "./changes.ts";
import type { Comparison } from "./comparison.ts";
import { linesOf } from "./lines.ts";
import { nounOf, pathOf, shown } from "./paths.ts";
import { type TraceOptions, traceScript } from "./trace.ts";

/** Only the product of the two shows. */
export interface Emission {
  color: number[];
  power: number;
}

export interface Entry {
  path: string;
  start: SceneValue;
  value: SceneValue;
  /** For a value in words: equal where two scripts mean the same, whatever they call the things that they add. */
  meaning: string;
  line: number | null;
  /** For a colour or power of a light or shader: its key in `emissions`. */
  emitter?: string;
  /** A value of something new, which the script left at Blender's default. */
  isDefault?: boolean;
}

export interface Values {
  /** By a key that names the value alike for every script of the task. */
  entries: Record<string, Entry>;
  emissions: Record<string, { start: Emission | null; now: Emission }>;
}

/** A new object, material, node or modifier. The entry with the empty key stands for the thing itself. */
export interface Addition extends Values {
  /** Equal for things of one kind in one place, such as the lights of the scene or a material's Math nodes. */
  family: string;
}

/** How the scene that a script leaves differs from the start's. */
export interface ScriptValues extends Values {
  additions: Addition[];
}

/** The pose stands for these, and a collection is no part of what an object looks like. */
const PLACING = /^\.(location|scale|rotation_.*|delta_.*|parent.*|matrix_.*|users_collection)$/;
const SOCKETS = (prefix: string) => [`.inputs["${prefix}Color"]`, `.inputs["${prefix}Strength"]`];
/** By the type of node: the paths of its colour and its power. */
const NODE_FACTORS: Record<string, string[]> = {
  Emission: SOCKETS(""),
  Background: SOCKETS(""),
  "Principled BSDF": SOCKETS("Emission "),
};

export async function valuesOfScript(
  scene: Scene,
  script: string,
  options: TraceOptions,
): Promise<ScriptValues> {
  const [start, later] = await Promise.all([
    traceScript(scene, scene.task.startScript, options),
    traceScript(scene, script, options),
  ]);
  const { comparison, differences } = compareTraces(start, later);
  const found: ScriptValues = { entries: {}, emissions: {}, additions: [] };
  const readAddition = additionReader(comparison);
  for (const difference of differences) {
    if (difference.property === MADE) found.additions.push(readAddition(difference));
    else addChanged(found, comparison, difference);
  }
  return found;
}

function addChanged(
  found: Values,
  comparison: Comparison,
  { key, item, property, value, change }: Difference,
) {
  const { path, before: start, after, line } = change;
  const entry: Entry = { path, start, value: after, meaning: meaningOf(comparison, value), line };
  found.entries[key] = entry;
  if (!factorsOf(item).includes(property)) return;
  const isLater = comparison.after.items.get(item.id) === item;
  const id = isLater ? comparison.sharedId(item.id) : item.id;
  const [old, now] = [comparison.before.items.get(id), isLater ? item : undefined];
  // A trace leaves out what its script did not touch.
  const [from, to] = [
    { ...now?.was, ...old?.values },
    { ...old?.was, ...now?.values },
  ];
  const emission = emissionOf(item, to);
  if (!emission) return;
  entry.emitter = id;
  found.emissions[id] = { start: emissionOf(item, from), now: emission };
}

function additionReader(comparison: Comparison): (difference: Difference) => Addition {
  const { after } = comparison;
  const living = [...after.items.values()].filter(({ removed, helper }) => removed === null && !helper);
  const members = groupBy(living, ({ within }) => within);
  const writes = new Map(after.writes.map((write) => [`${write.item} ${write.path}`, write]));

  /** The item and what belongs to it, each by a key that leaves its name out. */
  const partsOf = (item: Item, key: string): [string, Item][] => {
    const { ".data": reference } = item.values;
    const data = isWords(reference) ? after.items.get(reference.key[0] ?? "") : undefined;
    const alike = groupBy(members.get(item.id) ?? [], ({ kind, type }) => `${kind} ${type}`);
    return [
      [key, item],
      ...(data && isNew(comparison, data.id) ? partsOf(data, `${key}/data`) : []),
      ...[...alike].flatMap(([what, all]) =>
        all.map((one, at): [string, Item] => [`${key}/${what} ${at}`, one]),
      ),
    ];
  };

  return ({ key: family, item, change }) => {
    const { path, after: what, line } = change;
    const entries: Addition["entries"] = { "": { path, start: null, value: what, meaning: "", line } };
    const emissions: Addition["emissions"] = {};
    for (const [key, part] of partsOf(item, "")) {
      const own = Object.entries(part.values).filter(
        ([name]) => part.kind !== "objects" || !PLACING.test(name),
      );
      const emission = emissionOf(part, part.values);
      if (emission) emissions[key] = { start: null, now: emission };
      for (const [name, value] of [...Object.entries(part.pose), ...own]) {
        const write = writes.get(`${part.id} ${name}`);
        const isMain =
          name in part.pose || (part.kind === "lights" && [".type", ".color", ".energy"].includes(name));
        entries[key + name] = {
          ...{ path: pathOf(after, part, name), start: null, value: shown(value) },
          // The pose has a mesh's size, which its checksum would count again.
          meaning: name === ".geometry" ? String(shown(value)) : meaningOf(comparison, value),
          line: write ? linesOf(after, write).line : line,
          isDefault: !write && !isMain,
          ...(emission && factorsOf(part).includes(name) && { emitter: key }),
        };
      }
    }
    return { family, entries, emissions };
  };
}

const isNew = (comparison: Comparison, id: string): boolean => comparison.sharedId(id).startsWith("new ");

function isWords(value: Value | undefined): value is Extract<Value, { key: string[] }> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function meaningOf(comparison: Comparison, value: Value): string {
  if (!isWords(value)) return JSON.stringify(value);
  const meanings = value.key.map((id) => {
    const item = comparison.after.items.get(id);
    return item && isNew(comparison, id) ? `new ${item.type} ${nounOf(item)}` : comparison.sharedId(id);
  });
  return JSON.stringify(meanings);
}

function factorsOf({ kind, type }: Item): string[] {
  if (kind === "lights") return [".color", ".energy", ".exposure"];
  return (kind === "nodes" && NODE_FACTORS[type]) || [];
}

function emissionOf(item: Item, values: Record<string, Value>): Emission | null {
  const [color, power, exposure = 0] = factorsOf(item).map((path) => values[path]);
  if (!Array.isArray(color) || typeof power !== "number") return null;
  const rgb = color.slice(0, 3);
  const brightest = Math.max(...rgb);
  return {
    color: rgb.map((part) => (brightest > 0 ? part / brightest : 0)),
    power: power * brightest * 2 ** Number(exposure),
  };
}
