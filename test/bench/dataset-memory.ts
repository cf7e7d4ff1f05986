import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { Rollouts } from "../../bridge/store/rollouts.ts";
import { startEpisode } from "../episodes/client.ts";
import { startBridge, tempFolder } from "../support/bridge.ts";
import { gymbal } from "../support/cli.ts";
import { TINY_GOAL, writeTinyTask } from "../support/tiny-task.ts";

const GROUPS = { small: 1000, large: 10_000 };
const PRINT_PEAK = `process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))`;

/** Stores copies of one real rollout at 128 pixels, and takes the peak memory of `gymbal dataset transcripts`. */
export async function run(): Promise<Record<string, number>> {
  const bridge = await startBridge();
  const folder = tempFolder();
  const figures: Record<string, number> = {};
  try {
    const { store, home } = bridge.workbench;
    const episode = await startEpisode(bridge, {
      tasks: await writeTinyTask(bridge.workbench, { name: "placement-cube" }),
      resolution: 128,
      maxSteps: 1,
    });
    await episode.step(TINY_GOAL);
    const [events, rollouts] = [store.runs.events(episode.id), new Rollouts(store.database)];
    for (const [group, count] of Object.entries(GROUPS)) {
      store.database.transaction(() => {
        for (let made = 0; made < count; made++) rollouts.add(store.runs.insert(events), group);
      });
      const path = join(folder, `${group}.parquet`);
      const { stderr, json } = await gymbal(["dataset", "transcripts", group, "-o", path, "--json"], {
        GYMBAL_HOME: home,
        NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(PRINT_PEAK)}`,
      });
      figures[`${group}.rows`] = json().rows;
      figures[`${group}.fileMb`] = statSync(path).size / 1024 ** 2;
      figures[`${group}.peakMb`] = Number(/^peak (\d+)/m.exec(stderr)?.[1]) / 1024;
    }
  } finally {
    await bridge.close();
    rmSync(folder, { recursive: true });
  }
  return { ...figures, "ratio.peak": figures["large.peakMb"] / figures["small.peakMb"] };
}
