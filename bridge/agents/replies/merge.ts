import { diffArrays } from "diff";

/** Replace the items from `start` up to `end`: lines of a script, or tokens of a line. */
interface Hunk {
  start: number;
  end: number;
  items: string[];
}

const LITERAL = String.raw`"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|\w+`;
/** With the blanks before it. */
const TOKEN = new RegExp(String.raw`\s*(?:#.*|${LITERAL}|\S)`, "gy");

const plain = (token: string) => token.trim().replaceAll("'", '"');
const isValue = (token: string) => /\w|["']/.test(token);
/** What a line assigns to, or calls. */
const targetOf = (line: string) => plain(line.split(/[=(]/)[0] ?? "");

/** Spans that only touch do not overlap. */
export function overlaps(a: Pick<Hunk, "start" | "end">, b: Pick<Hunk, "start" | "end">): boolean {
  return a.start < b.end && b.start < a.end;
}

/** A three-way merge of Python code: by lines, and within a line by tokens. Null where the two versions conflict. */
export function mergeCode(base: string, first: string, second: string): string | null {
  const lines = base.split("\n");
  const hunks = lineHunks(lines, first.split("\n"));
  for (const hunk of lineHunks(lines, second.split("\n"))) {
    if (hunks.some((other) => isSame(other, hunk))) continue;
    const rival = hunks.find((other) => overlaps(other, hunk));
    if (!rival) {
      hunks.push(hunk);
      continue;
    }
    if (![rival, hunk].every(({ start, end, items }) => end - start === 1 && items.length === 1)) return null;
    const merged = mergeLine(lines[hunk.start] ?? "", rival.items.join(), hunk.items.join());
    if (merged === null) return null;
    rival.items = [merged];
  }
  return patched(lines, hunks).join("\n");
}

/** Equal lines are paired first, and among the rest those with one target. Each such pair is a hunk of its own. */
function lineHunks(before: string[], after: string[]): Hunk[] {
  return hunksBetween(before, after, (a, b) => a === b).flatMap(({ start, end, items }) =>
    hunksBetween(before.slice(start, end), items, (a, b) => targetOf(a) === targetOf(b)).map((hunk) => ({
      ...hunk,
      start: start + hunk.start,
      end: start + hunk.end,
    })),
  );
}

function hunksBetween(
  before: string[],
  after: string[],
  comparator: (a: string, b: string) => boolean,
): Hunk[] {
  const hunks: Hunk[] = [];
  let [from, to] = [0, 0];
  let open: Hunk | null = null;
  for (const { added, removed, count } of diffArrays(before, after, { comparator })) {
    const items = removed ? [] : after.slice(to, to + count);
    if (added || removed) {
      if (!open) {
        open = { start: from, end: from, items: [] };
        hunks.push(open);
      }
      open.items.push(...items);
      if (removed) open.end += count;
    } else {
      open = null;
      hunks.push(...replacements(before.slice(from, from + count), items, from));
    }
    if (!added) from += count;
    to += items.length;
  }
  return hunks;
}

function replacements(
  before: string[],
  after: string[],
  offset = 0,
  normal = (item: string) => item,
): Hunk[] {
  return after.flatMap((item, at) =>
    normal(item) === normal(before[at] ?? "")
      ? []
      : { start: offset + at, end: offset + at + 1, items: [item] },
  );
}

function partsOf(line: string) {
  const tokens = line.trim().match(TOKEN) ?? [];
  const comment = tokens.at(-1)?.trim().startsWith("#") ? tokens.at(-1) : undefined;
  return { indent: /^\s*/.exec(line)?.[0] ?? "", code: comment ? tokens.slice(0, -1) : tokens, comment };
}

function mergeLine(base: string, first: string, second: string): string | null {
  const [old, one, two] = [partsOf(base), partsOf(first), partsOf(second)];
  const hunks = tokenHunks(old.code, one.code);
  const others = tokenHunks(old.code, two.code).filter(
    (hunk) => !hunks.some((own) => isSame(own, hunk, plain)),
  );
  if (others.some((hunk) => hunks.some((own) => interferes(own, hunk) || interferes(hunk, own)))) return null;
  const changed = (part: "indent" | "comment") => (one[part] === old[part] ? two[part] : one[part]) ?? "";
  return changed("indent") + patched(old.code, [...hunks, ...others]).join("") + changed("comment");
}

/** Changing `2` to both `2 * 3` and `5` is a conflict, although no token changes twice. Adding an argument is not. */
function interferes(earlier: Hunk, later: Hunk): boolean {
  const isArgument = later.items[0]?.trim() === "," && earlier.start < earlier.end;
  return overlaps(earlier, later) || (earlier.end === later.start && !isArgument);
}

/** Values are compared by their place. A diff would read (1, 2, 3) to (2, 3, 4) as a shift. */
function tokenHunks(before: string[], after: string[]): Hunk[] {
  const shapeOf = (tokens: string[]) => tokens.map((token) => (isValue(token) ? "v" : plain(token))).join("");
  if (shapeOf(before) === shapeOf(after)) return replacements(before, after, 0, plain);
  const shortest = Math.min(before.length, after.length);
  const agree = (at: number) => plain(before.at(at) ?? "") === plain(after.at(at) ?? "");
  let [head, tail] = [0, 0];
  while (head < shortest && agree(head)) head++;
  while (head + tail < shortest && agree(-1 - tail)) tail++;
  return [{ start: head, end: before.length - tail, items: after.slice(head, after.length - tail) }];
}

function isSame(a: Hunk, b: Hunk, normal = (item: string) => item): boolean {
  const keyOf = ({ start, end, items }: Hunk) => JSON.stringify([start, end, items.map(normal)]);
  return keyOf(a) === keyOf(b);
}

/** Insertions at one place keep their order. */
function patched(items: string[], hunks: Hunk[]): string[] {
  const result = [...items];
  for (const hunk of hunks.toSorted((a, b) => a.start - b.start || a.end - b.end).reverse()) {
    result.splice(hunk.start, hunk.end - hunk.start, ...hunk.items);
  }
  return result;
}
