import { z } from "zod";
import { SceneOutline, Starter } from "./add-task.ts";
import { MatchPart } from "./match.ts";
import { Outlines } from "./picture-goal.ts";
import { Region } from "./settings.ts";
import { FileSet, Survey } from "./survey.ts";
import { Trace } from "./trace.ts";

const Names = z.array(z.string());
const Triple = z.tuple([z.number(), z.number(), z.number()]);
const Digests = z.record(z.string(), z.string());
/** By camera, the matrix from the world to clip space, column by column. A panoramic camera has none. */
const Projections = z.record(z.string(), z.array(z.number()).length(16));
/** Also brings back the scene's meshes, lights and cameras. */
const geometry = z.boolean().optional();

function job<Shape extends z.ZodRawShape, Value extends z.ZodType>(parameters: Shape, value: Value) {
  return { parameters: z.object(parameters), value };
}

/**
 * Everything that a worker can be asked to do, after it has opened a scene and run a script. The add-on's
 * `worker/jobs.py` has a function for each, with these parameters. Each name in `cameras` brings back a picture.
 */
export const JOBS = {
  /** The only pictures that are scored. Each comes with what its rays met. */
  render: job({ cameras: Names, geometry }, z.null()),
  /**
   * Quick pictures in the scene that the worker's last draft left open. They are never cached or scored. `regions`
   * has, by camera, the only pixels that are needed: the others may come back black.
   */
  draft: job({ cameras: Names, regions: z.record(z.string(), Region).optional() }, z.null()),
  /** Pictures of the world alone. */
  background: job({ cameras: Names }, z.null()),
  /** One picture from a free camera. */
  look: job({ position: z.array(z.number()), target: z.array(z.number()), lens: z.number() }, z.null()),
  /** Digests that differ between two scenes where a part does, and pictures in which one part may be hidden. */
  parts: job(
    {
      cameras: Names,
      geometry,
      without: z.object({ kind: z.enum(["object", "light", "material"]), name: z.string() }).optional(),
    },
    z.object({
      lights: Digests,
      materials: Digests,
      usedMaterials: Names,
      slots: z.record(z.string(), Names),
    }),
  ),
  /** The objects that a participant can drag. */
  poses: job(
    { geometry },
    z.array(z.object({ name: z.string(), location: Triple, rotation: Triple.nullable() })).catch([]),
  ),
  /** The object and material at each pixel of a view, as runs of a length and a place in `surfaces`. */
  surfaces: job(
    { camera: z.string() },
    z.object({
      width: z.number().int(),
      height: z.number().int(),
      surfaces: z.array(z.object({ object: z.string(), material: z.string().nullable() })),
      runs: z.array(z.number().int()),
    }),
  ),
  /** The edges that a view has under any light. Null for a panorama, and for a view of nothing. */
  outlines: job({ camera: z.string() }, Outlines.nullable()),
  /** The share of each source in the light at one place of a view. `x` and `y` run from 0 to 1, from the top left. */
  lightShares: job(
    { camera: z.string(), x: z.number(), y: z.number() },
    z.array(z.object({ kind: z.enum(["light", "object", "world"]), name: z.string(), share: z.number() })),
  ),
  /** How far each group of objects changes the views by being there. */
  influence: job(
    { views: Names, groups: z.array(Names) },
    z.object({ picture: z.array(z.number()), influence: z.array(z.number()) }),
  ),
  /** What the script changed, as data that a desktop Blender can apply. docs/formats.md describes it. */
  difference: job({}, z.looseObject({ changes: z.array(z.unknown()) })),
  /** What the script wrote. Nothing is said of any camera but `views`. */
  trace: job({ views: Names }, Trace),
  /** For agents: the whole scene, or the object `name` in full. */
  outline: job(
    { views: Names, name: z.string().nullable() },
    z.looseObject({ error: z.string().optional() }),
  ),
  projections: job({ views: Names }, Projections),
  /**
   * For a stage: the meshes of the script and then of `others`, as `.geo` in base64, with the first view's distance
   * from the origin. A script that fails has null. `cameras` are the first script's.
   */
  shapes: job(
    { views: Names, others: z.array(z.string()) },
    z.object({
      cameras: Projections,
      shapes: z.array(z.object({ geometry: z.string(), distance: z.number() }).nullable()),
    }),
  ),
  survey: job({}, Survey),
  /** Brings back the scene as a .blend. */
  save: job(
    {
      /** The path to name in place of each of these files. */
      moved: z.record(z.string(), z.string()).optional(),
      /** Adds Camera1 to Camera3 where they are missing. */
      numbered: z.boolean().optional(),
      /** For a participant: leaves out all cameras but these, and all that could hold the goal. */
      blind: Names.optional(),
    },
    z.null(),
  ),
  /** Brings back a zip of the scene and, in `folder`, the files that it cannot pack. */
  export: job({ folder: z.string() }, z.object({ missing: Names })),
  /** The outside files that the scene names. This job and those below take no script. */
  files: job({}, z.array(FileSet)),
  /** Start scripts that set the scene's values to what they are. */
  starters: job({}, SceneOutline.shape.starters),
  /**
   * Turns a desktop Blender's copy of the scene `name` into a .blend, and writes start scripts for `objects`. `painted`
   * has, for each image with unsaved pixels, the image that holds them.
   */
  adopt: job(
    { name: z.string(), painted: z.record(z.string(), z.string()), objects: Names },
    z.record(MatchPart, Starter),
  ),
  apiDocs: job({ query: z.string() }, z.looseObject({})),
  /** What an installer must know of Blender's Python, and the Infinigen that it has. */
  probe: job(
    {},
    z.object({
      python: z.object({
        executable: z.string(),
        /** Such as `cpython-311-linux-x86_64`. */
        tag: z.string(),
        /** Major and minor. */
        numpy: z.string(),
        /** The wheel of pip that ships with Python, where it does. */
        pipWheel: z.string().nullable(),
      }),
      infinigen: z.string().nullable(),
      checkout: z.string().nullable(),
      bpyFile: z.string(),
    }),
  ),
};

export type JobKind = keyof typeof JOBS;
export type JobValue<Kind extends JobKind> = z.output<(typeof JOBS)[Kind]["value"]>;

/** A kind of job, with its parameters. */
export type JobRequest<Kind extends JobKind = JobKind> = {
  [Each in Kind]: { kind: Each } & OwnFields<z.input<(typeof JOBS)[Each]["parameters"]>>;
}[Kind];

/** zod types an object without fields as one that may have none. */
type OwnFields<Fields> = Fields extends Record<string, never> ? unknown : Fields;
