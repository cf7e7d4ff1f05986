import { z } from "zod";
import type { BlobRef } from "../../protocol/evaluation.ts";
import type { StoredEvent } from "../../protocol/events.ts";
import type { PromptPart } from "../../protocol/query.ts";
import { InputError } from "../../support/errors.ts";

/** A `.gymbal` file is a zip of these entries. docs/formats.md describes it. */
export const ENTRY = {
  manifest: "manifest.json",
  events: "events.json",
  blob: (ref: BlobRef) => `blobs/${ref}`,
};

export const RUN_FORMAT = { format: "gymbal-run", version: 1 } as const;

export const Manifest = z.object({
  format: z.literal(RUN_FORMAT.format),
  version: z.number().int().min(1),
  /** The release that wrote the file. */
  gymbal: z.string().max(100),
});

const MB = 1024 ** 2;

/** Unpacked sizes. `total` and `blobs` keep a file within what a zip without Zip64 holds. */
export const LIMITS = { manifest: MB, events: 400 * MB, blob: 1024 * MB, total: 4000 * MB, blobs: 65_000 };

export function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / MB)} MB`;
}

/** Every picture and mesh that the events name, once each. */
export function blobsOf(events: StoredEvent[]): BlobRef[] {
  const refs = events.flatMap(({ event }) => {
    if (event.type === "query.started") return imagesOf(event.prompt);
    if (event.type === "turn.started") return imagesOf(event.message);
    if (event.type === "call.finished") return imagesOf(event.content);
    if (event.type === "run.rescored") return event.views.map(({ image }) => image);
    if (event.type !== "run.prepared" && event.type !== "node.rendered") return [];
    const { views, geometry } = event.type === "run.prepared" ? event.goal : event.rendering;
    const shown = (event.type === "run.prepared" && event.goal.shown) || [];
    return [...[...views, ...shown].map(({ image }) => image), ...(geometry ? [geometry] : [])];
  });
  return [...new Set(refs)];
}

function imagesOf(parts: PromptPart[]): BlobRef[] {
  return parts.flatMap((part) => (part.type === "image" ? part.image : []));
}

export function damaged(cause: string): InputError {
  return new InputError(`The run file is damaged: ${cause}. Export or copy it again.`);
}
