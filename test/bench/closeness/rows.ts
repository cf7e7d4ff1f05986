import { QUALITIES, type RenderSettings } from "../../../bridge/protocol/settings.ts";
import { FAMILIES } from "../../../bridge/protocol/task.ts";
import { Random } from "../../../bridge/support/random.ts";
import type { Workbench } from "../../../bridge/workbench.ts";
import {
  writeDarkLight,
  writeHardTask,
  writeNoisyGoal,
  writeRepeatedParts,
  writeWideShapeKeys,
} from "./own-tasks.ts";
import { publicScripts, writePublicTask } from "./public-scripts.ts";

/** Draws the tasks whose figures are published. While tuning, set GYMBAL_BENCH_SEED to anything else. */
const REPORTED_SEED = "reported-7";
/** The built-in tasks that fit was first tuned on. */
const SEEN = new Set([
  ...FAMILIES.map((family) => `${family}1`),
  ...[32, 33, 34, 35, 36, 37, 38, 39, 29].map((number) => `placement${number}`),
  ...[41, 42, 43, 44, 45].map((number) => `geometry${number}`),
  ...["blendshape69", "lighting31", "material33"],
]);

interface Row {
  minutes: number;
  tasks: number;
  settings?: RenderSettings;
  /** A task's id or folder. Null where there is none at that index. */
  task(workbench: Workbench, name: string, random: Random, index: number): Promise<string | null>;
}

const { env } = process;
const SEED = env.GYMBAL_BENCH_SEED ?? REPORTED_SEED;

const ROWS: Record<string, Row> = {
  public: {
    minutes: 4,
    tasks: 12,
    settings: { resolution: 96, samples: 8, denoise: true },
    async task(workbench, _, random, index) {
      const script = new Random(SEED).shuffled(publicScripts(env.GYMBAL_BENCH_PUBLIC))[index];
      return script ? writePublicTask(workbench, script, random) : null;
    },
  },
  awkward: {
    minutes: 2,
    tasks: 3,
    task: (workbench, name, random, index) =>
      [writeDarkLight, writeWideShapeKeys, writeNoisyGoal][index % 3](workbench, name, random),
  },
  hard: { minutes: 8, tasks: 10, task: writeHardTask },
  repeats: { minutes: 8, tasks: 3, task: writeRepeatedParts },
  /** Built-in tasks, a family at a time. */
  families: {
    minutes: 8,
    tasks: 10,
    async task(workbench, _, __, index) {
      const family = FAMILIES[index % FAMILIES.length];
      const tasks = (await workbench.tasks.list()).filter(
        (task) => task.family === family && task.change === (env.GYMBAL_BENCH_CHANGE ?? "values"),
      );
      const drawn = new Random("closeness", family).shuffled(tasks).filter(({ id }) => !SEEN.has(id));
      return drawn[Math.floor(index / FAMILIES.length)]?.id ?? null;
    },
  },
};

/**
 * The tasks of the rows in GYMBAL_BENCH_ROW: GYMBAL_BENCH_TASKS of each, from index GYMBAL_BENCH_FIRST, with
 * GYMBAL_BENCH_MINUTES each. GYMBAL_BENCH_PIXELS scores them at a smaller size, for a quick look.
 */
export async function* chosenTasks(workbench: Workbench) {
  const usual = Object.keys(ROWS).filter((name) => name !== "public" || env.GYMBAL_BENCH_PUBLIC);
  for (const name of env.GYMBAL_BENCH_ROW?.split(",") ?? usual) {
    const row = ROWS[name];
    if (!row) throw new Error(`There is no row ${name}. There are: ${Object.keys(ROWS).join(", ")}.`);
    const first = Number(env.GYMBAL_BENCH_FIRST ?? 0);
    const full = row.settings ?? QUALITIES.standard;
    const settings = { ...full, resolution: Number(env.GYMBAL_BENCH_PIXELS ?? full.resolution) };
    const minutes = Number(env.GYMBAL_BENCH_MINUTES ?? row.minutes);
    for (let index = first; index < first + Number(env.GYMBAL_BENCH_TASKS ?? row.tasks); index++) {
      const task = await row.task(workbench, `${name}${index}`, new Random(SEED, name, index), index);
      if (task) yield { row: name, config: { task, settings, minutes } };
      else console.error(`${name} ${index}: no task, since its script fails or too few of its values show`);
    }
  }
}
