import { randomBytes } from "node:crypto";
import fc from "fast-check";
import sharp from "sharp";
import { expect, test } from "vitest";
import { scriptIn } from "../../bridge/agents/one-shot.ts";
import { amplify, worstRegions } from "../../bridge/agents/tools/difference.ts";
import { jsonWithin } from "../../bridge/agents/tools/result-parts.ts";
import { contentOf } from "../../bridge/mcp/content.ts";
import { omitMore } from "../../bridge/runs/episodes/history.ts";

test("a long result is cut to valid JSON that keeps its fields, and a short one stays whole", () => {
  fc.assert(
    fc.property(fc.jsonValue(), fc.nat(3000), (item, copies) => {
      const value = { candidate: "c1", items: Array(copies).fill(item), output: "x".repeat(20 * copies) };
      const json = jsonWithin(value, 10_000);
      expect(json.length).toBeLessThanOrEqual(10_000);
      expect(JSON.parse(json).candidate).toBe("c1");
      if (JSON.stringify(value).length <= 10_000) expect(json).toBe(JSON.stringify(value));
    }),
  );
});

test("one-shot finds the script among prose, thinking and quoted lines", () => {
  const lines = fc.array(fc.stringMatching(/^[a-z]{3,8} = [0-9]{1,3}$/), { minLength: 1 });
  const prose = fc.constantFrom(
    "",
    "Change\n```\nx = 1\n```\nso:",
    `<think>\`\`\`\n${"y = 2\n".repeat(99)}\`\`\`</think>`,
  );
  fc.assert(
    fc.property(lines, prose, fc.constantFrom("\n", "\r\n"), (body, before, end) => {
      const script = `import bpy\n${body.join("\n")}\n`;
      expect(scriptIn(`${before}\n\`\`\`python\n${script}\`\`\`\nDone.`.replaceAll("\n", end))).toBe(script);
      expect(scriptIn(script)).toBe(script);
    }),
  );
  expect(scriptIn("I cannot tell.")).toBeNull();
});

test("a full context loses all old pictures before any text, and ends in a few tries", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 500 }), (turns) => {
      const steps = [{ pictures: 0, texts: 0 }];
      for (let next = omitMore(steps[0], turns); next; next = omitMore(next, turns)) steps.push(next);
      expect(steps.at(-1)).toEqual({ pictures: turns - 1, texts: turns });
      expect(steps.filter(({ pictures, texts }) => texts > 0 && pictures < turns - 1)).toEqual([]);
      expect(steps.length).toBeLessThan(22);
    }),
  );
});

test("the difference shows where and which way a wide picture is wrong", () => {
  const render = { width: 20, height: 10, data: new Uint8Array(600).fill(100) };
  const goal = {
    ...render,
    data: render.data.map((value, at) => (at % 60 >= 48 && at < 120 && at % 3 === 0 ? 120 : value)),
  };
  expect(worstRegions([{ camera: "A", render, goal }])).toEqual([
    {
      camera: "A",
      region: [0.8, 0, 1, 0.2],
      shareOfError: 1,
      goalRgb: [120, 100, 100],
      candidateRgb: [100, 100, 100],
    },
  ]);
  const { image, gain } = amplify(render, goal);
  expect([...image.data.subarray(42, 45), ...image.data.subarray(51, 54)]).toEqual([
    128,
    128,
    128,
    Math.min(255, 128 + 20 * gain),
    128,
    128,
  ]);
});

test("an MCP result stays under a megabyte, with all of its pictures", async () => {
  const png = await sharp(randomBytes(3 * 600 ** 2), { raw: { width: 600, height: 600, channels: 3 } })
    .png()
    .toBuffer();
  const content = await contentOf(() => Array(4).fill({ type: "image", png }));
  expect(JSON.stringify(content).length).toBeLessThan(1e6);
  expect(content.map(({ type }) => type)).toEqual(Array(4).fill("image"));
});
