import { stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { FileSet } from "../protocol/survey.ts";
import { memo } from "../support/async.ts";
import { SetupError } from "../support/errors.ts";
import { listFiles } from "./file-sets.ts";
import type { Job, JobResult } from "./job.ts";

type Runner = (job: Job, files: string[]) => Promise<JobResult>;

/** The outside files that a scene names: textures, libraries, caches and the like. */
export async function fileSetsOf(scene: string, run: (job: Job) => Promise<JobResult>): Promise<FileSet[]> {
  const { value, error } = await run({ kind: "files", scene, script: "" });
  if (error) throw new SetupError(`Cannot open ${scene}. ${error.message}`);
  return FileSet.array().parse(value);
}

/** Works out which files a scene needs, for a Blender that sees only those it is given. */
export class SceneFiles {
  readonly #run: Runner;
  readonly #known = new Map<string, Promise<FileSet[]>>();

  constructor(run: Runner) {
    this.#run = run;
  }

  /** The scene, and every file that it names and that exists now. */
  async of(scene: string): Promise<string[]> {
    // A built scene names no other file, which saves opening it to ask.
    if (dirname(scene).endsWith(join("cache", "scenes"))) return [scene];
    const key = `${scene} ${(await stat(scene).catch(() => null))?.mtimeMs}`;
    const sets = await memo(this.#known, key, () => this.#discover(scene, [scene])).catch((error) => {
      this.#known.delete(key);
      throw error;
    });
    return [...new Set([scene, ...(await listFiles(sets))])];
  }

  /** A linked library may name more files, which show only once it can be read. */
  async #discover(scene: string, known: string[]): Promise<FileSet[]> {
    const sets = await fileSetsOf(scene, (job) => this.#run(job, known));
    const added = (await listFiles(sets)).filter((path) => !known.includes(path));
    return added.some((path) => path.endsWith(".blend")) ? this.#discover(scene, [...known, ...added]) : sets;
  }
}
