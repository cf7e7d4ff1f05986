import { constants } from "node:os";
import type { WorkerMessage } from "../protocol/addon.ts";
import type { Failure } from "../protocol/evaluation.ts";
import { JOBS } from "../protocol/jobs.ts";
import type { Environment } from "../protocol/settings.ts";
import { InputError, SetupError } from "../support/errors.ts";
import { camerasOf, type Delivered, failedJob, type Job, type JobResult } from "./job.ts";
import { explainStartFailure } from "./launch.ts";
import type { Exit, WorkerProcess } from "./worker-process.ts";

const START_SECONDS = 180;
export const SCRIPT_SECONDS = 60;
/** A script's process stops itself at its limit, and names the line. The worker is ended only this much later. */
const STOP_SECONDS = 2;
/** Without `--timeout`, that process also gets time to save its scene. */
const SAVE_SECONDS = 60;
const OPEN_SECONDS = 600;
/** A fifth of what two cores manage on a heavy scene. */
const SLOWEST_SAMPLES_A_SECOND = 20_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Result = Extract<WorkerMessage, { type: "result" }>;

/** Waits for a new Blender's hello. */
export function greet(blender: WorkerProcess, program: string): Promise<Environment> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => blender.kill(), START_SECONDS * 1000);
    const onExit = (): void => {
      clearTimeout(timer);
      reject(new SetupError(explainStartFailure(program, blender.output.take())));
    };
    blender.once("exit", onExit).once("message", (hello) => {
      if (hello.type !== "hello" || hello.blender.localeCompare("3.4", "en", { numeric: true }) < 0) {
        blender.output.add("This Blender is older than 3.4.\n");
        blender.kill();
        return;
      }
      clearTimeout(timer);
      blender.off("exit", onExit).output.take();
      resolve({ blender: hello.blender, device: hello.device });
    });
  });
}

/** Whatever the script does ends as a result. A scene that cannot be opened rejects, and a declined job gives null. */
export function runJob(
  blender: WorkerProcess,
  id: number,
  job: Job,
  timeout: number | null,
): Promise<JobResult | null> {
  const began = performance.now();
  const delivered: Delivered = { images: [], geometry: null, blend: null };
  let result: Result | null = null;
  let timedOut: Failure | null = null;
  let timer: NodeJS.Timeout | undefined;
  let scriptBegan = began;

  const allow = (seconds: number, what: string, extraSeconds = 0): void => {
    clearTimeout(timer);
    const expire = (): void => {
      const message = `${what} took more than ${seconds} s and was stopped. If it is only slow, raise --timeout.`;
      timedOut = { kind: "timeout", message, line: null };
      blender.kill();
    };
    timer = setTimeout(expire, Math.min((seconds + extraSeconds) * 1000, LONGEST_TIMER_MS));
  };

  const beginPhase = (phase: "script" | "render"): void => {
    if (phase === "script") scriptBegan = performance.now();
    const stopsItself = job.kind !== "draft";
    if (timeout !== null) {
      const spent = (performance.now() - scriptBegan) / 1000;
      allow(timeout, "The script, with its renders,", (stopsItself ? STOP_SECONDS : 0) - spent);
    } else if (phase === "script") allow(SCRIPT_SECONDS, "The script", stopsItself ? SAVE_SECONDS : 0);
    else allow(renderSeconds(job), "Rendering");
  };

  return new Promise((resolve, reject) => {
    const finish = (outcome: Pick<Result, "error"> & Partial<Result>): void => {
      clearTimeout(timer);
      blender.off("message", onMessage).off("output", finishIfWhole).off("exit", onExit);
      const output = blender.output.take();
      const {
        error,
        value,
        translated = [],
        restored = [],
        blocked = [],
        warnings = [],
        renderMs = 0,
      } = outcome;
      if (outcome.spent) blender.kill();
      if (outcome.unreadable) {
        reject(new InputError(`Blender cannot open ${job.scene}. ${outcome.unreadable}`));
        return;
      }
      const times = { renderMs, totalMs: performance.now() - began, cpuMs: outcome.cpuMs };
      const notes = { output, translated, restored, blocked, warnings, ...times };
      if (outcome.declined) resolve(null);
      else resolve({ ...(error ? failedJob(error) : succeeded(job, delivered, value)), ...notes });
    };
    const finishIfWhole = (): void => {
      if (result && blender.output.endedJob === id) finish(result);
    };
    const onExit = (exit: Exit): void => finish(result ?? { error: timedOut ?? describeExit(exit) });
    const onMessage = (message: WorkerMessage, payload: Buffer): void => {
      if (message.type === "hello" || message.id !== id) return;
      if (message.type === "phase") {
        beginPhase(message.phase);
      } else if (message.type === "image") {
        delivered.images.push({ camera: message.camera, png: payload });
      } else if (message.type === "rays") {
        for (const image of delivered.images) if (image.camera === message.camera) image.rays = payload;
      } else if (message.type === "result") {
        const isSuccess = !message.error && !message.declined && !message.unreadable;
        const error = isSuccess ? describeMissing(job, delivered) : null;
        result = error ? { ...message, error, spent: true } : message;
        finishIfWhole();
      } else {
        delivered[message.type] = payload;
      }
    };
    blender.on("message", onMessage).on("output", finishIfWhole).on("exit", onExit);
    allow(OPEN_SECONDS, "Opening the scene");
    blender.send({
      type: "job",
      id,
      ...job,
      scriptSeconds: Math.min(timeout ?? SCRIPT_SECONDS, LONGEST_TIMER_MS / 1000),
    });
  });
}

/** A value that comes from a script's own process may be anything. */
function succeeded({ kind }: Job, delivered: Delivered, answer: unknown): JobResult {
  const { success, data: value } = JOBS[kind].value.safeParse(answer);
  const failed = failedJob({
    kind: "exit",
    message: `The script spoiled Blender's answer to "${kind}".`,
    line: null,
  });
  return success ? { ...failed, ...delivered, error: null, value } : failed;
}

function renderSeconds(job: Job): number {
  const { settings } = job;
  const samples = settings
    ? Math.max(camerasOf(job).length, 1) * settings.resolution ** 2 * settings.samples
    : 0;
  // A GPU's first render also compiles its kernels.
  return OPEN_SECONDS + Math.ceil(samples / SLOWEST_SAMPLES_A_SECOND);
}

/** A score over the views that happened to arrive would be silently wrong. As a crash, the job is tried again. */
function describeMissing(job: Job, delivered: Delivered): Failure | null {
  const missing = [
    ...camerasOf(job)
      .filter(
        (name) =>
          !delivered.images.some(({ camera, rays }) => camera === name && (rays || job.kind !== "render")),
      )
      .map((name) => `the view from ${name}`),
    ...("geometry" in job && job.geometry && !delivered.geometry ? ["the geometry"] : []),
    ...(job.kind === "save" && !delivered.blend ? ["the blend"] : []),
  ];
  if (missing.length === 0) return null;
  return { kind: "crash", message: `Blender ended the job without ${missing.join(" and ")}.`, line: null };
}

function describeExit({ code, signal }: Exit): Failure {
  if (code === 0) return { kind: "exit", message: "The script quit Blender.", line: null };
  // A sandbox reports a signal as a status above 128.
  const named = Object.entries(constants.signals).find(([, number]) => code === 128 + number)?.[0];
  return {
    kind: "crash",
    message: `Blender crashed (${signal ?? named ?? `exit status ${code}`}).`,
    line: null,
  };
}
