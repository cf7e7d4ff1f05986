import { groupBy } from "../../analysis/align.ts";
import type { Change } from "../../protocol/explanation.ts";
import { type Item, MADE, REMOVED, type Trace, type Value, type Write } from "../../protocol/trace.ts";
import { Comparison } from "./comparison.ts";
import { type Edit, findEdits, lineOfEdit } from "./edits.ts";
import { linesOf } from "./lines.ts";
import { nounOf, OBJECT_DATA, pathOf, shown } from "./paths.ts";
import type { TracedScript } from "./traced-script.ts";

export interface Difference {
  /**
   * Names the value alike in every comparison with the same earlier script. New items of one kind, in one place,
   * share a key.
   */
  key: string;
  /** In the later trace, or in the earlier if only that has it. */
  item: Item;
  /** A path from the item, or `MADE` or `REMOVED`. */
  property: string;
  /** As the later script leaves it. */
  value: Value;
  /** The id of its data-block in the later trace, if that has it. */
  block: string | null;
  change: Change;
}

/** All that two traces tell of an edit. */
export interface Traced {
  comparison: Comparison;
  edits: Edit[];
  differences: Difference[];
}

export function compareTraces(before: Trace, after: Trace): Traced {
  const comparison = new Comparison(before, after);
  const edits = findEdits(comparison);
  return { comparison, edits, differences: findDifferences(comparison, edits) };
}

/** Lists of items whose order matters. */
const STACKS = [".modifiers", ".constraints"];

/** What differs between the scenes that the two scripts leave, in the order of the lines. */
function findDifferences(comparison: Comparison, edits: Edit[]): Difference[] {
  const { before, after } = comparison;
  const later = new Map([...after.items.values()].map((item) => [comparison.sharedId(item.id), item]));
  const findLines = lineFinder(comparison, edits);
  const wholes = [
    new WholeItems(before, (id) => id, later),
    new WholeItems(after, (id) => comparison.sharedId(id), before.items),
  ];

  const differences = [...new Set([...later.keys(), ...before.items.keys()])].flatMap((id): Difference[] => {
    const [old, now] = [before.items.get(id), later.get(id)];
    const [was, is] = [exists(old, now), exists(now, old)];
    const [side, item] = now && (is || !old) ? [after, now] : [before, old as Item];
    const difference = (
      key: string,
      path: string,
      values: Pick<Change, "before" | "after">,
      [from, to]: [Value, Value] = [null, null],
    ) => {
      const [material, ...others] = side.blockOf(item).users?.materials ?? [];
      const change = {
        ...{ path: pathOf(side, item, path), ...values, ...findLines(now, path, changedIndices(from, to)) },
        objects: side.objectsOf(item),
        ...(material !== undefined && others.length === 0 && { material }),
      };
      return { key, item, property: path, value: to, block: now?.within ?? now?.id ?? null, change };
    };
    if (was && is)
      return changedValues(comparison, old, now)
        .map(({ path, from, to }) => difference(id + path, path, describe(from, to), [from, to]))
        .filter(({ change }) => !item.helper || change.line !== null);
    if (was === is || item.helper || wholes[side === after ? 1 : 0]?.includes(item)) return [];
    const what = `${item.type} ${nounOf(item)}`.trim();
    if (was) return [difference(id, REMOVED, { before: what, after: null })];
    const place = `${now?.within ? comparison.sharedId(now.within) : ""} ${what}`;
    return [difference(place, MADE, { before: null, after: `new ${what}` })];
  });
  // Whatever way a value took, as through a keyframe or a handler, a single edited line is its source.
  const [only, ...others] = new Set(edits.map((edit) => lineOfEdit(edit)));
  if (only !== undefined && others.length === 0 && !comparison.hasDeletions) {
    for (const { change } of differences) {
      change.line ??= only;
      if (change.line !== only) change.editLine ??= only;
    }
  }
  return differences.sort((a, b) => (a.change.line ?? Infinity) - (b.change.line ?? Infinity) || 0);
}

/** A trace leaves out what its script did not touch, which is then as the file has it. */
function exists(item: Item | undefined, other: Item | undefined): boolean {
  return item ? item.removed === null : other?.made === null;
}

/** Tells which items come or go only as part of another that does: a material's nodes, an object's mesh. */
class WholeItems {
  readonly #side: TracedScript;
  readonly #differing: Set<Item>;
  readonly #objects: Set<string>;

  constructor(side: TracedScript, sharedId: (id: string) => string, others: Map<string, Item>) {
    const differing = [...side.items.values()].filter((item) => {
      const other = others.get(sharedId(item.id));
      return exists(item, other) !== exists(other, item);
    });
    this.#side = side;
    this.#differing = new Set(differing);
    this.#objects = new Set(differing.flatMap(({ kind, name }) => (kind === "objects" ? name : [])));
  }

  includes(item: Item): boolean {
    if (item.within !== null) return this.#differing.has(this.#side.blockOf(item));
    const isObjectData = OBJECT_DATA.includes(item.kind);
    return isObjectData && (item.users?.owners ?? []).every((name) => this.#objects.has(name));
  }
}

function changedValues(comparison: Comparison, old: Item | undefined, now: Item | undefined) {
  const { before, after, newWrites } = comparison;
  return Object.keys({ ...now?.values, ...old?.values }).flatMap((path) => {
    const from = old && path in old.values ? old.values[path] : now?.was[path];
    const to = now && path in now.values ? now.values[path] : old?.was[path];
    if (to === undefined || (STACKS.includes(path) && !isReordered(comparison, from, to))) return [];
    if (from !== undefined)
      return comparison.keyOf(from, before) === comparison.keyOf(to, after) ? [] : [{ path, from, to }];
    // Changing a light's type, for example, also changes which properties it has. Only those that the edit sets are
    // reported.
    return newWrites.some((write) => write.item === now?.id && write.path === path)
      ? [{ path, from: null, to }]
      : [];
  });
}

/** A new or removed member is a change of its own. */
function isReordered(comparison: Comparison, from: Value | undefined, to: Value): boolean {
  const ids = (value?: Value) => (value && typeof value === "object" && "key" in value ? value.key : []);
  const later = ids(to).map((id) => comparison.sharedId(id));
  const earlier = ids(from).filter((id) => later.includes(id));
  return later.filter((id) => earlier.includes(id)).join() !== earlier.join();
}

function describe(from: Value, to: Value): Pick<Change, "before" | "after"> {
  const [before, after] = [shown(from), shown(to)];
  return { before, after: before === after ? `${after}, changed` : after };
}

function changedIndices(from: Value, to: Value): number[] {
  return Array.isArray(from) && Array.isArray(to)
    ? to.flatMap((number, at) => (number === from[at] ? [] : at))
    : [];
}

function lineFinder({ after, newWrites }: Comparison, edits: Edit[]) {
  const byItem = groupBy(after.writes, ({ item }) => item);
  const editOf = new Map(edits.flatMap((edit) => edit.own.map((write) => [write, edit] as const)));
  // These may change more than they name, as an operator does, or a write to a Blender 3 input.
  const vague = newWrites.filter(
    ({ path, item }) => path === null || path === MADE || after.items.get(item)?.helper,
  );

  return (item: Item | undefined, path: string, indices: number[]): Pick<Change, "line"> => {
    if (!item) return { line: null };
    const setsIt = (write: Write): boolean =>
      write.path === path && (write.index === null || indices.length === 0 || indices.includes(write.index));
    const block = after.blockOf(item);
    const isNear = (write: Write): boolean => {
      const other = after.blockOf(after.items.get(write.item) ?? item);
      return (
        write.path !== MADE &&
        (other === block || (other.kind === "objects" && !!block.users?.owners.includes(other.name)))
      );
    };
    const write =
      byItem.get(item.id)?.findLast(setsIt) ??
      vague.findLast((one) => one.item === item.id) ??
      vague.findLast(isNear);
    if (write) return linesOf(after, write, editOf.get(write));
    // A new item may start with other values, as a copy does.
    const stack = item.made ?? [];
    const making = edits.find((edit) =>
      after.framesOf(stack).some(({ statement }) => statement === edit.statement),
    );
    return making ? linesOf(after, { stack, value: null }, making) : { line: null };
  };
}
