import { existsSync } from "node:fs";
import { builtinTask, builtinTasks } from "../../tasks/suite.ts";
import { FAMILIES, type TaskInfo } from "../protocol/task.ts";
import { NotFoundError } from "../support/errors.ts";
import { loadFolder } from "./folder.ts";
import type { Task } from "./task.ts";

/** Every task that has an id. */
export class Catalog {
  readonly home: string;
  #builtin: TaskInfo[] | null = null;

  constructor(home: string) {
    this.home = home;
  }

  async list(): Promise<TaskInfo[]> {
    this.#builtin ??= builtinTasks().map((task) => task.info);
    return this.#builtin;
  }

  /** Takes an id, or the path of an instance folder. */
  async load(name: string): Promise<Task> {
    const [, prefix, number] = /^([a-z]+)([1-9]\d*)$/.exec(name) ?? [];
    const family = FAMILIES.find((candidate) => candidate === prefix);
    const task = family && builtinTask(family, Number(number));
    if (task) return task;
    if (existsSync(name)) return loadFolder(name);
    throw new NotFoundError(`There is no task or folder "${name}". \`gymbal tasks list\` shows the ids.`);
  }
}
