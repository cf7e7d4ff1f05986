import type { z } from "zod";
import type { Job, JobOptions } from "../../blender/job.ts";
import type { Failure } from "../../protocol/evaluation.ts";
import type { RenderSettings } from "../../protocol/settings.ts";
import { Trace } from "../../protocol/trace.ts";
import type { Scene } from "../scene.ts";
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

export function traceScript(scene: Scene, script: string, options: TraceOptions): Promise<Trace> {
  // A locked camera is put back, so no script changes it.
  const cameras = scene.setup.unlocked?.includes("cameras") ? options.cameras : [];
  const epilogue = `result = tracer.report(${JSON.stringify(cameras)})`;
  return askAfter(scene, { script, epilogue, trace: true }, Trace, options);
}

/** Runs a script and then an epilogue, and caches the answer. Throws a `ScriptFailure` if either fails. */
export async function askAfter<Answer>(
  scene: Scene,
  asked: Pick<Job, "script" | "epilogue" | "trace">,
  schema: z.ZodType<Answer>,
  { settings, author, signal, timeoutSeconds, priority }: TraceOptions,
): Promise<Answer> {
  const role = asked.script === scene.task.startScript ? "start" : (author ?? "candidate");
  const job = { ...asked, settings, author: role } as const;
  const modules = await keyOfFiles(await scene.scriptFiles(asked.script));
  return scene.cached(["explain", job, modules], async () => {
    const { value, error } = await scene.run({ ...job, cameras: [] }, { signal, timeoutSeconds, priority });
    if (error) throw new ScriptFailure(error);
    return schema.parse(value);
  });
}
