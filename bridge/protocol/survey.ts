import { z } from "zod";
import { SceneState } from "./rules.ts";

/** The files below `folder` that match a pattern, in which `*` stands for any part of one name. */
export const FileSet = z.object({ folder: z.string(), patterns: z.array(z.string()) });
export type FileSet = z.infer<typeof FileSet>;

/** What a scene holds after a script. */
export const Survey = z.object({
  cameras: z.array(z.string()),
  activeCamera: z.string().nullable(),
  /** Width over height of Blender's own render. */
  aspect: z.number(),
  files: z.array(FileSet),
  usedFiles: z.array(z.object({ path: z.string(), user: z.string() })),
  /** Where Cycles, or a Blender that runs no embedded script, shows something else than its author saw. */
  warnings: z.array(z.string()),
  before: SceneState,
  after: SceneState,
  /** Those that the script made, removed or changed itself. */
  editedCameras: z.array(z.string()),
});
export type Survey = z.infer<typeof Survey>;
