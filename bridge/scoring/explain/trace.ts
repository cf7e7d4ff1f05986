import { z } from "zod";
import type { Job, JobOptions } from "../../blender/job.ts";
import type { Failure } from "../../protocol/evaluation.ts";
import type { RenderSettings } from "../../protocol/settings.ts";
import type { Scene } from "../scene.ts";
import { keyOfFiles } from "../script-folder.ts";

/** The line and the place of each statement that was being run, from the outermost call to the innermost. */
const Stack = z.array(z.tuple([z.number().int(), z.number().int()]));
export type Stack = z.infer<typeof Stack>;

/** A link, a data-block or a mesh is put in words, and compared by `key`: ids of items, or a checksum. */
const Words = z.object({ text: z.string(), key: z.array(z.string()) });
const Value = z.union([z.null(), z.boolean(), z.number(), z.string(), z.array(z.number()), Words]);
export type Value = z.infer<typeof Value>;

const Statement = z.object({
  kind: z.enum(["function", "assignment", "return", "if", "other"]),
  line: z.number().int(),
  /** The place of the statement whose body it is in. */
  parent: z.number().int().nullable(),
  /** Text, line, and the line that discards the value or 0. A number begins with `#` and a string with `"`. */
  tokens: z.array(z.tuple([z.string(), z.number().int(), z.number().int()])),
  sets: z.array(z.string()),
  mutates: z.array(z.string()),
  parameters: z.array(z.string()),
  uses: z.array(z.tuple([z.string(), z.number().int()])),
  /** The variables that give it its values, as against those that say where they go. */
  inputs: z.array(z.string()),
  ran: z.boolean(),
});
export type Statement = z.infer<typeof Statement>;
export type Token = Statement["tokens"][number];

const Users = z.object({
  /** The rendered objects that hold the data-block. */
  owners: z.array(z.string()),
  /** Those that may look different when it changes, and when it moves. */
  touched: z.array(z.string()),
  moved: z.array(z.string()),
  materials: z.array(z.string()),
  /** It bears on a light, a camera or the world, and so on the whole picture. */
  isGlobal: z.boolean(),
});

/** A data-block, or a node, modifier, constraint or shape key of one. Only those that the script touched. */
const Item = z.object({
  /** Equal in all traces for what the file has. What a script makes is numbered, as `#12`. */
  id: z.string(),
  /** The collection that it is in, such as `objects` or `nodes`. */
  kind: z.string(),
  type: z.string(),
  name: z.string(),
  firstName: z.string(),
  within: z.string().nullable(),
  made: Stack.nullable(),
  removed: Stack.nullable(),
  /** A node that the translation of Blender 3 names has added. */
  helper: z.boolean(),
  /** By path from the item: the values that the script changed or wrote, and what the file has there. */
  values: z.record(z.string(), Value),
  was: z.record(z.string(), Value),
  /** For a data-block. */
  users: Users.nullable(),
});
export type Item = z.infer<typeof Item>;

/** Why a write cannot reach the render. */
const Fate = z.object({
  reason: z.enum([
    ...(["overwritten", "removed", "linked", "keyframe", "driver", "constraint"] as const),
    ...(["no-output", "muted", "unavailable", "nodes-off", "unused", "no-faces"] as const),
    ...(["hidden-object", "hidden-collection", "hidden-modifier", "not-in-scene", "muted-key"] as const),
  ]),
  /** Of what is at fault. */
  name: z.string(),
  stack: Stack.nullable(),
});
export type Fate = z.infer<typeof Fate>;

/** The paths of the writes that make and remove an item. */
export const MADE = "+";
export const REMOVED = "-";

const Write = z.object({
  item: z.string(),
  /** Null where it is not known what a call changed. */
  path: z.string().nullable(),
  /** An array is written number by number. */
  index: z.number().int().nullable(),
  value: Value,
  stack: Stack.min(1),
  fate: Fate.nullable(),
  /** The end of the range that the value was cut to. */
  limit: z.number().nullable(),
  /** The script read it back or copied it, so it may count somewhere else. */
  isRead: z.boolean(),
  /** The object through which the script reached the data. */
  via: z.string().nullable(),
});
export type Write = z.infer<typeof Write>;

/** What `Tracer.report` in the add-on says of one script. */
const Trace = z.object({ statements: z.array(Statement), items: z.array(Item), writes: z.array(Write) });
export type Trace = z.infer<typeof Trace>;

export interface TraceOptions extends JobOptions {
  settings: RenderSettings;
  /** The input views. Nothing is said of any other camera. */
  cameras: string[];
  /** Only for the goal. Any other script is run as a candidate's, even one that equals the goal's. */
  author?: "task";
}

export class ScriptFailure extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.failure = failure;
  }
}

export function traceScript(scene: Scene, script: string, options: TraceOptions): Promise<Trace> {
  // A locked camera is put back, so no script changes it.
  const cameras = scene.setup.unlocked?.includes("cameras") ? options.cameras : [];
  const epilogue = `result = tracer.report(${JSON.stringify(cameras)})`;
  return askAfter(scene, { script, epilogue, trace: true }, Trace, options);
}

/** Runs a script and then an epilogue, and caches the answer. Throws a `ScriptFailure` if either fails. */
export async function askAfter<Answer>(
  scene: Scene,
  asked: Pick<Job, "script" | "epilogue" | "trace">,
  schema: z.ZodType<Answer>,
  { settings, author, signal, timeoutSeconds, priority }: TraceOptions,
): Promise<Answer> {
  const role = asked.script === scene.task.startScript ? "start" : (author ?? "candidate");
  const job = { ...asked, settings, author: role } as const;
  const modules = await keyOfFiles(await scene.scriptFiles(asked.script));
  return scene.cached(["explain", job, modules], async () => {
    const { value, error } = await scene.run({ ...job, cameras: [] }, { signal, timeoutSeconds, priority });
    if (error) throw new ScriptFailure(error);
    return schema.parse(value);
  });
}
