import { z } from "zod";
import { LIMITS, limitedText } from "./limits.ts";
import { RenderSettings } from "./settings.ts";

/** What a match may change. The add-on asks for `world` along with the lights of the whole scene. */
export const MatchPart = z.enum(["lights", "world", "materials", "objects", "shape-keys", "camera"]);
export type MatchPart = z.infer<typeof MatchPart>;

/** The fields of `match.start`. Its payload is the picture, and then a copy of the scene. */
export const MatchRequest = z.object({
  /** The name of the user's file, which the run is named after. */
  title: z.string(),
  scene: z.string(),
  camera: z.string().min(1),
  /** For each image with unsaved pixels, the image in the copy that holds them. */
  painted: z.record(z.string(), z.string()),
  parts: z.array(MatchPart).min(1),
  /** The objects whose parts may change. */
  objects: z.array(z.string()),
  /** `view` shows this scene from about its camera. A `reference` shows another subject. */
  picture: z
    .object({ kind: z.enum(["view", "reference"]), name: z.string(), bytes: z.number().int().min(0) })
    .nullable(),
  words: limitedText(LIMITS.description),
  /** `fit`, a model, or null for the first model that is set up, and `fit` where there is none. */
  method: z.string().min(1).nullable(),
  minutes: z.number().positive(),
  settings: RenderSettings,
  /** The user has agreed to scripts without a sandbox. */
  consent: z.boolean().default(false),
  /** Goes on even if the picture does not line up. */
  insist: z.boolean().default(false),
});
export type MatchRequest = z.infer<typeof MatchRequest>;

/** `match`, from the bridge. Each holds the whole status. Only `working` is followed by another. */
export interface MatchStatus {
  /** `consent` and `apart` (the picture does not line up) are questions: the answer is a new `match.start`. */
  state: "working" | "done" | "failed" | "consent" | "apart";
  message: string;
  run: string | null;
  /** Lines of text about the best result so far. */
  facts: string[];
  /** With `done`: the value of the `difference` job. */
  changes?: unknown[];
}
