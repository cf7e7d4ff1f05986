import { execFile } from "node:child_process";
import { mkdtemp, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import sharp from "sharp";
import { isPython } from "../../../bridge/blender/launch.ts";
import type { RunState } from "../../../bridge/protocol/run-state.ts";

export interface Replay {
  /** The run whose scripts and queries are gone through again. */
  run: RunState;
  blender: string;
  scene: string;
  goalScript: string;
  folder: string;
  ask(query: string): Promise<unknown>;
  /** Start and goal, where they count as already rendered. */
  rendered?: Record<string, Buffer[]>;
}

export const pixelsOf = (png: Buffer) => sharp(png).removeAlpha().raw().toBuffer();

/** Starts a new Blender, and returns the pixels of each view. */
export async function renderAnew({ run, blender, scene, folder }: Replay, script: string, cameras: string[]) {
  const own = await mkdtemp(join(folder, "render-"));
  await writeFile(join(own, "script.py"), script);
  const { resolution, samples } = run.config.settings;
  const args = [scene, join(own, "script.py"), own, String(resolution), String(samples), ...cameras];
  const entry = [...(isPython(blender) ? [] : ["-b", "--python"]), join(import.meta.dirname, "render.py")];
  await promisify(execFile)(blender, [...entry, "--", ...args], { maxBuffer: 2 ** 28 });
  return Promise.all(cameras.map(async (camera) => pixelsOf(await readFile(join(own, `${camera}.png`)))));
}

/**
 * The reference's method: one query and one render at a time, a new Blender for each candidate, and then every
 * view of every script again for evaluation.
 */
export async function searchAndEvaluate(replay: Replay) {
  const { run, ask } = replay;
  for (const iteration of run.iterations.values()) {
    for (const node of iteration.nodes.flatMap((id) => run.nodes.get(id) ?? [])) {
      for (const query of node.queries) await ask(query);
      await renderAnew(replay, node.script as string, run.task.inputCameras);
    }
    for (const query of iteration.matches.flatMap((id) => run.matches.get(id)?.queries ?? []))
      await ask(query);
  }

  const viewsOf = async (name: string, script: string) =>
    replay.rendered?.[name] ?? (await renderAnew(replay, script, run.task.cameras));
  const goal = await viewsOf("goal", replay.goalScript);
  const results = new Map<string, { pixels: Buffer[]; pl: number }>();
  for (const { id, script } of run.nodes.values()) {
    const pixels = await viewsOf(id, script as string);
    results.set(id, {
      pixels,
      pl: pixels.reduce((sum, view, i) => sum + loss(view, goal[i]), 0) / goal.length,
    });
  }
  return results;
}

function loss(a: Buffer, b: Buffer) {
  return a.reduce((sum, value, i) => sum + ((value - b[i]) / 255) ** 2, 0) / a.length;
}
