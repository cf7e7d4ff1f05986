import { constants } from "node:os";
import type { WorkerMessage } from "../protocol/addon.ts";
import type { Failure } from "../protocol/evaluation.ts";
import type { Environment } from "../protocol/settings.ts";
import { InputError, SetupError } from "../support/errors.ts";
import type { Job, JobResult } from "./job.ts";
import { explainStartFailure } from "./launch.ts";
import type { Exit, WorkerProcess } from "./worker-process.ts";

const START_SECONDS = 180;
export const SCRIPT_SECONDS = 60;
const OPEN_SECONDS = 600;
/** A fifth of what two cores manage on a heavy scene. */
const SLOWEST_SAMPLES_A_SECOND = 20_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

type Result = Extract<WorkerMessage, { type: "result" }>;
type Delivered = Pick<JobResult, "images" | "geometry" | "blend">;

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

  const allow = (seconds: number, what: string): void => {
    clearTimeout(timer);
    const expire = (): void => {
      const message = `${what} took more than ${seconds} s and was stopped. If it is only slow, raise --timeout.`;
      timedOut = { kind: "timeout", message, line: null };
      blender.kill();
    };
    timer = setTimeout(expire, Math.min(seconds * 1000, LONGEST_TIMER_MS));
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
        touched = [],
        renderMs = 0,
      } = outcome;
      if (outcome.spent) blender.kill();
      if (outcome.unreadable) {
        reject(new InputError(`Blender cannot open ${job.scene}. ${outcome.unreadable}`));
        return;
      }
      const files = error ? { images: [], geometry: null, blend: null } : delivered;
      const totalMs = performance.now() - began;
      const times = { renderMs, totalMs, cpuMs: outcome.cpuMs };
      const notes = { output, translated, restored, blocked, warnings, touched };
      resolve(outcome.declined ? null : { ...files, error, value, ...notes, ...times });
    };
    const finishIfWhole = (): void => {
      if (result && blender.output.endedJob === id) finish(result);
    };
    const onExit = (exit: Exit): void => finish(result ?? { error: timedOut ?? describeExit(exit) });
    const onMessage = (message: WorkerMessage, payload: Buffer): void => {
      if (message.type === "hello" || message.id !== id) return;
      if (message.type === "phase") {
        if (timeout === null && message.phase === "script") allow(SCRIPT_SECONDS, "The script");
        else if (timeout === null) allow(renderSeconds(job), "Rendering");
        else if (message.phase === "script") allow(timeout, "The script, with its renders,");
      } else if (message.type === "image") {
        delivered.images.push({ camera: message.camera, png: payload });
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
    blender.send({ type: "job", id, ...job });
  });
}

function renderSeconds({ cameras, settings }: Job): number {
  const samples = settings ? cameras.length * settings.resolution ** 2 * settings.samples : 0;
  // A GPU's first render also compiles its kernels.
  return OPEN_SECONDS + Math.ceil(samples / SLOWEST_SAMPLES_A_SECOND);
}

/** A score over the views that happened to arrive would be silently wrong. As a crash, the job is tried again. */
function describeMissing(job: Job, delivered: Delivered): Failure | null {
  const missing = [
    ...job.cameras
      .filter((name) => !delivered.images.some(({ camera }) => camera === name))
      .map((name) => `the view from ${name}`),
    ...(["geometry", "blend"] as const)
      .filter((part) => job[part] && !delivered[part])
      .map((part) => `the ${part}`),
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
