import { rm } from "node:fs/promises";
import { Random } from "../../bridge/support/random.ts";
import { idleLines } from "./closeness/idle-lines.ts";
import { openBench } from "./closeness/measure.ts";
import { sceneOf, writeTask } from "./closeness/task-folder.ts";

const { env } = process;
const SETTINGS = { resolution: 48, samples: 4, denoise: false };
const IDLE_VALUES = 1000;

/**
 * The renders of a default run of `fit` with a thousand idle values in the script, over those without them.
 * GYMBAL_BENCH_TASKS names built-in tasks, and GYMBAL_BENCH_ROW the kinds of idle values.
 */
export async function run() {
  const workbench = await openBench();
  const figures: Record<string, number> = {};
  for (const id of env.GYMBAL_BENCH_TASKS?.split(",") ?? ["lighting5", "material7", "placement6"]) {
    const { startScript, goalScript } = await workbench.tasks.load(id);
    const scene = await sceneOf(workbench, id);
    const runWith = async (kind: string, lines: string) => {
      const files = { ...scene, start: lines + startScript, goal: lines + goalScript };
      const config = { task: await writeTask(workbench, `${id} ${kind}`, files), settings: SETTINGS };
      const { start, selected, usage } = await workbench.runs.finished(
        await workbench.runs.start({ config }),
      );
      const left = Number(selected.pl) / Number(start.pl);
      console.error(`${id}, ${kind}: ${usage.renders} renders, left ${left.toPrecision(2)}`);
      return { renders: usage.renders, left };
    };
    const plain = await runWith("plain", "");
    figures[`${id}: left`] = plain.left;
    for (const [kind, lines] of Object.entries(idleLines(new Random("idle", id), IDLE_VALUES))) {
      if (env.GYMBAL_BENCH_ROW && !env.GYMBAL_BENCH_ROW.split(",").includes(kind)) continue;
      const { renders, left } = await runWith(kind, lines);
      figures[`${id}, ${kind}: renders over plain`] = renders / plain.renders;
      figures[`${id}, ${kind}: left`] = left;
    }
  }
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return figures;
}
