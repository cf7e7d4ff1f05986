import { z } from "zod";

/**
 * The empty scene of a `modeling` task: Gymbal's cameras and light around a sphere that holds the goal. It is put back
 * after every script. 3DCodeBench's stage has no place of its own: it is set up around whatever the script made.
 */
export const Stage = z.object({
  protocol: z.enum(["studio", "3dcodebench"]).default("studio"),
  centre: z.tuple([z.number(), z.number(), z.number()]).default([0, 0, 0]),
  radius: z.number().positive().default(1),
  /** True where a goal picture's subject could not be told from its background. */
  noSilhouette: z.boolean().optional(),
});
export type Stage = z.infer<typeof Stage>;
