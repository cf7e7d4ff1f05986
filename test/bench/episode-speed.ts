import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { isPython } from "../../bridge/blender/launch.ts";
import { poolSize } from "../../bridge/blender/pool.ts";
import { QUALITIES } from "../../bridge/protocol/settings.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { startEpisode } from "../episodes/client.ts";
import { startBridge } from "../support/bridge.ts";
import { editing, inPlainBlender } from "../support/plain-blender.ts";
import { inParallel, sizeOption, startTiming } from "./episodes/measures.ts";

const settings = QUALITIES.draft;

const bareRenders = (cameras: string[]) => `
for name in ${JSON.stringify(cameras)}:
    bpy.context.scene.camera = bpy.data.objects[name]
    bpy.ops.render.render()`;

/**
 * Recorded steps over HTTP at 128 pixels and 8 samples, against a new Blender for each step and against render calls
 * alone in a scene that stays open. Each renders all views, as many at once as the pool has workers.
 * `GYMBAL_BENCH_STEPS` and `GYMBAL_BENCH_TASKS` set its size.
 */
export async function run() {
  const count = sizeOption("GYMBAL_BENCH_STEPS", 12);
  const workers = poolSize(process.env);
  const bridge = await startBridge();
  const { pool, scoring, tasks, home } = bridge.workbench;
  const { program } = await pool.installation();
  const figures: Record<string, number> = {};
  for (const id of (process.env.GYMBAL_BENCH_TASKS ?? "lighting1,placement1").split(",")) {
    const scene = await scoring.scene(await tasks.load(id));
    const { cameras } = scene.task.info;
    const script = (index: number) => `${scene.task.goalScript}\n# ${index}\n`;
    const timed = async (name: string, steps: number, work: () => Promise<unknown>) => {
      const stop = startTiming();
      await work();
      const cost = stop(steps);
      console.log(
        `${id}, ${name}: ${(1 / cost.clock).toFixed(2)} a second, ${cost.cpu.toFixed(3)} s of CPU each`,
      );
      return cost;
    };

    const open = () => startEpisode(bridge, { tasks: id, ...settings, maxSteps: 1000 });
    const episodes = await Promise.all(Array.from({ length: 2 * workers }, open));
    const step = async (index: number) => {
      const { reward } = await episodes[index % episodes.length].step(script(index));
      if (reward !== 1) throw new Error(`The goal's script got the reward ${reward}.`);
    };
    await inParallel(workers, workers, (index) => step(count + index));
    const steps = await timed("steps", count, () => inParallel(count, episodes.length, step));

    const share = Math.ceil(count / workers);
    const bare = (rounds: number) => {
      const code =
        editing(scene.setup.scene ?? "", script(0), settings) +
        bareRenders(Array(rounds).fill(cameras).flat());
      return inParallel(workers, workers, () => inPlainBlender(code, { program }));
    };
    // The difference of two lengths leaves out Blender's start.
    const short = await timed("Blender's start and one round of render calls", share * workers, () =>
      bare(1),
    );
    const long = await timed("the same with more rounds", share * workers, () => bare(1 + share));
    const renders = { clock: long.clock - short.clock, cpu: long.cpu - short.cpu };

    const startBlender = async (index: number) => {
      const folder = join(home, `new-${index}`);
      mkdirSync(folder, { recursive: true });
      const path = join(folder, "script.py");
      writeFileSync(path, `${script(index)}bpy.context.scene.cycles.use_denoising = False\n`);
      const entry = packagePath("test", "bench", "reference-method", "render.py");
      const args = [
        scene.setup.scene ?? "",
        path,
        folder,
        `${settings.resolution}`,
        `${settings.samples}`,
        ...cameras,
      ];
      await promisify(execFile)(program, [...(isPython(program) ? [] : ["-b", "-P"]), entry, "--", ...args]);
    };
    const fewer = Math.ceil(share / 3) * workers;
    const cold = await timed("a new Blender for each step", fewer, () =>
      inParallel(fewer, workers, startBlender),
    );

    Object.assign(figures, {
      [`${id}: steps a second`]: 1 / steps.clock,
      [`${id}: times a new Blender for each (target 5)`]: cold.clock / steps.clock,
      [`${id}: the same by CPU time`]: cold.cpu / steps.cpu,
      [`${id}: share of bare render calls (target 0.8)`]: renders.clock / steps.clock,
      [`${id}: that share by CPU time`]: renders.cpu / steps.cpu,
    });
  }
  await bridge.close();
  return figures;
}
