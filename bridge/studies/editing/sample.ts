import type { StudyTask } from "../../protocol/study.ts";
import { Random } from "../../support/random.ts";

/** That share of each family, and at least one. Families take turns, so that any stretch of it is a mixture. */
export function sampleTasks(tasks: StudyTask[], percent: number, seed: number): StudyTask[] {
  const families = [...new Set(tasks.map(({ family }) => family))].sort();
  return families
    .flatMap((family) => {
      const ids = tasks.flatMap((task) => (task.family === family ? task.id : [])).sort();
      const count = Math.max(1, Math.round((ids.length * percent) / 100));
      const drawn = new Random(seed, "sample", family).shuffled(ids).slice(0, count);
      return drawn.map((id, index) => ({ task: { id, family }, at: (index + 0.5) / count }));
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
