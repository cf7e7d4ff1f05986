import { execFileSync } from "node:child_process";
import { rm } from "node:fs/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { openWorkbench, TINY } from "../support/bridge.ts";
import { descendantsOf } from "../support/processes.ts";
import { tinyScript, writeTinyTask } from "../support/tiny-task.ts";

const RUNS = 50;
const TREE = { depth: 5, breadth: 4 };
const WARM_UP_RUNS = 10;

/** Resident memory of the bridge and of every Blender, over 1,000 distinct candidates. */
export async function run() {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const workbench = openWorkbench({
    generators: {
      scatter: () => ({
        propose: async ({ random }) => ({
          script: tinyScript(random.uniform(-2, 2), random.uniform(0.5, 5)),
        }),
      }),
    },
  });
  const task = await writeTinyTask(workbench);
  const measure = () => {
    collect();
    const pids = workbench.pool.status().workers.flatMap(({ pid }) => [pid, ...descendantsOf(pid)]);
    const sizes = execFileSync("ps", ["-o", "rss=", "-p", pids.join(",")], {
      encoding: "utf8",
    });
    const blender = sizes.split(/\s+/).reduce((sum, kilobytes) => sum + Number(kilobytes), 0) / 1024;
    return { bridge: process.memoryUsage.rss() / 1024 ** 2, blender };
  };
  let early = { bridge: 0, blender: 0 };
  for (let seed = 1; seed <= RUNS; seed++) {
    await workbench.runs.finished(
      await workbench.runs.start({ config: { task, generator: "scatter", seed, settings: TINY, ...TREE } }),
    );
    if (seed === WARM_UP_RUNS) early = measure();
  }
  const late = measure();
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return {
    "bridge after 200 candidates, MB": early.bridge,
    "bridge after 1,000, as a ratio": late.bridge / early.bridge,
    "Blenders after 200 candidates, MB": early.blender,
    "Blenders after 1,000, as a ratio": late.blender / early.blender,
  };
}
