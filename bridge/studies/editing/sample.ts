import { existsSync } from "node:fs";
import type { StudyTask } from "../../protocol/study.ts";
import { Random } from "../../support/random.ts";
import type { Catalog } from "../../tasks/catalog.ts";
import { parseEndlessRange } from "../../tasks/endless-range.ts";
import { selectTasks } from "../../tasks/selection.ts";

/** Parts a selection into the tasks that it names, by id, folder or range, and those of groups such as a family. */
export async function namedAndGrouped(catalog: Catalog, selection: string) {
  const named: StudyTask[] = [];
  const grouped: StudyTask[] = [];
  for (const term of existsSync(selection)
    ? [selection]
    : selection.split(",").flatMap((part) => part.trim() || [])) {
    const tasks = await selectTasks(catalog, term);
    (tasks.length === 1 || parseEndlessRange(term) ? named : grouped).push(...tasks);
  }
  return { named, grouped };
}

/**
 * That share of each family of `tasks`, and at least one, with all of `named`. Families take turns, so that any
 * stretch of it is a mixture.
 */
export function sampleTasks(
  tasks: StudyTask[],
  percent: number,
  seed: number,
  named: StudyTask[] = [],
): StudyTask[] {
  const families = [...new Set([...tasks, ...named].map(({ family }) => family))].sort();
  return families
    .flatMap((family) => {
      const idsIn = (list: StudyTask[]) =>
        list.flatMap((task) => (task.family === family ? task.id : [])).sort();
      const ids = idsIn(tasks);
      const count = Math.max(1, Math.round((ids.length * percent) / 100));
      const drawn = new Random(seed, "sample", family).shuffled(ids).slice(0, count);
      const taken = [...new Set([...idsIn(named), ...drawn])];
      return taken.map((id, index) => ({ task: { id, family }, at: (index + 0.5) / taken.length }));
    })
    .sort((a, b) => a.at - b.at)
    .map(({ task }) => task);
}

/** Participant number `index`, from 0, gets the next slice of the sample, shuffled. */
export function dealTasks(
  sample: StudyTask[],
  each: number | null,
  seed: number,
  index: number,
): StudyTask[] {
  const count = Math.min(each ?? sample.length, sample.length);
  const first = (index * count) % sample.length;
  return new Random(seed, "order", index).shuffled([...sample, ...sample].slice(first, first + count));
}
