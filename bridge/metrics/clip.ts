import { readFile } from "node:fs/promises";
import { type Embed, modelInput, openEmbedder, type Preparation } from "./embedder.ts";

const PREPARATION: Preparation = {
  shortSide: 224,
  channels: [
    { mean: 0.48145466, deviation: 0.26862954 },
    { mean: 0.4578275, deviation: 0.26130258 },
    { mean: 0.40821073, deviation: 0.27577711 },
  ],
};

/** What `CLIPImageProcessor` makes of a picture. */
export function clipInput(png: Uint8Array): Promise<Float32Array> {
  return modelInput(png, PREPARATION);
}

export async function openClip(path: string): Promise<Embed> {
  return openEmbedder(await readFile(path), clipInput);
}
