import { execFile } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import type { z } from "zod";
import type {
  EndedEpisode,
  StartEpisode,
  StartedEpisode,
  StepResult,
} from "../../bridge/protocol/episodes.ts";
import { packagePath } from "../../bridge/support/paths.ts";
import { type startBridge, tempFolder } from "../support/bridge.ts";
import { blendAfter } from "../support/jobs.ts";

export type Bridge = Awaited<ReturnType<typeof startBridge>>;
export type EpisodeOptions = z.input<typeof StartEpisode>;

/** Rejects with the status and the bridge's message. */
export async function ask<Answer>({ request }: Bridge, path: string, body?: unknown): Promise<Answer> {
  const response = await request(path, body);
  const answer = await response.json();
  if (!response.ok) throw new Error(`${response.status} ${answer.error.message}`);
  return answer;
}

/** An episode over HTTP. A step takes a script, or any action. */
export async function startEpisode(bridge: Bridge, options: EpisodeOptions) {
  const started = await ask<StartedEpisode>(bridge, "/episodes", { resolution: 24, samples: 1, ...options });
  return {
    ...started,
    step: (action: string | object) =>
      ask<StepResult>(
        bridge,
        `/episodes/${started.id}/step`,
        typeof action === "string" ? { script: action } : action,
      ),
    end: () => ask<EndedEpisode>(bridge, `/episodes/${started.id}/end`, {}),
  };
}

/** A copy of an instance folder. `scene` is Python that edits its scene, and the others change its scripts. */
export async function variantOf(
  { workbench }: Bridge,
  original: string,
  { scene, ...scripts }: { scene?: string; start?(text: string): string; goal?(text: string): string },
): Promise<string> {
  const folder = join(tempFolder(), "placement2");
  cpSync(original, folder, { recursive: true });
  for (const [name, change] of Object.entries(scripts)) {
    const path = join(folder, `${name}.py`);
    writeFileSync(path, change(readFileSync(path, "utf8")));
  }
  if (!scene) return folder;
  const path = join(folder, "blender_file.blend");
  const blend = await blendAfter(workbench, scene, path);
  writeFileSync(path, blend);
  return folder;
}

/** Runs Python with the built `gymbal` on PATH, and returns what it printed. */
export async function runPython(python: string, args: string[], env: NodeJS.ProcessEnv): Promise<string> {
  const cwd = tempFolder();
  symlinkSync(packagePath("bin", "gymbal.js"), join(cwd, "gymbal"));
  const PATH = `${cwd}${delimiter}${process.env.PATH}`;
  const all = { ...process.env, PATH, PYTHONDONTWRITEBYTECODE: "1", ...env };
  return (await promisify(execFile)(python, args, { cwd, env: all })).stdout;
}
