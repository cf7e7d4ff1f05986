import { groupBy } from "../../analysis/align.ts";
import { editedLines } from "../../analysis/edited-lines.ts";
import type { Item, Statement, Trace, Write } from "../../protocol/trace.ts";
import { frameWithValue } from "./lines.ts";
import { isNumber, spells, TracedScript } from "./traced-script.ts";

/** From the lines that a person is most likely to want. */
const RANKS = { constant: 0, value: 1, valueInHelper: 2, other: 3 };

/** The lines of a script that set an object, a material or the world, with those that matter most first. */
export class SettingLines {
  readonly #script: TracedScript;
  readonly #edited: Set<number>;
  readonly #writes: Map<Item, Write[]>;
  readonly #feeders = new Map<string, Statement[]>();

  /** Lines that differ from `start` lead. */
  constructor(trace: Trace, source: string, start: string) {
    const script = new TracedScript(trace);
    const counting = trace.writes.flatMap((write) => {
      const item = script.items.get(write.item);
      return item && !write.fate && !item.removed ? { item, write } : [];
    });
    this.#script = script;
    this.#edited = editedLines(source, start);
    this.#writes = new Map(
      [...groupBy(counting, ({ item }) => item)].map(([item, all]) => [item, all.map(({ write }) => write)]),
    );
  }

  /** With those of its parents and its data. */
  ofObject(name: string): number[] {
    return this.#of((block, objects) => block.users?.materials.length === 0 && objects.includes(name));
  }

  ofMaterial(name: string | null): number[] {
    return this.#of(({ users }) => name !== null && !!users?.materials.includes(name));
  }

  ofMaterialsOn(object: string): number[] {
    return this.#of(({ users }) => !!users?.materials.length && users.owners.includes(object));
  }

  ofWorld(): number[] {
    return this.#of(({ kind }) => kind === "worlds");
  }

  #of(isWanted: (block: Item, objects: string[]) => boolean): number[] {
    const script = this.#script;
    const writes = [...this.#writes].flatMap(([item, own]) =>
      isWanted(script.blockOf(item), script.objectsOf(item)) ? own : [],
    );
    const ranks = new Map<number, number>();
    const add = (line: number, rank: number) => ranks.set(line, Math.min(rank, ranks.get(line) ?? rank));
    const fed = writes.flatMap((write) => this.#feedersOf(write).map((statement) => ({ statement, write })));
    for (const [statement, all] of groupBy(fed, ({ statement }) => statement)) {
      const numbers = statement.tokens.filter(isNumber);
      const isConstant = statement.kind === "assignment" && statement.uses.length === 0;
      // A table may also hold the values of other objects.
      const own = numbers.filter(
        (token) => isConstant && all.some(({ write }) => spells(token, write.value)),
      );
      const isInHelper = script.functionOf(statement) !== undefined;
      const rank = isConstant ? RANKS.constant : isInHelper ? RANKS.valueInHelper : RANKS.value;
      for (const [, line] of own.length > 0 ? own : numbers) add(line, rank);
    }
    const hasValues = ranks.size > 0;
    for (const write of writes) {
      const { line, statement } = frameWithValue(script, write);
      const isCovered = statement.tokens.some(isNumber) || (hasValues && script.functionOf(statement));
      if (!isCovered || this.#edited.has(line)) add(line, RANKS.other);
    }
    const isEdited = (line: number): number => Number(this.#edited.has(line));
    return [...ranks]
      .sort(([a, rankOfA], [b, rankOfB]) => isEdited(b) - isEdited(a) || rankOfA - rankOfB || a - b)
      .map(([line]) => line);
  }

  /** The statements that were being run, and those whose variables gave them their values. */
  #feedersOf({ stack }: Write): Statement[] {
    const script = this.#script;
    const known = this.#feeders.get(stack.join());
    if (known) return known;
    const found = new Set(script.framesOf(stack).map(({ statement }) => statement));
    // A Set's iterator also visits what is added meanwhile.
    for (const user of found) {
      const loops = script.around(user).filter(({ kind, sets }) => kind === "other" && sets.length > 0);
      for (const one of [...loops, ...user.inputs.flatMap((name) => this.#lastSetters(name, user))])
        found.add(one);
    }
    this.#feeders.set(stack.join(), [...found]);
    return [...found];
  }

  /** A script often uses one variable for several objects in turn. */
  #lastSetters(name: string, user: Statement): Statement[] {
    const script = this.#script;
    const setters = script.settersOf(name, user).filter(({ ran, kind }) => ran && kind !== "function");
    const earlier = setters.filter(
      (one) => one.line < user.line && script.functionOf(one) === script.functionOf(user),
    );
    const last = earlier.findLastIndex(({ sets }) => sets.includes(name));
    return last === -1 ? setters : earlier.slice(last);
  }
}
