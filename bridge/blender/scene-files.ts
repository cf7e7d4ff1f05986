import { readdir, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { z } from "zod";
import { memo } from "../support/async.ts";
import { SetupError } from "../support/errors.ts";
import type { Job, JobResult } from "./job.ts";

const LIST_FILES = "result = sorted(set(bpy.utils.blend_paths(absolute=True, packed=False)))";

type Runner = (job: Job, files: string[]) => Promise<JobResult>;

/** Works out which files a scene needs, for a Blender that sees only those it is given. */
export class SceneFiles {
  readonly #run: Runner;
  readonly #known = new Map<string, Promise<string[]>>();

  constructor(run: Runner) {
    this.#run = run;
  }

  /** The scene, and every file that it names. Some may not exist. */
  async of(scene: string): Promise<string[]> {
    // A built scene names no other file, which saves opening it to ask.
    if (dirname(scene).endsWith(join("cache", "scenes"))) return [scene];
    const key = `${scene} ${(await stat(scene).catch(() => null))?.mtimeMs}`;
    return memo(this.#known, key, () => this.#discover(scene, [scene])).catch((error) => {
      this.#known.delete(key);
      throw error;
    });
  }

  /** A linked library may name more files, which show only once it can be read. */
  async #discover(scene: string, known: string[]): Promise<string[]> {
    const { value, error } = await this.#run(
      { scene, script: "", epilogue: LIST_FILES, settings: null, cameras: [] },
      known,
    );
    if (error) throw new SetupError(`Cannot open ${scene}. ${error.message}`);
    const named = z.array(z.string()).parse(value).filter(isAbsolute);
    const found = [...new Set([...known, ...(await Promise.all(named.map(withSiblings))).flat()])];
    const hasNewLibrary = found.some((path) => path.endsWith(".blend") && !known.includes(path));
    return hasNewLibrary ? this.#discover(scene, found) : found;
  }
}

/** One path stands for all the tiles of a UDIM texture. */
async function withSiblings(path: string): Promise<string[]> {
  const [before = "", after] = basename(path).split(/<UDIM>|<UVTILE>/);
  if (after === undefined) return [resolve(path)];
  const names = await readdir(dirname(path)).catch(() => []);
  return names.flatMap((name) =>
    name.startsWith(before) && name.endsWith(after) ? resolve(dirname(path), name) : [],
  );
}
