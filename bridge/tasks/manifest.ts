import { z } from "zod";
import { Photograph, Reference } from "../protocol/picture-goal.ts";
import { anySpelling } from "../protocol/spelling.ts";
import { Stage } from "../protocol/stage.ts";
import { Family } from "../protocol/task.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { parseJson } from "../support/json.ts";
import { readTextFile } from "../support/text.ts";
import { validate } from "../support/validate.ts";

export const MANIFEST_NAME = "task.json";

const Names = z.array(z.string()).default([]);
const Flag = z.union([z.boolean(), z.string().trim().pipe(z.stringbool())], "give true or false").optional();
const Aspect = z.preprocess((value) => {
  if (typeof value !== "string") return value;
  const [width, height = 1] = value.split(/[:/x×]/).map(Number);
  return Number(width) / height;
}, z.number('give width over height, such as 1.5 or "16:9"').positive());

/** `task.json`: what the official layout has no place for. All of it is optional. */
const Manifest = z.object({
  version: z.literal([1, "1"], "this Gymbal reads version 1. Update Gymbal").optional(),
  title: z
    .string()
    .transform((title) => title.replace(/[\s\p{Cc}]+/gu, " ").trim() || undefined)
    .optional(),
  family: anySpelling(Family).optional(),
  cameras: Names,
  inputCameras: Names,
  cameraEditable: Flag,
  legacyNames: Flag,
  /** Goal pictures overrule it. */
  aspect: Aspect.optional(),
  photograph: Photograph.optional(),
  reference: Reference.optional(),
  /** In place of a .blend. */
  stage: Stage.optional(),
});
export type Manifest = z.output<typeof Manifest>;

export async function readManifest(path: string | undefined): Promise<Manifest> {
  const text = path ? await readTextFile(path) : "";
  try {
    // A null counts as a missing field.
    return validate(
      Manifest,
      parseJson(text.trim() ? text : "{}", (_, value) => value ?? undefined),
    );
  } catch (error) {
    throw new InputError(`${path} cannot be used: ${messageOf(error)}`);
  }
}

export function formatManifest(fields: Omit<Partial<Manifest>, "version">): string {
  return `${JSON.stringify({ version: 1, ...fields }, null, 2)}\n`;
}
