import type { JobOptions } from "../blender/job.ts";
import { openScene } from "../scoring/open-scene.ts";
import type { Services } from "../scoring/services.ts";
import { InputError } from "../support/errors.ts";
import { hashFile } from "../support/hash.ts";
import { warn } from "../support/warn.ts";
import type { Catalog } from "../tasks/catalog.ts";
import type { Task } from "../tasks/task.ts";
import { TaskDraws } from "../tasks/task-draws.ts";
import { CHECK_SETTINGS, checkTask, type TaskCheck } from "./check.ts";

/** Number of consecutive failed draws after which the selection itself is taken to be broken. */
const MOST_TRIES = 20;

type Dependencies = Services & { tasks: Catalog };
type Problems = TaskCheck["problems"];

/**
 * Draws tasks that pass `tasks check` from any selection, finite or endless. Draws may come in any order, or at once.
 *
 *     const sampler = await TaskSampler.open(workbench, "train/lighting:hard", seed);
 *     const task = await sampler.draw(episodeNumber);
 */
export class TaskSampler {
  readonly #deps: Dependencies;
  readonly #selection: string;
  readonly #draws: TaskDraws;

  /** Needs no Blender. Throws where the selection cannot be read. */
  static async open(deps: Dependencies, selection: string, seed = 0): Promise<TaskSampler> {
    return new TaskSampler(deps, selection, await TaskDraws.open(deps.tasks, selection, seed));
  }

  private constructor(deps: Dependencies, selection: string, draws: TaskDraws) {
    this.#deps = deps;
    this.#selection = selection;
    this.#draws = draws;
  }

  /** How many tasks there are, with any that fail. Null where they are endless, or too many to list. */
  get size(): number | null {
    return this.#draws.size;
  }

  /** A task that fails is replaced by another, and no other draw changes. */
  async draw(number: number, options: JobOptions = {}): Promise<Task> {
    if (!Number.isSafeInteger(number) || number < 0) {
      throw new InputError(`A draw's number is a whole number from 0, and not ${number}.`);
    }
    const reasons: string[] = [];
    for (const id of this.#draws.candidates(number)) {
      const task = await this.#deps.tasks.load(id);
      const [problem] = await problemsOf(this.#deps, task, options);
      if (!problem) return task;
      reasons.push(`${id}: ${problem.message}`);
      warn(`Skipping ${reasons.at(-1)}`);
      if (this.size === null && reasons.length === MOST_TRIES) break;
    }
    throw new InputError(
      `No task drawn from "${this.#selection}" passes \`gymbal tasks check\` (${reasons.length} tried). ${reasons[0]}`,
    );
  }
}

/** The problems that `tasks check` finds. A script failure is not cached, since a lost worker may have caused it. */
async function problemsOf(services: Services, task: Task, options: JobOptions): Promise<Problems> {
  const check = async (): Promise<Problems> => {
    const scene = await openScene(services, task);
    const pictures = await Promise.all([...task.goalPictures.values()].map(hashFile));
    const parts = [task.startScript, task.goalScript, pictures, scene.task.info.inputCameras, CHECK_SETTINGS];
    return scene.cached(["check", ...parts], async () => {
      const { problems } = await checkTask(services, task, { ...options, settings: CHECK_SETTINGS });
      const crash = problems.find(({ check }) => check === "runs");
      if (crash) throw new InputError(crash.message);
      return problems;
    });
  };
  const asProblem = (error: unknown): Problems => {
    if (!(error instanceof InputError)) throw error;
    return [{ check: "runs", message: error.message }];
  };
  const problems = await check().catch(asProblem);
  return problems[0]?.check === "runs" ? check().catch(asProblem) : problems;
}
