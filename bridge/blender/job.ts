import type { Lock } from "../protocol/addon.ts";
import type { Failure, Rendering } from "../protocol/evaluation.ts";
import type { Region, RenderSettings } from "../protocol/settings.ts";

/** What a script finds in its own folder, by relative path. */
export interface ScriptFiles {
  /** Python's text. It travels with the job, so that no other job's worker is shown it. */
  modules: Record<string, string>;
  /** The paths of all other files. */
  files: Record<string, string>;
}

/** Open a scene, run a script, and bring back what is asked for. */
export interface Job {
  /** Null starts from an empty scene. The file is only read. */
  scene: string | null;
  script: string;
  beside?: ScriptFiles;
  /**
   * Who wrote the script. `task`, the default, covers goals and Gymbal's own scripts, which never share a worker
   * with a `candidate`. A start script is no secret, and runs on any.
   */
  author?: "task" | "start" | "candidate";
  /** Gymbal's own Python, run after the script. Its global `result` comes back as `value`. */
  epilogue?: string;
  /** Null, for a job that renders nothing, leaves the scene's settings to the script. */
  settings: RenderSettings | null;
  /** Width over height of the renders. Absent means square. */
  aspect?: number | undefined;
  /** Camera objects to render; may be empty. */
  cameras: string[];
  geometry?: boolean;
  /** Returns the edited scene as a .blend. */
  blend?: boolean;
  /** For that .blend: the path to name in place of each of these files. */
  moved?: Record<string, string>;
  /** What the script may change. Otherwise it is put back before rendering. */
  unlocked?: Lock[];
  /** Translates Blender 3 names for this Blender. */
  legacyNames?: boolean;
  /** Folders that the script may import from. */
  pythonPath?: string[];
  /** Records what the script writes. The epilogue finds the record as `tracer`. */
  trace?: boolean;
  /**
   * Renders in the scene that the worker's last draft left open, where it can, and with a smaller importance map.
   * Only `images` and `error` are to be relied on. Never cache or score them.
   */
  draft?: boolean;
  /** For a draft: by camera, the only pixels that are needed. The others may come back black. */
  regions?: Record<string, Region> | undefined;
  /**
   * Runs the script in a process of its own, and renders the scene that it saves with the values in `fixed`.
   * What the Python in `imports` imports is loaded ahead, once for each worker.
   */
  isolated?: { fixed: unknown; imports: string };
}

export interface JobOptions {
  signal?: AbortSignal;
  /** For the whole job. Without it a script gets 60 s, and renders a time that grows with the settings. */
  timeoutSeconds?: number | null;
  /** One of `PRIORITY`. By default that of a search. */
  priority?: number;
}

export interface JobResult extends Omit<Rendering, "views" | "geometry"> {
  images: { camera: string; png: Buffer }[];
  geometry: Buffer | null;
  blend: Buffer | null;
  value: unknown;
  /** The locks that the script ran into. */
  touched: Lock[];
  /** Over all of Blender's threads. */
  cpuMs?: number | undefined;
}

/** The result of a job that brought nothing back. */
export function failedJob(error: Failure): JobResult {
  return {
    ...{ error, output: "", value: undefined, images: [], geometry: null, blend: null },
    ...{ translated: [], restored: [], blocked: [], touched: [], totalMs: 0, renderMs: 0 },
  };
}
