import { type ChildProcess, execFileSync } from "node:child_process";
import { rm } from "node:fs/promises";
import type { Generator } from "../../bridge/agents/agent.ts";
import { createFit } from "../../bridge/agents/fit/fit.ts";
import { openWorkbench, tempFolder } from "../support/bridge.ts";
import { freePort, startMachine, startRedis } from "../support/redis.ts";

const TASK = process.env.GYMBAL_BENCH_TASKS ?? "material33";
const SETTINGS = { resolution: 64, samples: 4, denoise: false };

/** Processes that start from now on get these cores. It needs Linux. */
function keepTo(cores: string): void {
  execFileSync("taskset", ["--all-tasks", "--cpu-list", "--pid", cores, `${process.pid}`]);
}

/**
 * How fast one seeded search of `fit` runs on two cores and two workers, over one, here and through the queue. Blender
 * is warm. A machine of the queue is one `gymbal worker` with one core. Every search must find the same script.
 */
export async function run() {
  const home = tempFolder();
  const scripts = new Set<string>();
  async function secondsOf(name: string, cores: string, env: NodeJS.ProcessEnv): Promise<number> {
    keepTo(cores);
    let seconds = 0;
    const timed: Generator = {
      async propose(request) {
        const warm = () => request.render(request.parent.script, { draft: true });
        for (let round = 0; round < 2; round++) await Promise.all([warm(), warm()]);
        const began = performance.now();
        const proposal = await createFit({ minutes: null }).propose(request);
        seconds = (performance.now() - began) / 1000;
        scripts.add("script" in proposal ? proposal.script : proposal.error.message);
        return proposal;
      },
    };
    const workbench = openWorkbench({ home, env, generators: { timed: () => timed } });
    const config = { task: TASK, generator: "timed", depth: 1, breadth: 1, settings: SETTINGS };
    const { usage, status } = await workbench.runs.finished(await workbench.runs.start({ config }));
    await workbench.close();
    if (status !== "finished") throw new Error(`The run with ${name} is ${status}.`);
    console.error(`${name}: ${usage.renders} renders, ${seconds.toFixed(1)} s`);
    return seconds;
  }

  const children: ChildProcess[] = [];
  try {
    // The first search also fills the cache of scored renders, and warms up Node.
    await secondsOf("not counted", "0,1", {});
    const both = await secondsOf("two cores, two workers", "0,1", { GYMBAL_WORKERS: "2" });
    const oneWorker = await secondsOf("two cores, one worker", "0,1", { GYMBAL_WORKERS: "1" });
    const oneCore = await secondsOf("one core, one worker", "0", { GYMBAL_WORKERS: "1" });
    const port = await freePort();
    const queue = `redis://127.0.0.1:${port}`;
    children.push(await startRedis(port));
    children.push((await startMachine(queue)).child);
    const oneMachine = await secondsOf("one machine", "0", { GYMBAL_QUEUE: queue });
    keepTo("1");
    children.push((await startMachine(queue)).child);
    const twoMachines = await secondsOf("two machines", "0,1", { GYMBAL_QUEUE: queue });
    if (scripts.size > 1) throw new Error(`The searches found ${scripts.size} different scripts.`);
    return {
      "speed on two cores, over one": oneCore / both,
      "on two cores: two workers, over one": oneWorker / both,
      "through the queue: two machines, over one": oneMachine / twoMachines,
      "two machines, over two workers here": both / twoMachines,
    };
  } finally {
    for (const child of children.reverse()) child.kill();
    keepTo("0,1");
    await rm(home, { recursive: true });
  }
}
