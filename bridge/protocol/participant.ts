import { z } from "zod";
import { Script } from "./control.ts";
import type { BlobRef, Failure, Goal, Metrics } from "./evaluation.ts";
import type { Pose } from "./knob.ts";
import type { AttemptRow } from "./study.ts";
import type { Family } from "./task.ts";

// All that `/api/participant/edit/:code` tells a participant. A task goes by its place in their list, from 1.

/** `GET /`. */
export interface Assignment {
  /** Null in practice. */
  study: { name: string; pseudonym: string } | null;
  minutes: number;
  tasks: {
    family: Family;
    status: "waiting" | "open" | "submitted";
    endedBy: AttemptRow["endedBy"];
    /** When Blender saved, if the latest work came from there. */
    savedInBlender: number | null;
    disqualified: AttemptRow["disqualified"];
    /** In practice, once it is scored. */
    result: Pick<AttemptRow, "run" | "start" | "submitted" | "error"> | null;
  }[];
}

export interface InlineView {
  camera: string;
  /** A `data:` URL. */
  picture: string;
}

/** `POST /:place/start`, which starts the clock unless it runs already. */
export interface Workspace {
  title: string;
  family: Family;
  description: string | null;
  /** The input views. */
  cameras: string[];
  goal: InlineView[];
  startScript: string;
  /** As last saved. */
  script: string;
  step: number;
  /** How many times work has been saved. */
  revision: number;
  remainingMs: number;
}

/** `PUT /:place`, answered with `{remainingMs}`, and `POST /:place/submit`. */
export const SavedWork = z.object({
  script: Script,
  /** How many edits lead to this script. It falls on undo, which is where the attempt's tree forks. */
  step: z.number().int().min(0).optional(),
  editor: z.enum(["app", "blender"]).default("app"),
  /**
   * A random name for the page that saves, and the `revision` that it loaded. If something else has saved
   * since, the answer is 409 and nothing changes.
   */
  page: z.object({ id: z.string().max(64), revision: z.number().int().min(0) }).optional(),
});
export type SavedWork = z.input<typeof SavedWork>;

/** `POST /:place/preview`. `shape` is geometry alone, `quick` is small renders, and `full` renders one view. */
export const PreviewRequest = z.discriminatedUnion("stage", [
  z.object({ stage: z.enum(["shape", "quick"]), script: Script }),
  z.object({ stage: z.literal("full"), script: Script, camera: z.string() }),
]);
export type PreviewRequest = z.infer<typeof PreviewRequest>;

export interface Preview {
  error: Failure | null;
  views: InlineView[];
  /** `geometry` is at `GET /:place/blobs/:ref`. Only for a `shape` preview that ran. */
  shape: { geometry: BlobRef; poses: Pose[] } | null;
}

/** `POST /:place/score`, in practice alone. */
export interface LiveScore {
  start: Metrics;
  /** As it would count if it were submitted. */
  now: Metrics;
  disqualified: AttemptRow["disqualified"];
  unavailable: Goal["unavailable"];
}
