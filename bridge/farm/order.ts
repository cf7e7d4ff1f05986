import type { Job, JobResult } from "../blender/job.ts";

/** In `pythonPath`, these stand for each machine's own folders. */
export const BUILT_IN_TASKS = "gymbal:tasks";
export const INFINIGEN = "gymbal:infinigen";

/** What goes through the queue. */
export interface Order {
  /** Its paths are the sender's. */
  job: Job;
  /** The SHA-256 of the scene and of each file that it names, by the sender's path. */
  files: Record<string, string>;
  timeoutSeconds: number | null;
}

/** What comes back, as a parcel named after the queued job. `refusal` is a scene that cannot be opened. */
export type Delivery = { result: JobResult } | { refusal: string };
