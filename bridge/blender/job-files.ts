import { readdir, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { z } from "zod";
import { memo } from "../support/async.ts";
import { packagePath } from "../support/paths.ts";
import type { Job, JobResult } from "./job.ts";
import type { Sandbox } from "./sandbox/sandbox.ts";

const LIST_FILES = "result = sorted(set(bpy.utils.blend_paths(absolute=True, packed=False)))";

/** Works out which files a job reads, and shows them to sandboxed workers. */
export class JobFiles {
  readonly #sandbox: Sandbox;
  readonly #run: (job: Job, readable: string[]) => Promise<JobResult>;
  readonly #named = new Map<string, Promise<string[]>>();

  constructor(sandbox: Sandbox, run: (job: Job, readable: string[]) => Promise<JobResult>) {
    this.#sandbox = sandbox;
    this.#run = run;
  }

  /** Returns the paths that the job's worker must have been started with. */
  async prepare({ scene, pythonPath = [] }: Job): Promise<string[]> {
    const builtIn = packagePath("tasks");
    // The built-in tasks' folder also holds the code that makes their goals, so only its Python is shown.
    const builders = pythonPath.includes(builtIn) ? await readdir(builtIn, { recursive: true }) : [];
    const files = builders.flatMap((name) => (name.endsWith(".py") ? join(builtIn, name) : []));
    if (scene !== null) files.push(...(await this.#filesOf(resolve(scene))));
    return [...(await this.#sandbox.expose(files)), ...pythonPath.filter((path) => path !== builtIn)];
  }

  async #filesOf(scene: string): Promise<string[]> {
    if (this.#isBuiltIn(scene)) return [scene];
    const key = `${scene} ${(await stat(scene).catch(() => null))?.mtimeMs}`;
    return memo(this.#named, key, () => this.#discover(scene, [scene])).catch((error) => {
      this.#named.delete(key);
      throw error;
    });
  }

  /** A built scene names no other file, which saves opening it to ask. */
  #isBuiltIn(scene: string): boolean {
    return dirname(scene).endsWith(join("cache", "scenes"));
  }

  /** A linked library may name more files, which show only once it can be read. */
  async #discover(scene: string, known: string[]): Promise<string[]> {
    const job = { scene, script: "", epilogue: LIST_FILES, settings: null, cameras: [] };
    const { value } = await this.#run(job, await this.#sandbox.expose(known));
    const named = z.array(z.string()).catch([]).parse(value).filter(isAbsolute);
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
