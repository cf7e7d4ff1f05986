import { diffLines } from "diff";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../bridge/support/random.ts";
import { amount, color, count } from "../../tasks/graphs/knob.ts";
import { builtinTasks } from "../../tasks/suite.ts";

describe("knobs", () => {
  it("stay in range, move as far as asked, and name the true direction", () => {
    const reaches = fc.double({ min: 0.3, max: 1, noNaN: true });
    fc.assert(
      fc.property(fc.integer(), reaches, fc.boolean(), (seed, reach, whole) => {
        const knob = (whole ? count : amount)(4, 24, "it is lower|higher now");
        const { start, goal, words } = knob(new Random(seed), reach);
        for (const literal of [start, goal]) {
          expect(literal).toMatch(whole ? /^\d+$/ : /^\d+\.\d+$/);
          expect(Math.abs(Number(literal) - 14)).toBeLessThanOrEqual(10);
        }
        const step = Number(goal) - Number(start);
        expect(Math.abs(Math.abs(step) - 20 * reach)).toBeLessThanOrEqual(0.5);
        expect(words).toBe(step > 0 ? "it is higher now" : "it is lower now");
      }),
    );
  });

  it("name the colour that the goal has", () => {
    const knob = color("it is", { red: "#ff0000", blue: "#0000ff" });
    fc.assert(
      fc.property(fc.integer(), (seed) => {
        const { goal, words } = knob(new Random(seed), 1);
        expect(words).toBe(
          goal.startsWith("(0.0,") ? "it is blue instead of red" : "it is red instead of blue",
        );
      }),
    );
  });
});

describe.each(["material", "geometry"])("the %s tasks", (family) => {
  const tasks = builtinTasks().filter(({ info }) => info.family === family);
  const blanked = (script: string | null): string => (script ?? "").replace(/-?\d+(\.\d+)?/g, "#");

  it("need new nodes in about a quarter of their goals, and only new numbers in the rest", () => {
    for (const { info, startScript, goalScript } of tasks) {
      const edits = diffLines(blanked(startScript), blanked(goalScript));
      expect(
        edits.some(({ removed }) => removed),
        info.id,
      ).toBe(false);
      expect(
        edits.some(({ added }) => added),
        info.id,
      ).toBe(info.change === "structure");
    }
    const share = tasks.filter(({ info }) => info.change === "structure").length / tasks.length;
    expect(share).toBeGreaterThanOrEqual(0.2);
    expect(share).toBeLessThanOrEqual(0.3);
  });

  it("are whole scripts that import only bpy and math, with descriptions in words", () => {
    for (const { info, startScript, goalScript } of tasks) {
      expect(`${startScript}${goalScript}`).not.toMatch(/\{\{|^#if|^#end|^from |^import (?!bpy$|math$)/m);
      expect(info.description).toMatch(/^[A-Z][^\d|]+\.$/);
    }
    expect(tasks.some(({ startScript }) => startScript.split("\n").length > 80)).toBe(true);
  });
});
