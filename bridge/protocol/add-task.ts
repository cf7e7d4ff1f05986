import { z } from "zod";
import { Script } from "./control.ts";
import { LIMITS, limitedText } from "./limits.ts";
import { Box } from "./picture-goal.ts";
import { anySpelling } from "./spelling.ts";
import { Family, type TaskInfo } from "./task.ts";

/** The parts of a scene that a starter script can set. A starter script is a generated start script. */
export const StarterPart = z.enum(["lights", "world", "shape-keys", "objects", "materials"]);
export type StarterPart = z.infer<typeof StarterPart>;

export const FAMILY_OF_PART: Record<StarterPart, Family> = {
  lights: "lighting",
  world: "lighting",
  "shape-keys": "blendshape",
  objects: "placement",
  materials: "material",
};

/**
 * A path on the bridge's machine. `POST /api/tasks/uploads?name=` turns a file's bytes into one. For several files,
 * get a folder from `POST /api/tasks/uploads/folders`, and send each with `&folder=` and its relative path as the name.
 */
export const FilePath = z.object({ path: z.string().min(1) });
export type FilePath = z.infer<typeof FilePath>;

/** `POST /api/tasks/scenes`, with the `FilePath` of a .blend, a folder or a zip. There is at least one. */
export interface FoundScenes {
  scenes: { path: string; name: string }[];
  warnings: string[];
}

export const Starter = z.object({
  count: z.number(),
  script: z.string(),
  /** The function that `script` begins with, if any. Joined scripts define it once. */
  helper: z.string().default(""),
});

/** `POST /api/tasks/outline`, with the `FilePath` of a .blend. */
export const SceneOutline = z.object({
  cameras: z.array(z.string()),
  /** For each part, how many things of that kind the scene has, and a script that sets them as they are. */
  starters: z.record(StarterPart, Starter),
  /** Files that the scene renders with and that cannot be found. */
  missingFiles: z.array(z.string()).default([]),
  warnings: z.array(z.string()).default([]),
});
export type SceneOutline = z.infer<typeof SceneOutline>;

/** One for each of Camera1 to Camera5. */
const MOST_GOAL_PICTURES = 5;

export const MESH_EXTENSIONS = [".glb", ".gltf", ".obj", ".ply", ".stl"];

/** `POST /api/tasks`, answered with a `CreatedTask`. */
export const NewTask = z.object({
  name: limitedText(LIMITS.taskName).min(1),
  family: anySpelling(Family).default("other"),
  /** Without one, it is a `modeling` task on Gymbal's stage, which needs no start script. */
  blend: z.string().min(1).optional(),
  startScript: Script.default(""),
  /** Where the modules and files that the scripts name lie. By default beside the scene. */
  scriptFolder: z.string().min(1).optional(),
  goalScript: Script.nullable().default(null),
  /** The path of the object to build. Only without `blend`. */
  goalMesh: z.string().min(1).optional(),
  /** Paths, in the order of the cameras. */
  goalPictures: z
    .array(z.string().min(1))
    .max(MOST_GOAL_PICTURES, `the limit is ${MOST_GOAL_PICTURES} pictures`)
    .default([]),
  /** The goal pictures were taken from the scene's own cameras, so their viewpoints are not searched for. */
  sameCamera: z.boolean().optional(),
  /** The path of a picture of another subject, with the light or the material that is wanted. */
  referencePicture: z.string().min(1).optional(),
  /** The part of it that counts. By default the same part as of the view. */
  referenceRegion: Box.optional(),
  /** The part of the view that is compared with it. By default the whole, or for `material` the edited materials. */
  viewRegion: Box.optional(),
  description: limitedText(LIMITS.description).default(""),
  /** The only camera that is scored. By default Camera1 to Camera5, or else the active one. */
  camera: z.string().min(1).optional(),
  addCameras: z.boolean().default(false),
  cameraEditable: z.boolean().default(false),
  replace: z.boolean().default(false),
  /** Keeps a task whose scene lacks files that it renders with. Tables mark it. */
  allowMissingFiles: z.boolean().default(false),
});
export type NewTask = z.infer<typeof NewTask>;
export type NewSceneTask = NewTask & { blend: string };

export interface CreatedTask {
  task: TaskInfo;
  folder: string;
  warnings: string[];
}

export const DataSet = z.enum(["official", "3dcodebench"]);
export type DataSet = z.infer<typeof DataSet>;

/** The answer to `POST /api/tasks/import`, with a `FilePath`, and to `POST /api/tasks/download?set=`. */
export interface ImportReport {
  imported: string[];
  /** Those of `imported` that took the place of a task with the same id. */
  replaced: string[];
  skipped: { path: string; reason: string }[];
  /** Those of `imported` whose goal equals their start. Absent if there are none. */
  goalIsStart?: string[];
  /** Absent if there are none. */
  warnings?: string[];
}

export function joinStarters<Part extends string>(
  { starters }: { starters: Record<Part, z.infer<typeof Starter>> },
  parts: NoInfer<Part>[],
): string {
  const chosen = parts.map((part) => starters[part]);
  const helpers = new Set(chosen.map(({ helper }) => helper));
  const bodies = chosen.map(({ script, helper }) => script.slice(helper.length));
  return `import bpy\n\n${[...helpers].join("")}${bodies.join("\n\n")}\n`;
}
