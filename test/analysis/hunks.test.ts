import fc from "fast-check";
import { expect, it } from "vitest";
import { applyHunks, findHunks } from "../../bridge/analysis/hunks.ts";
import type { Edit } from "../../bridge/protocol/query.ts";

const edit = (instruction: string, lines: Edit["lines"], before = ""): Edit => ({
  instruction,
  lines,
  before,
  after: "",
  query: null,
  outcome: "applied",
});

it("parts neighbouring statements, and names the instruction that wrote each", () => {
  const edits = [edit("first", [1, 2]), edit("second", [3, 3])];
  expect(findHunks("a()\nb()\nc()\nd()", "A()\nB()\nC()\nd()", edits)).toMatchObject([
    { line: 1, removed: ["a()"], added: ["A()"], instructions: ["first"] },
    { line: 2, removed: ["b()"], added: ["B()"], instructions: ["first"] },
    { line: 3, removed: ["c()"], added: ["C()"], instructions: ["second"] },
  ]);
});

it("pairs a statement with the one that it replaces, among new and deleted neighbours", () => {
  const original = "gone()\nlamp.color = RED\nlamp.energy = 1\nend()";
  const script =
    "lamp.color = BLUE\n\n# Higher\nmove(\n  lamp,\n)\nlamp.energy = 2 * power\nturn(lamp)\nend()";
  expect(findHunks(original, script).map(({ removed, added }) => [removed, added])).toEqual([
    [["gone()"], []],
    [["lamp.color = RED"], ["lamp.color = BLUE"]],
    [[], ["", "# Higher", "move(", "  lamp,", ")"]],
    [["lamp.energy = 1"], ["lamp.energy = 2 * power"]],
    [[], ["turn(lamp)"]],
  ]);
});

it("parts the statements of a body, and the arguments of a call", () => {
  const added = (from: string, to: string) => findHunks(from, to).map((hunk) => hunk.added.join());
  expect(added("if a:\n  f()", "if a:\n  f()\n  g()\n  h()")).toEqual(["  g()", "  h()"]);
  expect(added("f(\n a=1,\n b=X,\n)", "f(\n a=2,\n b=Y,\n)")).toEqual([" a=2,", " b=Y,"]);
  expect(added("for i in A:\n  x = 1", "for i in B:\n  x = 2")).toEqual(["for i in B:", "  x = 2"]);
});

it("gives each changed value its own hunk, but keeps a new branch whole", () => {
  const hunks = findHunks("x = 1\ny = 2\nend()", "x = -1.5\ny = 3e-2\nif x:\n  f()\nend()", []);
  expect(hunks.map(({ added }) => added)).toEqual([["x = -1.5"], ["y = 3e-2"], ["if x:", "  f()"]]);
});

it("credits a deletion to its own instruction, not to its neighbour's", () => {
  const edits = [edit("drop b", [2, 2], "b()\n"), edit("keep a", [1, 1], "a()")];
  expect(findHunks("a()\nb()\nc()", "a()\nc()", edits)).toMatchObject([
    { added: [], instructions: ["drop b"] },
  ]);
});

it("sees no change in line endings", () => {
  expect(findHunks("a\r\nb\r\n", "a\nb\n", [])).toEqual([]);
});

it("treats a wholly rewritten long script as one hunk", () => {
  const script = (name: string) => Array.from({ length: 1500 }, (_, line) => `${name}${line}()`).join("\n");
  expect(findHunks(script("a"), script("b"), [])).toHaveLength(1);
});

it("rebuilds the script, the original and every mixture from its hunks", () => {
  const script = fc
    .array(fc.constantFrom("", "a = 1", "a = 2", "b = 1", "b = 3", "f()"))
    .map((lines) => lines.join("\n"));
  const edits = fc
    .array(fc.tuple(fc.integer({ min: 1, max: 9 }), fc.nat(2)))
    .map((spans) => spans.map(([line, more], index) => edit(`i${index}`, [line, line + more])));
  fc.assert(
    fc.property(script, script, edits, fc.uniqueArray(fc.nat(5)), (original, changed, made, some) => {
      const hunks = findHunks(original, changed, made);
      expect(applyHunks(original, hunks, new Set())).toEqual({
        script: changed,
        lines: hunks.map(({ line }) => line),
      });
      expect(applyHunks(original, hunks, new Set(hunks.keys())).script).toBe(original);
      const mixture = applyHunks(original, hunks, new Set(some));
      hunks.forEach((hunk, index) => {
        const expected = some.includes(index) ? hunk.removed : hunk.added;
        const from = (mixture.lines[index] ?? 0) - 1;
        expect(mixture.script.split("\n").slice(from, from + expected.length)).toEqual(expected);
      });
    }),
    { numRuns: 500 },
  );
});
