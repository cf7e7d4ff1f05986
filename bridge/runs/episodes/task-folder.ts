import { copyFile, mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Picture } from "../../agents/agent.ts";
import { START_NODE } from "../../protocol/events.ts";
import type { Episode } from "./episode.ts";
import { taskFacts } from "./outside.ts";

/** Writes `renders/<name>/render1.png` and so on, in the order of the input views. Returns the paths. */
export async function writeRenders(
  folder: string,
  name: string,
  views: Pick<Picture, "png">[],
): Promise<string[]> {
  await mkdir(join(folder, "renders", name), { recursive: true });
  return Promise.all(
    views.map(async ({ png }, index) => {
      const path = join(folder, "renders", name, `render${index + 1}.png`);
      await writeFile(path, png);
      return path;
    }),
  );
}

/** An instance in the official layout, less the goal script and the evaluation-only views. */
export async function writeTaskFolder(folder: string, episode: Episode): Promise<void> {
  const { recorder, state } = episode;
  const start = await recorder.candidate(START_NODE);
  const { seed, settings } = state.config;
  await writeFile(
    join(folder, "task.json"),
    JSON.stringify({ version: 1, ...taskFacts(episode), seed, settings }),
  );
  await writeFile(join(folder, "start.py"), start.script);
  await copyFile(recorder.scorer.scene.setup.scene ?? "", join(folder, "blender_file.blend"));
  await writeRenders(folder, "start", start.views);
  await writeRenders(
    folder,
    "goal",
    await (state.task.stage ? recorder.largeGoal() : recorder.goalPictures()),
  );
}
