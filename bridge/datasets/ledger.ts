import { basename, isAbsolute } from "node:path";
import type { Reserved } from "../protocol/datasets.ts";
import type { RunState } from "../protocol/run-state.ts";
import { Suite } from "../protocol/task.ts";
import { identify } from "../tasks/import.ts";
import type { Entry } from "../tasks/library.ts";
import { defaultInputCameras } from "../tasks/task.ts";

/** Every suite is named, so that a new test set cannot enter by oversight. */
const RESERVED_SUITES: Record<Suite, Reserved | null> = {
  heldout: "heldout",
  official: "official",
  blenderbench: "official",
  "3dcodebench": "official",
  builtin: "builtin",
  train: null,
  user: null,
  folder: null,
};

type Counts = Record<string, number>;

/** Decides what may enter a data set, and counts what did and what did not, for its card. */
export class Ledger {
  rows = 0;
  readonly #include: Reserved[];
  /** The suite of each folder in the task library. */
  readonly #imported: Map<string, Suite>;
  readonly #authors = new Map<string, number>();
  readonly #suites = new Map<string, number>();
  readonly #leftOut = new Map<string, number>();

  constructor(include: Reserved[], library: Entry[]) {
    this.#include = include;
    this.#imported = new Map(library.map(({ folder, info }) => [folder, info.suite]));
  }

  get counts(): { rows: number; authors: Counts; suites: Counts; leftOut: Counts } {
    return {
      rows: this.rows,
      authors: Object.fromEntries(this.#authors),
      suites: Object.fromEntries(this.#suites),
      leftOut: Object.fromEntries(this.#leftOut),
    };
  }

  get takesEveryView(): boolean {
    return this.#include.includes("evaluation-views");
  }

  /** `things` is what would be left out, in the plural. */
  admits(things: string, task: string): boolean {
    const suite = this.suiteOf(task);
    const name = RESERVED_SUITES[suite];
    if (!name || this.#include.includes(name)) return true;
    this.leaveOut(`${things} of the suite ${suite} (--include ${name} takes them)`);
    return false;
  }

  /** A run may have been given other cameras than its task's inputs. */
  admitsViewsOf({ config, task }: Pick<RunState, "config" | "task">): boolean {
    const usual = defaultInputCameras(task.cameras);
    if (this.takesEveryView || (config.inputCameras ?? []).every((name) => usual.includes(name))) return true;
    this.leaveOut("runs that showed evaluation-only views (--include evaluation-views takes them)");
    return false;
  }

  /** From the id alone, since the task may be gone. A folder belongs to the suite that an import would put it in. */
  suiteOf(task: string): Suite {
    if (!isAbsolute(task))
      return task.includes("/") ? (Suite.safeParse(task.split("/")[0]).data ?? "user") : "builtin";
    const suite = this.#imported.get(task) ?? identify(task).suite;
    return suite === "user" ? "folder" : suite;
  }

  leaveOut(what: string): void {
    count(this.#leftOut, what);
  }

  /** Counts a row, and returns the columns that every row has. A folder's path is nobody else's business. */
  enter(task: string, author: string): { task: string; author: string } {
    this.rows++;
    count(this.#authors, author);
    count(this.#suites, this.suiteOf(task));
    return { task: isAbsolute(task) ? basename(task) : task, author };
  }
}

function count(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}
