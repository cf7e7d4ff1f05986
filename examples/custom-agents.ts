// A generator and a verifier of your own, in Gymbal's search. Neither needs a model.
//
//     npx tsx examples/custom-agents.ts lighting1 [RESOLUTION]

import { type Generator, openGymbal, type Picture, QUALITIES, type Verifier } from "gymbal";
import sharp from "sharp";

/** Scales one of the script's decimal numbers at random. */
const nudge: Generator = {
  async propose({ parent: { script }, random }) {
    const numbers = [...script.matchAll(/(?<=[\s=(,-])\d+\.\d+/g)];
    if (numbers.length === 0) {
      return { error: { kind: "generator-error", message: "The script has no decimal number.", line: null } };
    }
    const { 0: before, index } = random.pick(numbers);
    const after = (Number(before) * 2 ** random.uniform(-1.5, 1.5)).toFixed(3);
    return {
      script: script.slice(0, index) + after + script.slice(index + before.length),
      note: `${before} became ${after}`,
    };
  },
};

/** The mean difference between small copies of the views, from 0 to 255. */
async function distance(views: Picture[], goal: Picture[]): Promise<number> {
  const shrink = async (pictures: Picture[]) =>
    Buffer.concat(
      await Promise.all(pictures.map(({ png }) => sharp(png).resize(8, 8).removeAlpha().raw().toBuffer())),
    );
  const [ours, theirs] = await Promise.all([shrink(views), shrink(goal)]);
  return ours.reduce((sum, value, at) => sum + Math.abs(value - (theirs[at] ?? 0)), 0) / ours.length;
}

const squint: Verifier = {
  async compare({ brief, left, right }) {
    const [a, b] = await Promise.all([distance(left.views, brief.goal), distance(right.views, brief.goal)]);
    return { winner: a <= b ? "left" : "right", reason: `Off by ${a.toFixed(1)} against ${b.toFixed(1)}.` };
  },
};

const [task = "lighting1", resolution = "128"] = process.argv.slice(2);
const gymbal = openGymbal({ generators: { nudge: () => nudge }, verifiers: { squint: () => squint } });
try {
  const settings = { ...QUALITIES.draft, resolution: Number(resolution) };
  const { runId, start, selected } = await gymbal.run({
    task,
    generator: "nudge",
    verifier: "squint",
    settings,
  });
  console.log(JSON.stringify({ runId, start, selected }, null, 2));
} finally {
  await gymbal.close();
}
