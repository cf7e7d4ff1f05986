import { z } from "zod";
import { Photograph, Reference } from "./picture-goal.ts";
import { Stage } from "./stage.ts";

/** The paper's five families, in the order of its Table 1. */
export const FAMILIES = ["blendshape", "placement", "geometry", "lighting", "material"] as const;
export type PaperFamily = (typeof FAMILIES)[number];

export const Family = z.enum([...FAMILIES, "camera", "mixed", "modeling", "other"]);
export type Family = z.infer<typeof Family>;

export const FAMILY_TITLES: Record<Family, string> = {
  blendshape: "Blend shape",
  placement: "Placement",
  geometry: "Geometry",
  lighting: "Lighting",
  material: "Material",
  camera: "Camera",
  mixed: "Mixed",
  modeling: "Modeling",
  other: "Other",
};

/** Where a task comes from. `folder` is an instance folder that was named by its path. The last two are endless. */
export const Suite = z.enum([
  "builtin",
  "official",
  "blenderbench",
  "3dcodebench",
  "user",
  "folder",
  "train",
  "heldout",
]);
export type Suite = z.infer<typeof Suite>;

export const Difficulty = z.enum(["easy", "medium", "hard"]);
export type Difficulty = z.infer<typeof Difficulty>;

/** What may be said about a task without giving its goal script away. */
export const TaskInfo = z.object({
  /** What `TASK` on the command line takes: an id, or the absolute path of a folder. */
  id: z.string(),
  suite: Suite,
  family: Family,
  /** The base scene's name, such as "Living room". */
  title: z.string(),
  description: z.string(),
  /** Every camera that is scored. Empty where that is not known until the scene is opened. */
  cameras: z.array(z.string()),
  /** The cameras that an agent or participant sees. */
  inputCameras: z.array(z.string()),
  goal: z.enum(["script", "pictures", "text"]),
  /** At most one of these two, and only for pictures. With neither, the pictures are renders from the task's cameras. */
  photograph: Photograph.optional(),
  reference: Reference.optional(),
  /** Only where the task has no scene of its own, and its object is built from nothing. */
  stage: Stage.optional(),
  difficulty: Difficulty.nullable(),
  /** Whether the goal script differs from the start in its values alone, where that is known. */
  change: z.enum(["values", "structure"]).nullable(),
  /** Width over height of its pictures. Absent means square. `resolution` is the longer side. */
  aspect: z.number().positive().optional(),
  /** True where the goal equals the start, so that nothing is to be done. Otherwise absent. */
  goalIsStart: z.boolean().optional(),
  /** True where agents read the description whether or not a run asks for it, as in BlenderBench. */
  alwaysDescribed: z.boolean().optional(),
  /** A hash of its content, which tells two tasks of one id apart. Known once the scene is open. */
  hash: z.string().optional(),
  /** The files that its scene renders with and lacks, if any. Known once the scene is open. */
  missingFiles: z.array(z.string()).optional(),
});
export type TaskInfo = z.infer<typeof TaskInfo>;

/** One name, whatever its version, or a copy of one content under another name. */
export function isSameTask(a: Pick<TaskInfo, "id" | "hash">, b: Pick<TaskInfo, "id" | "hash">): boolean {
  return a.id === b.id || (a.hash !== undefined && a.hash === b.hash);
}
