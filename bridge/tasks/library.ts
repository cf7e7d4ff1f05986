import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile } from "node:fs/promises";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { z } from "zod";
import { Family, Suite, TaskInfo } from "../protocol/task.ts";
import { messageOf, SetupError } from "../support/errors.ts";
import { remove, withLock, writeAtomically } from "../support/files.ts";

const Entry = z.object({
  info: TaskInfo,
  /** Relative to the library, so that the home can move; absolute for a folder that stays with the user. */
  folder: z.string(),
});
export type Entry = z.infer<typeof Entry>;
const Index = z.object({ version: z.literal(1), tasks: z.array(Entry) });

/** Imported and created tasks: instance folders in batches, and an index that makes a batch appear at once. */
export class Library {
  readonly #root: string;
  readonly #index: string;

  constructor(home: string) {
    this.#root = resolve(home, "tasks");
    this.#index = join(this.#root, "index.json");
  }

  /** By suite, family and number, each with its folder's full path. */
  async entries(): Promise<Entry[]> {
    if (!existsSync(this.#index)) return [];
    try {
      const { tasks } = Index.parse(JSON.parse(await readFile(this.#index, "utf8")));
      return tasks.map(({ info, folder }) => ({ info, folder: resolve(this.#root, folder) }));
    } catch (error) {
      throw new SetupError(
        `${this.#index} is damaged, or from a later Gymbal. Delete it, and import the folders beside it again. ${messageOf(error)}`,
      );
    }
  }

  /** Has `fill` write into a new, empty folder. The folder stays only if `fill` adds a task that lies in it. */
  async withBatch<Result>(fill: (batch: string) => Promise<Result>): Promise<Result> {
    await mkdir(this.#root, { recursive: true });
    const batch = await mkdtemp(join(this.#root, "batch-"));
    try {
      return await fill(batch);
    } finally {
      await this.#dropIfUnused(batch);
    }
  }

  /** Returns the ids that were there before. */
  async add(added: Entry[]): Promise<string[]> {
    return this.#change(new Set(added.map(({ info }) => info.id)), added);
  }

  async remove(ids: string[]): Promise<void> {
    await this.#change(new Set(ids), []);
  }

  #change(ids: Set<string>, added: Entry[]): Promise<string[]> {
    return withLock(this.#index, async () => {
      const before = await this.entries();
      const gone = before.filter(({ info }) => ids.has(info.id));
      const kept = [...before.filter(({ info }) => !ids.has(info.id)), ...added].sort(byId);
      // A hash would go stale here, since a task's files can be edited.
      const tasks = kept.map(({ info: { hash: _, ...info }, folder }) => ({
        info,
        folder: this.#batchOf(folder) ? relative(this.#root, folder).replaceAll(sep, "/") : folder,
      }));
      await writeAtomically(this.#index, JSON.stringify({ version: 1, tasks }, null, 1));
      const unused = gone.filter(({ folder }) => !kept.some((entry) => entry.folder === folder));
      const owned = unused.filter(({ folder }) => this.#batchOf(folder));
      for (const { folder } of owned) await remove(folder);
      for (const batch of new Set(owned.flatMap(({ folder }) => this.#batchOf(folder) ?? [])))
        await this.#dropIfUnused(batch);
      return gone.map(({ info }) => info.id);
    });
  }

  #batchOf(folder: string): string | null {
    const path = relative(this.#root, folder);
    const [first = ""] = path.split(sep);
    return !isAbsolute(path) && first.startsWith("batch-") ? join(this.#root, first) : null;
  }

  async #dropIfUnused(batch: string): Promise<void> {
    const isUsed = (await this.entries()).some(({ folder }) => this.#batchOf(folder) === batch);
    if (!isUsed) await remove(batch);
  }
}

function byId({ info: a }: Entry, { info: b }: Entry): number {
  return (
    Suite.options.indexOf(a.suite) - Suite.options.indexOf(b.suite) ||
    Family.options.indexOf(a.family) - Family.options.indexOf(b.family) ||
    a.id.localeCompare(b.id, "en", { numeric: true })
  );
}

/** The id of a user's task: its name in lower case, with hyphens for all but letters and digits. */
export function userTaskId(name: string): string {
  const words = name
    .normalize()
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return `user/${words?.join("-") ?? "task"}`;
}
