import { groupBy } from "../../analysis/align.ts";
import type { Item, Stack, Statement, Token, Trace, Value, Write } from "../../protocol/trace.ts";

export interface Frame {
  line: number;
  statement: Statement;
}

/** How a statement feeds a write. */
export interface Source {
  /** 0 for a statement that was being run, and one more for each variable in between. */
  distance: number;
  /** The line, in a statement that was being run, at which the value comes in. */
  entry: number;
}

/** A trace, with the means to look things up in it and to follow a value back through its variables. */
export class TracedScript {
  readonly statements: Statement[];
  readonly writes: Write[];
  readonly items: Map<string, Item>;
  readonly #setters: Map<string, { statement: Statement; isMutation: boolean }[]>;
  readonly #sources = new Map<string, Map<Statement, Source>>();

  constructor({ statements, writes, items }: Trace) {
    this.statements = statements;
    this.writes = writes;
    this.items = new Map(items.map((item) => [item.id, item]));
    // `cube.location = …` changes the scene, and not the variable `cube`.
    const writers = new Set(writes.map(({ stack }) => this.framesOf(stack).at(-1)?.statement));
    const setters = statements.flatMap((statement) => [
      ...statement.sets.map((name) => ({ name, statement, isMutation: false })),
      ...(writers.has(statement) ? [] : statement.mutates).map((name) => ({
        name,
        statement,
        isMutation: true,
      })),
    ]);
    this.#setters = groupBy(setters, ({ name }) => name);
  }

  framesOf(stack: Stack): Frame[] {
    return stack.flatMap(([line, place]) => {
      const statement = this.statements[place];
      return statement ? { line, statement } : [];
    });
  }

  /** The data-block that an item is, or is part of. */
  blockOf(item: Item): Item {
    return this.items.get(item.within ?? item.id) ?? item;
  }

  /** The objects that may look different if the item changes. */
  objectsOf(item: Item): string[] {
    const moves = item.kind === "objects" || item.kind === "constraints";
    return this.blockOf(item).users?.[moves ? "moved" : "touched"] ?? [];
  }

  /** The statements whose bodies it is in, from the innermost. */
  around(statement: Statement): Statement[] {
    const parent = this.statements[statement.parent ?? -1];
    return parent ? [parent, ...this.around(parent)] : [];
  }

  functionOf(statement: Statement): Statement | undefined {
    return this.around(statement).find(({ kind }) => kind === "function");
  }

  /** The statements that may give the variable `name` the value that `user` finds in it. */
  settersOf(name: string, user: Statement): Statement[] {
    const all = this.#setters.get(name) ?? [];
    const scope = this.functionOf(user);
    const local = all.filter(
      ({ statement, isMutation }) => isMutation || this.functionOf(statement) === scope,
    );
    const isLocal = scope && (scope.parameters.includes(name) || local.some(({ isMutation }) => !isMutation));
    return (isLocal ? local : all).map(({ statement }) => statement);
  }

  /** Every statement that may have influenced a write. It errs on the side of too many. */
  sourcesOf(stack: Stack): Map<Statement, Source> {
    const known = this.#sources.get(stack.join());
    if (known) return known;
    const sources = new Map<Statement, Source>();
    for (const { line, statement } of this.framesOf(stack))
      sources.set(statement, { distance: 0, entry: line });
    // A Map's iterator also visits what is added meanwhile, so this is a breadth-first search.
    for (const [statement, { distance, entry }] of sources) {
      const add = (found: Statement[], line: number): void => {
        for (const one of found)
          if (one.ran && !sources.has(one)) sources.set(one, { distance: distance + 1, entry: line });
      };
      for (const [name, line] of statement.uses)
        add(this.settersOf(name, statement), distance === 0 ? line : entry);
      add(this.around(statement), entry);
      if (statement.kind === "function") add(this.#returnsOf(statement), entry);
    }
    this.#sources.set(stack.join(), sources);
    return sources;
  }

  #returnsOf(definition: Statement): Statement[] {
    return this.statements.filter((one) => one.kind === "return" && this.functionOf(one) === definition);
  }
}

export const isNumber = ([text]: Token): boolean => text.startsWith("#");

/** Whether a token is a literal with this value. */
export function spells([text]: Token, value: Value): boolean {
  if (typeof value === "number" || typeof value === "boolean") {
    const number = Number(value);
    return text.startsWith("#") && Math.abs(Number(text.slice(1)) - number) <= 1e-6 * Math.abs(number);
  }
  return typeof value === "string" && text === `"${value}`;
}
