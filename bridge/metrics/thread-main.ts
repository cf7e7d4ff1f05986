import type { Reference } from "../protocol/picture-goal.ts";
import { InputError } from "../support/errors.ts";
import { findCard } from "./card.ts";
import { type Embed, openClip } from "./clip.ts";
import { floatingParts } from "./floating.ts";
import { measure, type SurfaceValues } from "./measure.ts";
import { pixelPair } from "./pixels.ts";
import { measureShapes } from "./shapes.ts";
import { statisticsPair } from "./statistics.ts";
import { type Scenes, surfaceDistances } from "./surface-distances.ts";

let clip: Embed | null = null;

/** Each job names the weights, so that a thread which replaces a dead one can load them again. */
async function loadedClip(path: string): Promise<Embed> {
  clip ??= await openClip(path);
  return clip;
}

const jobs = {
  pixels: async (render: Uint8Array, goal: Uint8Array) => measure("pixels", await pixelPair(render, goal)),
  statistics: async (render: Uint8Array, goal: Uint8Array, reference: Reference) =>
    measure("statistics", await statisticsPair(render, goal, reference)),
  surfaces(scenes: Scenes): SurfaceValues {
    const found = surfaceDistances(scenes);
    return "reason" in found ? { values: {}, ...found } : { values: measure("surfaces", found) };
  },
  shapes: measureShapes,
  card: findCard,
  floating: floatingParts,
  loadClip: async (path: string) => void (await loadedClip(path)),
  async embeddings(path: string, render: Uint8Array, goal: Uint8Array) {
    const embed = await loadedClip(path);
    return measure("embeddings", { render: await embed(render), goal: await embed(goal) });
  },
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
