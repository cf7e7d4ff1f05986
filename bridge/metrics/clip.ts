import { readFile } from "node:fs/promises";
import { LRUCache } from "lru-cache";
import { sha256 } from "../support/hash.ts";
import { resizeBicubic } from "./bicubic.ts";
import { decodeImage } from "./image.ts";

const SIDE = 224;
const CHANNELS = [
  { mean: 0.48145466, deviation: 0.26862954 },
  { mean: 0.4578275, deviation: 0.26130258 },
  { mean: 0.40821073, deviation: 0.27577711 },
];
/** About 10 MB of embeddings. */
const CACHED_EMBEDDINGS = 4096;

/** What `CLIPImageProcessor` makes of a picture: 3 x 224 x 224 normalised values. */
export async function clipInput(png: Uint8Array): Promise<Float32Array> {
  const image = await decodeImage(png, "on-white");
  const short = Math.min(image.width, image.height);
  const scaled = (length: number) => Math.floor((SIDE * length) / short);
  const { width, height, data } = resizeBicubic(image, scaled(image.width), scaled(image.height));
  const corner = ((height - SIDE) >> 1) * width + ((width - SIDE) >> 1);
  const input = new Float32Array(3 * SIDE * SIDE);
  for (const [channel, { mean, deviation }] of CHANNELS.entries()) {
    for (let y = 0; y < SIDE; y++) {
      for (let x = 0; x < SIDE; x++) {
        const level = data[(corner + y * width + x) * 3 + channel] ?? 0;
        input[(channel * SIDE + y) * SIDE + x] = (level / 255 - mean) / deviation;
      }
    }
  }
  return input;
}

export type Embed = (png: Uint8Array) => Promise<Float32Array>;

/** Opens an ONNX vision model. */
export async function openClip(path: string): Promise<Embed> {
  const { env, InferenceSession, Tensor } = await import("onnxruntime-web");
  // The other cores are Blender's.
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(await readFile(path), { logSeverityLevel: 3 });
  const cache = new LRUCache<string, Float32Array>({ max: CACHED_EMBEDDINGS });

  return async (png) => {
    const key = sha256(png);
    let embedding = cache.get(key);
    if (!embedding) {
      const pixels = new Tensor("float32", await clipInput(png), [1, 3, SIDE, SIDE]);
      const output = (await session.run({ pixel_values: pixels })).image_embeds?.data;
      if (!(output instanceof Float32Array)) throw new Error(`${path} has no image_embeds output.`);
      embedding = output;
      cache.set(key, embedding);
    }
    return embedding;
  };
}
