import type { SyntaxNode } from "@lezer/common";
import { parser } from "@lezer/python";

const PUNCTUATION = new Set(["(", ")", "[", "]", "{", "}", ",", "Comment"]);
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The children that carry meaning. */
export function partsOf(node: SyntaxNode): SyntaxNode[] {
  const parts: SyntaxNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (!PUNCTUATION.has(child.name)) parts.push(child);
  }
  return parts;
}

/** From the parent outwards. */
export function ancestorsOf(node: SyntaxNode): SyntaxNode[] {
  return node.parent ? [node.parent, ...ancestorsOf(node.parent)] : [];
}

/** A parsed script. The parser recovers from errors, so a script that is being typed still has a tree. */
export class Source {
  readonly root: SyntaxNode;
  readonly #script: string;
  readonly #lineBreaks: number[];
  readonly #mentions = new Map<string, SyntaxNode[]>();

  constructor(script: string) {
    this.#script = script;
    this.#lineBreaks = Array.from(script.matchAll(/\n/g), ({ index }) => index);
    const tree = parser.parse(script);
    this.root = tree.topNode;
    tree.iterate({
      enter: ({ name, node }) => {
        if (name !== "VariableName") return;
        const mentions = this.mentions(this.text(node));
        mentions.push(node);
        this.#mentions.set(this.text(node), mentions);
      },
    });
  }

  text(node: SyntaxNode | null | undefined): string {
    return node ? this.#script.slice(node.from, node.to) : "";
  }

  line(node: SyntaxNode): number {
    let [low, high] = [0, this.#lineBreaks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#lineBreaks[middle] as number) < node.from) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  }

  /** Every use of a name, in any scope. */
  mentions(name: string): SyntaxNode[] {
    return this.#mentions.get(name) ?? [];
  }

  /** The value of a finite decimal literal, with its sign. */
  number(node: SyntaxNode): number | null {
    if (node.name !== "Number" && node.name !== "UnaryExpression") return null;
    if (node.name === "UnaryExpression" && node.lastChild?.name !== "Number") return null;
    const digits = this.text(node).replace(/[_ ]/g, "");
    return DECIMAL.test(digits) && Number.isFinite(Number(digits)) ? Number(digits) : null;
  }

  /** The content of a plain one-line string. */
  string(node: SyntaxNode | null | undefined): string | null {
    return node?.name === "String" ? (/^(["'])([^"'\n]+)\1$/.exec(this.text(node))?.[2] ?? null) : null;
  }
}
