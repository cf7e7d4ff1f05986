import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { createFit } from "../../../bridge/agents/fit/fit.ts";
import { Random } from "../../../bridge/support/random.ts";
import { idleLines } from "../../bench/closeness/idle-lines.ts";
import { near, RED, type Scene, scriptOf, siblings } from "./flatland.ts";

const SMALL = { resolution: 24, samples: 4, denoise: false };

/** As in Python, the last assignment counts. */
const read = (script: string, name: string) =>
  Number.parseFloat(script.slice(script.lastIndexOf(`${name} = `) + name.length + 3));

async function search(scene: Scene, start: string, goal: string) {
  const { requests, rendered } = await siblings(scene, start, goal, 1, SMALL);
  const script = scriptOf(await createFit({ minutes: null }).propose(requests[0]));
  const before = start.split("\n");
  return {
    script,
    changed: script.split("\n").filter((line, i) => line !== before[i]),
    drafts: rendered.length,
  };
}

const discs: Scene = (_, script) => [
  { at: [-0.8, 0, 0], radius: read(script, "ball.radius"), colour: RED },
  { at: [1, 0, 0], radius: read(script, "subject.scale.x"), colour: [0, read(script, "paint.metallic"), 1] },
];
const around = (idle: string[], radius: number, scale: number, metallic: number) =>
  `ball.radius = ${radius}\n${idle[0]}\npaint.metallic = ${metallic}\n${idle[1]}\nsubject.scale.x = ${scale}\n`;

test.each(["unused variables", "overwritten", "mixed"])(
  "a thousand idle values at most double the drafts, and stay as they are: %s",
  async (kind) => {
    const halves = [0, 1].map((seed) => idleLines(new Random(seed), 500)[kind]);
    const [plain, crowded] = await Promise.all(
      [["", ""], halves].map((idle) =>
        search(discs, around(idle, 0.4, 0.8, 0.2), around(idle, 0.9, 0.4, 0.8)),
      ),
    );
    expect(crowded.changed.map((line) => Number(line.split("=")[1]))).toEqual(near([0.9, 0.8, 0.4], 0.03));
    expect(crowded.drafts).toBeLessThanOrEqual(2 * plain.drafts);
  },
);

test("values are found among their like, behind one that fails, and once another has made them show", async () => {
  const scene: Scene = (_, script) => {
    if (!Number.isInteger(read(script, "part_5"))) throw new TypeError("expected an int");
    const [radius, shade] = [read(script, "part_70"), read(script, "part_20")];
    return [{ at: [0, 0, 0], radius, colour: radius > 1 ? [shade, 0.1, 0.1] : RED }];
  };
  const script = (values: Record<number, number>) =>
    Array.from({ length: 100 }, (_, i) => `part_${i} = ${values[i] ?? 0.5}\n`).join("");
  const { script: found } = await search(
    scene,
    script({ 5: 1, 20: 0.9 }),
    script({ 5: 1, 20: 0.6, 70: 1.3 }),
  );
  expect([read(found, "part_20"), read(found, "part_70")]).toEqual(near([0.6, 1.3], 0.03));
});

test("drafts run side by side, and the search is the same whichever of them finish first", async () => {
  const scene: Scene = ([x, y, z, radius, dot], script) => [
    { at: [x, y, z], radius, colour: RED },
    { at: [1.2, -1.2, 0], radius: dot, colour: script.includes("goal") ? [0, 1, 0] : [0, 0, 1] },
  ];
  const [start, goal] = ["-1.0, -1.0", "1.0, 0.6"].map(
    (at, i) => `ball.location = (${at}, 0.0)\nradius = 0.${4 + i}\ndot_size = 0.3\n${"# goal".repeat(i)}`,
  );
  const searchWith = async (seed: number) => {
    const { requests, rendered } = await siblings(scene, start, goal, 1, SMALL);
    const [[request], random] = [requests, new Random(seed)];
    let [running, most] = [0, 0];
    const render: typeof request.render = async (...job) => {
      most = Math.max(most, ++running);
      const [trial] = await Promise.all([request.render(...job), sleep(random.integer(0, 8))]);
      running--;
      return trial;
    };
    const proposal = await createFit({ minutes: null, share: 0.7 }).propose({ ...request, render });
    expect(most).toBeGreaterThanOrEqual(4);
    return { proposal, rendered };
  };
  expect(await searchWith(1)).toEqual(await searchWith(2));
});
