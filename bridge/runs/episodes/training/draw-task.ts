import { TaskSampler } from "../../../authoring/sampler.ts";
import { Split } from "../../../protocol/endless.ts";
import type { StartEpisode } from "../../../protocol/episodes.ts";
import type { TaskInfo } from "../../../protocol/task.ts";
import type { Services } from "../../../scoring/services.ts";
import { InputError } from "../../../support/errors.ts";
import type { Catalog } from "../../../tasks/catalog.ts";
import { TaskDraws } from "../../../tasks/task-draws.ts";

/** A generated task that fails its check is skipped. Any other was chosen by the user, and is used as it is. */
export async function drawTask(
  deps: Services & { tasks: Catalog },
  { tasks: selection, seed, draw }: Pick<StartEpisode, "tasks" | "seed" | "draw">,
): Promise<TaskInfo> {
  const [first = ""] = (await TaskDraws.open(deps.tasks, selection, seed)).candidates(draw);
  const { info } = await deps.tasks.load(first);
  if (Split.safeParse(info.suite).success)
    return (await (await TaskSampler.open(deps, selection, seed)).draw(draw)).info;
  if (info.goal !== "text" && !info.reference) return info;
  const kind = info.reference ? "a reference picture" : "text alone";
  throw new InputError(`The goal of ${info.id} is ${kind}, so it has no PL and no reward. Leave it out.`);
}
