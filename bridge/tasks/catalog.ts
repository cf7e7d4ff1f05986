import { existsSync } from "node:fs";
import { formatEndlessId } from "../protocol/endless.ts";
import { FAMILIES, type TaskInfo } from "../protocol/task.ts";
import { InputError, NotFoundError } from "../support/errors.ts";
import { idIn, parseEndlessRange, sizeOf } from "./endless-range.ts";
import { type LoadOptions, loadFolder } from "./folder.ts";
import { Library } from "./library.ts";
import type { BuiltinSuite, Task } from "./task.ts";

export const HOW_TO_GET = new Map([
  ["official", "Get the official tasks with `gymbal tasks download` or `gymbal tasks import`."],
  ["3dcodebench", "Get 3DCodeBench with `gymbal tasks download 3dcodebench`."],
  ["blenderbench", "Add BlenderBench with `gymbal tasks import`."],
]);

/** Every task that has an id. The endless ones are not listed. Only a built-in id has no slash, so no two suites collide. */
export class Catalog {
  readonly library: Library;
  readonly #suite: BuiltinSuite;
  #builtin: TaskInfo[] | null = null;

  constructor(home: string, suite: BuiltinSuite) {
    this.#suite = suite;
    this.library = new Library(home);
  }

  async list(): Promise<TaskInfo[]> {
    this.#builtin ??= this.#suite.all().map((task) => task.info);
    return [...this.#builtin, ...(await this.library.entries()).map(({ info }) => info)];
  }

  /** Takes an id, or the path of an instance folder. */
  async load(name: string, options: LoadOptions = {}): Promise<Task> {
    const shipped = this.#builtinTask(name) ?? this.#endlessTask(name);
    if (shipped) return options.withGoal === false ? { ...shipped, goalScript: null } : shipped;
    const entry = (await this.library.entries()).find(({ info }) => info.id === name.normalize());
    if (entry) return loadAs(entry.folder, entry.info, options);
    if (existsSync(name)) return loadFolder(name, options);
    // Ids are in lower case.
    const id = name.trim().toLowerCase();
    if (id !== name && (await this.list()).some((info) => info.id === id)) return this.load(id, options);
    const remedy = ["`gymbal tasks list` shows the ids.", HOW_TO_GET.get(name.split("/")[0] ?? "") ?? []];
    throw new NotFoundError(`There is no task or folder "${name}". ${remedy.flat().join(" ")}`);
  }

  /** Each name is an id, or the part of ids before a slash, such as `official`. Returns the ids. */
  async remove(names: string[]): Promise<string[]> {
    const added = (await this.library.entries()).map(({ info }) => info.id);
    const ids = names.flatMap((name) => {
      const found = added.filter((id) => id === name || id.startsWith(`${name.replace(/\/$/, "")}/`));
      if (found.length > 0) return found;
      throw new NotFoundError(`No imported or created task is named "${name}". Built-in tasks stay.`);
    });
    await this.library.remove(ids);
    return [...new Set(ids)];
  }

  #builtinTask(name: string): Task | null {
    const [, prefix, number] = /^([a-z]+)([1-9]\d*)$/.exec(name) ?? [];
    const family = FAMILIES.find((candidate) => candidate === prefix);
    return family ? this.#suite.get(family, Number(number)) : null;
  }

  #endlessTask(name: string): Task | null {
    const range = parseEndlessRange(name);
    if (!range) return null;
    const id = idIn(range, range.families[0] ?? "lighting", 0n);
    if (sizeOf(range) === 1n) return this.#suite.endless(id);
    throw new InputError(`"${name}" is many tasks. Name one, such as ${formatEndlessId(id)}.`);
  }
}

async function loadAs(folder: string, { id, suite }: TaskInfo, options: LoadOptions): Promise<Task> {
  if (!existsSync(folder)) throw new InputError(`The folder of ${id}, ${folder}, is gone. Import it again.`);
  return loadFolder(folder, { ...options, id, suite });
}
