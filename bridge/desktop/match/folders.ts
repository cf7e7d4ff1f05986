import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, stat, writeFile } from "node:fs/promises";
import { join, resolve, sep } from "node:path";
import type { Store } from "../../store/store.ts";
import { remove } from "../../support/files.ts";

const HAD_A_RUN = "had-a-run";
/** Until then, a folder with no run may be one that another bridge is still filling. */
const FILLING_MS = 24 * 3_600_000;

/** Where matches keep their tasks, outside the library. A folder lives as long as a run needs its task. */
export class MatchFolders {
  readonly #root: string;
  readonly #store: Store;

  constructor(home: string, store: Store) {
    this.#root = resolve(home, "matches");
    this.#store = store;
  }

  /** `fill` returns the id of the run that it started. If it throws, nothing is kept. */
  async with(fill: (folder: string) => Promise<string>): Promise<string> {
    const folder = join(this.#root, randomUUID().slice(0, 8));
    await mkdir(folder, { recursive: true });
    const run = await fill(folder).catch(async (error) => {
      await remove(folder);
      throw error;
    });
    await writeFile(join(folder, HAD_A_RUN), "");
    return run;
  }

  async removeUnused(): Promise<void> {
    if (!existsSync(this.#root)) return;
    const folders = (await readdir(this.#root)).map((name) => join(this.#root, name));
    // Read before the runs, so that a match that begins meanwhile is not taken for one whose run is gone.
    const filled = new Set(folders.filter((folder) => existsSync(join(folder, HAD_A_RUN))));
    const tasks = this.#store.runs.list().runs.map(({ config }) => config.task);
    for (const folder of folders) {
      if (tasks.some((task) => task.startsWith(folder + sep))) continue;
      if (filled.has(folder) || Date.now() - (await stat(folder)).mtimeMs > FILLING_MS) await remove(folder);
    }
  }
}
