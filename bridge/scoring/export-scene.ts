import { unzipSync } from "fflate";
import yauzl from "yauzl";
import type { JobOptions } from "../blender/job.ts";
import { InputError } from "../support/errors.ts";
import type { Scene, SceneJob } from "./scene.ts";

export interface ExportedScene {
  blend: Uint8Array;
  /** What a .blend cannot hold, such as movies and caches, by its path from the .blend's folder. */
  files: Record<string, Uint8Array>;
  warnings: string[];
}

const SCENE = "scene.blend";
const STORED = 0;

/** The user's own scene after a script, for another machine. It looks for its `files` in `folder`. */
export async function exportScene(
  scene: Scene,
  job: Pick<SceneJob, "script" | "author" | "rules"> & { folder: string },
  options?: JobOptions,
): Promise<ExportedScene> {
  // A camera that was hidden would come back without its parent, constraints and keyframes.
  const rules = scene.setup.rules && { ...scene.setup.rules, hiddenCameras: [] };
  const result = await scene.run({ kind: "export", rules, ...job }, options);
  if (result.error) throw new InputError(`The script fails, so it leaves no scene. ${result.error.message}`);
  // The archive comes from the script's process, which may have tampered with it.
  const isExpected = (name: string): boolean =>
    name === SCENE || (name.startsWith(`${job.folder}/`) && yauzl.validateFileName(name) === null);
  const { [SCENE]: blend, ...files } = unzipSync(result.blend ?? new Uint8Array(), {
    filter: ({ name, compression }) => compression === STORED && isExpected(name),
  });
  if (!blend) throw new InputError("The script left no scene to save.");
  const warnings = result.value.missing.map((title) => `The file of the ${title} is missing, here as well.`);
  return { blend, files, warnings };
}
