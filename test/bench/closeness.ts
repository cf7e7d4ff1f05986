import { rm } from "node:fs/promises";
import { FAMILIES } from "../../bridge/protocol/task.ts";
import { Random } from "../../bridge/support/random.ts";
import { openWorkbench } from "../support/bridge.ts";

const MINUTES = Number(process.env.GYMBAL_BENCH_MINUTES ?? 8);
const CHANGE = process.env.GYMBAL_BENCH_CHANGE ?? "values";
const TASKS_A_FAMILY = Number(process.env.GYMBAL_BENCH_TASKS ?? 2);
/** The tasks that fit was tuned on. */
const SEEN = new Set([
  ...FAMILIES.map((family) => `${family}1`),
  ...[32, 33, 34, 35, 36, 37, 38, 39, 29].map((number) => `placement${number}`),
  ...[41, 42, 43, 44, 45].map((number) => `geometry${number}`),
  ...["blendshape69", "lighting31", "material33"],
]);

/** Selected PL over start PL for `fit`, on tasks that are drawn by seed. */
export async function run() {
  const workbench = openWorkbench();
  const tasks = (await workbench.tasks.list()).filter(({ change }) => change === CHANGE);
  const figures: Record<string, number> = {};
  for (const family of FAMILIES) {
    const drawn = new Random("closeness", family)
      .shuffled(tasks.filter((task) => task.family === family))
      .filter(({ id }) => !SEEN.has(id));
    for (const { id, difficulty } of drawn.slice(0, TASKS_A_FAMILY)) {
      const { start, selected, usage } = await workbench.runs.finished(
        await workbench.runs.start({ config: { task: id, minutes: MINUTES } }),
      );
      const [name, ratio] = [
        `${id} (${difficulty}, ${usage.renders} renders)`,
        (selected.pl as number) / (start.pl as number),
      ];
      figures[name] = ratio;
      console.error(name, ratio);
    }
  }
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return figures;
}
