import { rm } from "node:fs/promises";
import { viewsLoss } from "../../bridge/agents/distance.ts";
import { findParameters } from "../../bridge/python/parameters.ts";
import { Random } from "../../bridge/support/random.ts";
import { median, openBench } from "./closeness/measure.ts";
import { Cases } from "./pictures/cases.ts";

const { env } = process;
/** Draws the cases whose figures are published. While tuning, set GYMBAL_BENCH_SEED to anything else. */
const SEED = env.GYMBAL_BENCH_SEED ?? "reported-3";
const ROWS = {
  photograph: { cases: 6, resolution: 64 },
  builtin: { cases: 2, resolution: 64 },
  light: { cases: 6, resolution: 64 },
  material: { cases: 8, resolution: 128 },
};
const JUDGED = { resolution: 64, samples: 16, denoise: false };

/**
 * How close `fit` comes to the script behind a picture. GYMBAL_BENCH_ROW names the rows. A run has one iteration of
 * 300 renders, or GYMBAL_BENCH_MINUTES.
 */
export async function run() {
  const workbench = await openBench();
  const cases = new Cases(workbench);
  const minutes = Number(env.GYMBAL_BENCH_MINUTES) || null;
  const figures: Record<string, number> = {};
  for (const row of (env.GYMBAL_BENCH_ROW?.split(",") ?? Object.keys(ROWS)) as (keyof typeof ROWS)[]) {
    const errors: Record<string, number>[] = [];
    for (let index = 0; index < ROWS[row].cases; index++) {
      const { task, blend, start, goal } = await cases[row](
        `${row}${index}`,
        new Random(SEED, row, index),
        index,
      );
      const settings = { resolution: ROWS[row].resolution, samples: 8, denoise: false };
      const id = await workbench.runs.start({
        config: { task: task.id, settings, minutes, depth: 1, breadth: 2 },
      });
      const { usage } = await workbench.runs.finished(id);
      const { nodes, selected } = workbench.store.runs.state(id);
      const found = nodes.get(selected as string)?.script as string;
      const pl = async (script: string) =>
        viewsLoss(await cases.render(blend, script, JUDGED), await cases.render(blend, goal, JUDGED));
      errors.push(
        row === "material" ? patternErrors(found, goal) : { error: (await pl(found)) / (await pl(start)) },
      );
      console.error(
        `${row}${index}`,
        errors.at(-1),
        `${usage.renders} renders`,
        task.photograph?.linesUp ?? "",
      );
    }
    for (const name of Object.keys(errors[0])) {
      figures[`${row}, ${name}, median`] = median(errors.map((each) => each[name]));
      figures[`${row}, ${name}, worst`] = Math.max(...errors.map((each) => each[name]));
    }
  }
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return figures;
}

/** The share by which the scale is off, and the largest error of a colour's channel. */
function patternErrors(found: string, goal: string) {
  const [ours, theirs] = [found, goal].map((script) =>
    findParameters(script).flatMap(({ value }) => value as number[]),
  );
  const colours = ours.slice(1).map((value, i) => Math.abs(value - theirs[i + 1]));
  return { scale: Math.abs(ours[0] / theirs[0] - 1), colour: Math.max(...colours) };
}
