import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { FAMILIES } from "../../bridge/protocol/task.ts";
import { Random } from "../../bridge/support/random.ts";
import { SeededEdits } from "../explain/seeded.ts";
import { PLANTED } from "../explain/traps.ts";
import { openWorkbench } from "../support/bridge.ts";

const { GYMBAL_BENCH_SEED: SEED = "1", GYMBAL_BENCH_FOLDER: FOLDER, GYMBAL_BENCH_HOME: HOME } = process.env;
const TASKS_A_FAMILY = Number(process.env.GYMBAL_BENCH_TASKS ?? 4);
const NUMBERS_A_TASK = Number(process.env.GYMBAL_BENCH_NUMBERS ?? 2);

/** How many planted faults `explain` finds, in built-in tasks or in a folder of instance folders. */
export async function run() {
  const workbench = openWorkbench(HOME ? { home: HOME } : {});
  const random = new Random("seeded edits", SEED);
  const builtin = (await workbench.tasks.list()).filter(({ suite }) => suite === "builtin");
  const names = FOLDER
    ? (await readdir(FOLDER)).map((name) => join(FOLDER, name))
    : FAMILIES.flatMap((family) =>
        random.shuffled(builtin.filter((task) => task.family === family)).slice(0, TASKS_A_FAMILY),
      ).map(({ id }) => id);
  const edits = new SeededEdits(random);
  for (const name of names) {
    const task = await workbench.tasks.load(name, { withGoal: !FOLDER });
    const scene = await workbench.scoring.scene({ ...task, goalScript: null });
    if (task.goalScript !== null) await edits.trySound(scene, task.goalScript, "to its goal");
    await edits.plantIn(scene, { numbers: NUMBERS_A_TASK, faults: 3 });
  }
  await workbench.close();
  if (!HOME) await rm(workbench.home, { recursive: true });

  for (const outcome of edits.outcomes) if (!outcome.isRight) console.error(outcome);
  const figures: Record<string, number> = {};
  for (const kind of [...PLANTED, "sound"]) {
    const all = edits.outcomes.filter(({ planted }) => planted === kind);
    figures[`${kind}: edits`] = all.length;
    figures[`${kind}: ${kind === "sound" ? "not accused" : "found"}`] = all.filter(
      ({ isRight }) => isRight,
    ).length;
  }
  const seconds = edits.seconds.toSorted((a, b) => a - b);
  for (const share of [0.5, 0.9, 1])
    figures[`seconds, quantile ${share}`] = seconds[Math.ceil(share * seconds.length) - 1] ?? 0;
  return figures;
}
