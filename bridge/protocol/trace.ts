import { z } from "zod";

/** The line and the place of each statement that was being run, from the outermost call to the innermost. */
const Stack = z.array(z.tuple([z.number().int(), z.number().int()]));
export type Stack = z.infer<typeof Stack>;

/** A link, a data-block or a mesh is described in text, and compared by `key`: ids of items, or a checksum. */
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
  /** The variables that supply the statement's values, as opposed to those that select its target. */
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
  /** For a new object: its place, turn and size in the world, by path, however the script arrived at them. */
  pose: z.record(z.string(), z.array(z.number())),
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
    ...(["rotation-mode", "viewport-only"] as const),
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
  /** A simulation or node whose bake may stand in its way. Only the pictures can tell if it does. */
  bake: z.string().nullable(),
  /** The script read it back or copied it, so it may count somewhere else. */
  isRead: z.boolean(),
  /** The object through which the script reached the data. */
  via: z.string().nullable(),
});
export type Write = z.infer<typeof Write>;

/** What `Tracer.report` in the add-on says of one script. */
export const Trace = z.object({
  statements: z.array(Statement),
  items: z.array(Item),
  writes: z.array(Write),
});
export type Trace = z.infer<typeof Trace>;
