import type { Failure, Rendering } from "../protocol/evaluation.ts";
import type { JobKind, JobRequest, JobValue } from "../protocol/jobs.ts";
import type { Rules } from "../protocol/rules.ts";
import type { RenderSettings } from "../protocol/settings.ts";

/** What a script finds in its own folder, by relative path. */
export interface ScriptFiles {
  /** Python's text. It travels with the job, so that no other job's worker is shown it. */
  modules: Record<string, string>;
  /** The paths of all other files. */
  files: Record<string, string>;
  /** Files that travel with the job too, in base64. */
  packed?: Record<string, string>;
}

/** How every job begins: it opens a scene, and runs a script in it. */
export interface Edit {
  /** Null starts from an empty scene. The file is only read. */
  scene: string | null;
  /** May be empty. */
  script: string;
  beside?: ScriptFiles;
  /**
   * Who wrote the script. `task`, the default, covers goals and Gymbal's own scripts, which never share a worker
   * with a `candidate`. A start script is no secret, and runs on any.
   */
  author?: "task" | "start" | "candidate";
  /** Without them, the scene keeps its own. */
  settings?: RenderSettings | undefined;
  /** Width over height of the renders. Absent means square. */
  aspect?: number | undefined;
  /** Without them, the script may change any camera, and any setting but `settings`. */
  rules?: Rules | undefined;
  /** Translates Blender 3 names for this Blender. */
  legacyNames?: boolean;
  /** Folders that the script may import from. */
  pythonPath?: string[];
  /** A script of the task's own. The worker loads what it imports, so that no later script waits for that. */
  preload?: string;
}

export type Job<Kind extends JobKind = JobKind> = Edit & JobRequest<Kind>;

export interface JobOptions {
  signal?: AbortSignal;
  /** For the whole job. Without it a script gets 60 s, and renders a time that grows with the settings. */
  timeoutSeconds?: number | null;
  /** One of `PRIORITY`. By default that of a search. */
  priority?: number;
}

export interface Delivered {
  /** `rays` is for `decodeRays`, and comes with a `render`. */
  images: { camera: string; png: Buffer; rays?: Buffer }[];
  geometry: Buffer | null;
  blend: Buffer | null;
}

export type JobResult<Kind extends JobKind = JobKind> = Delivered &
  Omit<Rendering, "views" | "geometry" | "error"> & {
    /** The worker's, over all its threads. */
    cpuMs?: number | undefined;
  } & ({ error: null; value: JobValue<Kind> } | { error: Failure; value: null });

/** The result of a job that brought nothing back. */
export function failedJob(error: Failure): JobResult<never> {
  return {
    ...{ error, output: "", value: null, images: [], geometry: null, blend: null },
    ...{ translated: [], restored: [], blocked: [], totalMs: 0, renderMs: 0 },
  };
}

/** The pictures that a job asks for by name. */
export function camerasOf(job: Job): string[] {
  return "cameras" in job ? job.cameras : [];
}
