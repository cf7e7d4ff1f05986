import { align, groupBy } from "../../analysis/align.ts";
import type { Item, Stack, Statement, Trace, Value, Write } from "../../protocol/trace.ts";
import { isNumber, TracedScript } from "./traced-script.ts";

export const textOf = ({ tokens }: Statement): string => tokens.map(([text]) => text).join(" ");

/** Keys for pairing statements, strictest first: equal, equal except for literals, and with the same beginning. */
const STATEMENT_KEYS: ((statement: Statement) => string)[] = [
  textOf,
  ({ tokens }) => tokens.map((token) => (isNumber(token) ? "#" : token[0])).join(" "),
  ({ tokens }) => tokens.map(([text]) => (/^[#"]/.test(text) ? "#" : text)).join(" "),
  ({ kind, sets, tokens }) => `${kind} ${sets.length > 0 ? sets : tokens.slice(0, 4).map(([text]) => text)}`,
];

/** Without the noise of single precision, as in an angle that comes out as 1e-8 instead of 0. */
const rounded = (number: number): string => (Math.abs(number) < 5e-7 ? "0" : number.toPrecision(6));

const plainValues = ({ type, values }: Item): string =>
  type +
  JSON.stringify(Object.values(values).filter((value) => typeof value !== "object" || Array.isArray(value)));
export const withoutNumber = (name: string): string => name.replace(/\.\d{3}\b/g, "");

/** Two traces side by side. Names shift when a script makes one more node, so items are paired by their origin. */
export class Comparison {
  readonly before: TracedScript;
  readonly after: TracedScript;
  /** For each statement of `after` that has one, its earlier form. */
  readonly earlier: Map<Statement, Statement>;
  /** The writes of `after` that `before` does not make, in order. */
  readonly newWrites: Write[];
  readonly #partners = new Map<string, string>();
  readonly #places: Map<Statement, number>;

  constructor(before: Trace, after: Trace) {
    this.before = new TracedScript(before);
    this.after = new TracedScript(after);
    this.earlier = new Map(align(before.statements, after.statements, STATEMENT_KEYS));
    this.#places = new Map(before.statements.map((statement, place) => [statement, place]));
    this.#pairItems((item) => item.within === null);
    this.#pairItems((item) => item.within !== null);
    this.newWrites = this.#findNewWrites();
  }

  get hasDeletions(): boolean {
    return this.earlier.size < this.before.statements.length;
  }

  /** An id of `after`, as `before` has it. */
  sharedId(id: string): string {
    return /^#\d+$/.test(id) ? (this.#partners.get(id) ?? `new ${id}`) : id;
  }

  /** Equal for equal values of the two sides. */
  keyOf(value: Value, side: TracedScript): string {
    if (value === null || typeof value === "string") return JSON.stringify(value);
    if (typeof value !== "object" || Array.isArray(value))
      return [value].flat().map(Number).map(rounded).join();
    return JSON.stringify(value.key.map((id) => this.#id(id, side)));
  }

  #id(id: string, side: TracedScript): string {
    return side === this.after ? this.sharedId(id) : id;
  }

  #origin(stack: Stack | null, side: TracedScript): string {
    const statements = side.framesOf(stack ?? []).map(({ statement }) => statement);
    return statements.map((one) => this.#places.get(this.earlier.get(one) ?? one) ?? "new").join();
  }

  #pairItems(isWanted: (item: Item) => boolean): void {
    const made = (side: TracedScript, key: (item: Item) => string): Map<string, Item[]> => {
      const taken = new Set(side === this.after ? this.#partners.keys() : this.#partners.values());
      const items = [...side.items.values()].filter(
        (item) => item.made && isWanted(item) && !taken.has(item.id),
      );
      return groupBy(items, (item) =>
        [this.#id(item.within ?? "", side), item.kind, item.type, key(item)].join(),
      );
    };
    const pair = (key: (item: Item, side: TracedScript) => string): void => {
      const earlier = made(this.before, (item) => key(item, this.before));
      for (const [group, items] of made(this.after, (item) => key(item, this.after))) {
        const others = earlier.get(group) ?? [];
        const keys =
          items.length === others.length ? [() => ""] : [plainValues, ({ name }: Item) => name, () => ""];
        for (const [item, other] of align(others, items, keys)) this.#partners.set(item.id, other.id);
      }
    };
    pair((item, side) => `${withoutNumber(item.name)} ${this.#origin(item.made, side)}`);
    pair((item) => withoutNumber(item.name) + plainValues(item));
    pair(({ name }) => withoutNumber(name));
    pair((item, side) => this.#origin(item.made, side));
  }

  #findNewWrites(): Write[] {
    let [earlier, later] = [this.before.writes, this.after.writes];
    const what = ({ item, path, index, value }: Write, side: TracedScript): string =>
      [this.#id(item, side), path, index, this.keyOf(value, side)].join("\n");
    const whatAndWhere = (write: Write, side: TracedScript): string =>
      `${what(write, side)}\n${this.#origin(write.stack, side)}`;
    for (const key of [whatAndWhere, what]) {
      const unpaired = groupBy(earlier, (write) => key(write, this.before));
      later = later.filter((write) => !unpaired.get(key(write, this.after))?.pop());
      earlier = [...unpaired.values()].flat();
    }
    return later;
  }
}
