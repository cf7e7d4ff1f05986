import { type BenchmarkCauses, CAUSE_KINDS, type Cause } from "../protocol/explanation.ts";
import { RunExplainer } from "../runs/explanations.ts";
import type { TaskServices } from "../runs/own-task.ts";
import { InputError } from "../support/errors.ts";
import { BenchmarkStore } from "./benchmark-store.ts";

/** Counts the causes of each system's failed edits. Starts on no new node after `until`, a time in milliseconds. */
export async function countCauses(
  services: TaskServices,
  id: string,
  until: number,
  signal?: AbortSignal,
): Promise<BenchmarkCauses> {
  const records = new BenchmarkStore(services.store);
  const edits = new Map<string, Cause[][]>();
  const skipped = new Set<string>();
  let pending = 0;
  for (const { system, run, task } of records.resultsOf(records.design(id).id)) {
    if (run === null) continue;
    try {
      const causes = await new RunExplainer(services, run, signal).causes(until);
      edits.set(system, [...(edits.get(system) ?? []), ...Object.values(causes.nodes)]);
      pending += causes.pending;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      skipped.add(`${task.id}: ${error.message}`);
    }
  }
  const systems = [...edits].map(([system, all]) => {
    const counts = CAUSE_KINDS.map((kind) => [
      kind,
      all.filter((one) => one.some((cause) => cause.kind === kind)).length,
    ]);
    return { system, edits: all.length, counts: Object.fromEntries(counts) };
  });
  return { systems, skipped: [...skipped], pending };
}
