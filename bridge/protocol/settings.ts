import { z } from "zod";

export const RenderSettings = z.object({
  resolution: z.number().int().min(8).max(4096),
  samples: z.number().int().min(1).max(65_536),
  /** True leaves denoising as the scene sets it, where this Blender can denoise. False turns it off. */
  denoise: z.boolean(),
});
export type RenderSettings = z.infer<typeof RenderSettings>;

export const Quality = z.enum(["draft", "standard", "paper"]);
export type Quality = z.infer<typeof Quality>;

export const QUALITIES: Record<Quality, RenderSettings> = {
  draft: { resolution: 128, samples: 8, denoise: false },
  standard: { resolution: 256, samples: 16, denoise: true },
  paper: { resolution: 512, samples: 512, denoise: true },
};

/** What made a render. Scores are comparable only where this and the settings agree. */
export const Environment = z.object({
  blender: z.string(),
  device: z.string(),
  /** Gymbal's release and a hash of its code. Results from before it was recorded lack it, and `sandbox` too. */
  gymbal: z.string().optional(),
  /** The sandbox that scripts ran in, or null for none. */
  sandbox: z.string().nullable().optional(),
});
export type Environment = z.infer<typeof Environment>;

export function isSameRenderer(a: Environment, b: Environment): boolean {
  return a.blender === b.blender && a.device === b.device;
}

/** A part of a picture, in pixels from its top left corner. */
export const Region = z.object({ left: z.number(), top: z.number(), width: z.number(), height: z.number() });
export type Region = z.infer<typeof Region>;
