import type { BlobRef } from "../protocol/evaluation.ts";
import type { Reference } from "../protocol/picture-goal.ts";
import { Blobs } from "../store/blobs.ts";
import { InputError } from "../support/errors.ts";
import { findCard } from "./card.ts";
import { openClip } from "./clip.ts";
import { openDino } from "./dino.ts";
import type { Embed } from "./embedder.ts";
import { floatingParts } from "./floating.ts";
import { measure, type SurfaceValues } from "./measure.ts";
import { pixelPair } from "./pixels.ts";
import { measureShapes } from "./shapes.ts";
import { statisticsPair } from "./statistics.ts";
import { mapScenes, type Scenes, surfaceDistances } from "./surface-distances.ts";

const OPEN = { embeddings: openClip, features: openDino };
const models: Partial<Record<keyof typeof OPEN, Embed>> = {};

/** Each job names the weights, so that a thread which replaces a dead one can load them again. */
async function loaded(kind: keyof typeof OPEN, path: string): Promise<Embed> {
  models[kind] ??= await OPEN[kind](path);
  return models[kind];
}

function comparing(kind: keyof typeof OPEN) {
  return async (path: string, render: Uint8Array, goal: Uint8Array) => {
    const embed = await loaded(kind, path);
    return measure(kind, { render: await embed(render), goal: await embed(goal) });
  };
}

const jobs = {
  pixels: async (render: Uint8Array, goal: Uint8Array) => measure("pixels", await pixelPair(render, goal)),
  statistics: async (render: Uint8Array, goal: Uint8Array, reference: Reference) =>
    measure("statistics", await statisticsPair(render, goal, reference)),
  surfaces(folder: string, refs: Scenes<BlobRef>): SurfaceValues {
    const blobs = new Blobs(folder);
    const found = surfaceDistances(mapScenes(refs, (ref) => blobs.open(ref)));
    return "reason" in found ? { values: {}, ...found } : { values: measure("surfaces", found) };
  },
  shapes: measureShapes,
  card: findCard,
  floating: floatingParts,
  loadClip: async (path: string) => void (await loaded("embeddings", path)),
  loadDino: async (path: string) => void (await loaded("features", path)),
  embeddings: comparing("embeddings"),
  features: comparing("features"),
};
export type Jobs = typeof jobs;
/** An error loses its class between threads, so an `InputError` travels as its message. */
export type Reply = { value: unknown } | { badInput: string };

export default async function runJob({ name, args }: { name: keyof Jobs; args: unknown[] }): Promise<Reply> {
  try {
    return { value: await Reflect.apply(jobs[name], undefined, args) };
  } catch (error) {
    if (error instanceof InputError) return { badInput: error.message };
    throw error;
  }
}
