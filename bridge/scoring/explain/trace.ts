import type { JobOptions } from "../../blender/job.ts";
import type { Failure } from "../../protocol/evaluation.ts";
import type { JobKind, JobValue } from "../../protocol/jobs.ts";
import type { RenderSettings } from "../../protocol/settings.ts";
import type { Trace } from "../../protocol/trace.ts";
import type { Scene, SceneJob } from "../scene.ts";
import { keyOfFiles } from "../script-folder.ts";

export interface TraceOptions extends JobOptions {
  settings: RenderSettings;
  /** The input views. Nothing is said of any other camera. */
  cameras: string[];
  /** Only for the goal. Any other script is run as a candidate's, even one that equals the goal's. */
  author?: "task";
}

export class ScriptFailure extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.failure = failure;
  }
}

export function nullIfScriptFails(error: unknown): null {
  if (error instanceof ScriptFailure) return null;
  throw error;
}

export function traceScript(scene: Scene, script: string, options: TraceOptions): Promise<Trace> {
  // A locked camera is put back, so no script changes it.
  return askAfter(scene, { kind: "trace", script, views: scene.camerasMove ? options.cameras : [] }, options);
}

/** Runs a job, and caches its value. Throws a `ScriptFailure` if it fails. */
export async function askAfter<Kind extends JobKind>(
  scene: Scene,
  asked: SceneJob & { kind: Kind },
  { settings, author, signal, timeoutSeconds, priority }: TraceOptions,
): Promise<JobValue<Kind>> {
  const role = asked.script === scene.task.startScript ? "start" : (author ?? "candidate");
  const job = { ...asked, settings, author: role } as const;
  const modules = await keyOfFiles(await scene.scriptFiles(asked.script));
  return scene.cached(["explain", job, modules], async () => {
    const { value, error } = await scene.run<Kind>(job, { signal, timeoutSeconds, priority });
    if (error) throw new ScriptFailure(error);
    return value;
  });
}
