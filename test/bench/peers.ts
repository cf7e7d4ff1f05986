import { rm } from "node:fs/promises";
import { join } from "node:path";
import { createFit } from "../../bridge/agents/fit/fit.ts";
import { TARGET } from "../../bridge/agents/fit/strategy.ts";
import { venvPython } from "../../bridge/blender/python.ts";
import type { RunConfig } from "../../bridge/protocol/run-config.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { run as runProgram } from "../../scripts/toolchain.ts";
import { measure, median, openBench } from "./closeness/measure.ts";
import { chosenTasks } from "./closeness/rows.ts";
import { createPeer, PEERS } from "./peers/peer.ts";

/** If set, every solver gets this number of renders, in one search, instead of equal time. Use it on a busy machine. */
const RENDERS = Number(process.env.GYMBAL_BENCH_RENDERS ?? 0);
/** What one search of `fit` spends with a share of 1. */
const DEFAULT_RENDERS = 300;

/** Selected PL over start PL for `fit`, DFO-LS and CMA-ES, on the tasks of `closeness`. */
export async function run() {
  const python = installPeers();
  const peers = PEERS.map((name) => [name, (config: RunConfig) => createPeer(python, name, config, RENDERS)]);
  const fit = (config: RunConfig) =>
    createFit({ ...config, share: RENDERS / DEFAULT_RENDERS, target: TARGET.exact });
  const workbench = await openBench({ generators: { ...Object.fromEntries(peers), "scaled fit": fit } });
  const results: { own: number; others: number[] }[] = [];
  for await (const { config: timed } of chosenTasks(workbench)) {
    const config = RENDERS ? { ...timed, minutes: null, depth: 1, breadth: 1 } : timed;
    // Otherwise the first solver alone would pay for rendering the goal and the start.
    await (await workbench.scoring.scorer(await workbench.tasks.load(config.task), config)).renderStart();
    const own = await measure(workbench, { ...config, generator: "scaled fit" });
    const others: number[] = [];
    for (const generator of PEERS)
      others.push(await measure(workbench, { ...config, generator, depth: 1, breadth: 1 }, generator));
    results.push({ own, others });
  }
  await workbench.close();
  await rm(workbench.home, { recursive: true });
  return {
    tasks: results.length,
    "fit, median": median(results.map(({ own }) => own)),
    ...Object.fromEntries(
      PEERS.map((name, i) => [`${name}, median`, median(results.map(({ others }) => others[i]))]),
    ),
    "fit over the better peer, median": median(results.map(({ own, others }) => own / Math.min(...others))),
  };
}

/** In a virtual environment of their own. Returns its Python. */
function installPeers(): string {
  const folder = join(process.env.GYMBAL_TEST_CACHE as string, "peers");
  const requirements = packagePath("test", "bench", "peers", "requirements.txt");
  runProgram(process.env.GYMBAL_TEST_PYTHON as string, ["-m", "venv", folder]);
  runProgram(venvPython(folder), ["-m", "pip", "install", "--quiet", "--no-compile", "-r", requirements]);
  return venvPython(folder);
}
