import { PRIORITY } from "../../blender/priority.ts";
import { START_NODE } from "../../protocol/events.ts";
import { isActive, summarize } from "../../protocol/run-summary.ts";
import type { TaskServices } from "../../runs/own-task.ts";
import type { Recorder } from "../../runs/recorder.ts";
import type { Runs } from "../../runs/runs.ts";
import type { RunLog } from "../../store/run-log.ts";
import { abortable } from "../../support/async.ts";
import { messageOf, unlessGone } from "../../support/errors.ts";
import type { Attempt } from "./attempt.ts";
import { sceneOfAttempt } from "./attempt-scene.ts";

interface Dependencies extends TaskServices {
  runs: Runs;
}

/** Turns a submitted attempt into a run. A recording that was cut short is made afresh. */
export async function recordAttempt(
  deps: Dependencies,
  attempt: Attempt,
  update: (change: (attempt: Attempt) => Attempt) => Attempt,
  signal?: AbortSignal,
): Promise<void> {
  if (attempt.run && isBeingRecorded(deps, attempt.run)) return;
  const { minutes: _, ...rules } = attempt.rules;
  const config = { task: attempt.task, generator: "person", verifier: "person", ...rules };
  let log: RunLog | undefined;
  try {
    log = await deps.runs.create("attempt", config, attempt.tags);
    const run = log.id;
    // Another process may have come first.
    const claimed = update((now) =>
      now.run === attempt.run && !now.result ? { ...now, run, error: null } : now,
    );
    if (claimed.run !== run) {
      log.release();
      return deleteRun(deps, run);
    }
    if (attempt.run) deleteRun(deps, attempt.run);
    await abortable(sceneOfAttempt(deps, attempt), signal);
    const recorder = await abortable(deps.runs.recorder(log, signal), signal);
    await recorder.prepare(signal);
    const node = await addNodes(recorder, attempt, signal);
    await recorder.scored();
    const { start, selected: submitted } = summarize(run, { ...log.state, selected: node });
    const disqualified = log.state.nodes.get(node)?.score?.disqualified;
    const open = log;
    deps.store.database.transaction(() => {
      update((now) => ({ ...now, result: { start, submitted, disqualified } }));
      open.append({ type: "run.selected", node }, { type: "run.status", status: "finished" });
    });
  } catch (error) {
    const message = signal?.aborted ? "Gymbal was closed." : messageOf(error);
    log?.append({ type: "run.status", status: signal?.aborted ? "interrupted" : "failed", message });
    if (!signal?.aborted) update((now) => ({ ...now, error: message }));
  } finally {
    log?.release();
  }
}

/** Returns the node that counts. */
async function addNodes(recorder: Recorder, attempt: Attempt, signal?: AbortSignal): Promise<string> {
  const { checkpoints, head, work, working, ended, startedAt } = attempt;
  const after = (at: number): string => `after ${Math.round((at - startedAt) / 1000)} s`;
  const runs = async (id: string, parent: string, script: string, note: string): Promise<boolean> => {
    const node = { id, parent, script, note, origin: "person" as const };
    return (await recorder.add(node, { signal, priority: PRIORITY.recording })).error === null;
  };

  let lastThatRan = START_NODE;
  for (const { id, parent, script, at } of checkpoints) {
    if (await runs(id, parent, script, `Checkpoint ${after(at)}.`)) lastThatRan = id;
  }
  const how = ended?.by === "clock" ? "Submitted when time ended" : "Submitted";
  const where = work.editor === "blender" ? ", from Blender" : "";
  if (await runs("submitted", head, work.script, `${how}${where}, ${after(ended?.at ?? work.at)}.`))
    return "submitted";
  const note = "The last script that ran. It counts, because the submitted one fails.";
  return working !== null && (await runs("working", head, working, note)) ? "working" : lastThatRan;
}

function isBeingRecorded({ store }: Dependencies, run: string): boolean {
  return unlessGone(() => isActive(store.runs.summary(run).status)) ?? false;
}

export function deleteRun({ store }: Dependencies, run: string): void {
  unlessGone(() => store.runs.delete(run));
}
