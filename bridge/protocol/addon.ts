import { z } from "zod";
import { Failure } from "./evaluation.ts";

export const ADDON_PROTOCOL_VERSION = 1;

const id = z.number().int();

/** What a headless worker sends. `image`, `rays`, `geometry` and `blend` come as binary frames. */
export const WorkerMessage = z.discriminatedUnion("type", [
  z.object({ type: z.literal("hello"), role: z.literal("worker"), blender: z.string(), device: z.string() }),
  z.object({ type: z.literal("phase"), id, phase: z.enum(["script", "render"]) }),
  z.object({ type: z.literal("image"), id, camera: z.string() }),
  z.object({ type: z.literal("rays"), id, camera: z.string() }),
  z.object({ type: z.literal("geometry"), id }),
  z.object({ type: z.literal("blend"), id }),
  z.object({
    type: z.literal("result"),
    id,
    error: Failure.nullable(),
    value: z.unknown().optional(),
    translated: z.array(z.string()),
    restored: z.array(z.string()),
    blocked: z.array(z.string()).default([]),
    warnings: z.array(z.string()).default([]),
    renderMs: z.number(),
    cpuMs: z.number().optional(),
    /** The script left something behind, so this worker must take no other job. */
    spent: z.boolean().default(false),
    /** Earlier drafts left something behind in this worker, so it did not begin this job. */
    declined: z.boolean().optional(),
    /** Why Blender could not open the scene. */
    unreadable: z.string().optional(),
  }),
]);
export type WorkerMessage = z.infer<typeof WorkerMessage>;
