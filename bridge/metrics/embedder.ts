import { LRUCache } from "lru-cache";
import { sha256 } from "../support/hash.ts";
import { resizeBicubic } from "./bicubic.ts";
import { decodeImage } from "./image.ts";

const SIDE = 224;
/** About 10 MB of embeddings. */
const CACHED_EMBEDDINGS = 4096;

export interface Preparation {
  shortSide: number;
  channels: { mean: number; deviation: number }[];
}

/** As the image processors of `transformers`: the resized picture's centre, as 3 x 224 x 224 normalised values. */
export async function modelInput(
  png: Uint8Array,
  { shortSide, channels }: Preparation,
): Promise<Float32Array> {
  const image = await decodeImage(png, "on-white");
  const short = Math.min(image.width, image.height);
  const scaled = (length: number) => Math.floor((shortSide * length) / short);
  const { width, height, data } = resizeBicubic(image, scaled(image.width), scaled(image.height));
  const corner = ((height - SIDE) >> 1) * width + ((width - SIDE) >> 1);
  const input = new Float32Array(3 * SIDE * SIDE);
  for (const [channel, { mean, deviation }] of channels.entries()) {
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
export async function openEmbedder(
  model: Uint8Array,
  prepare: (png: Uint8Array) => Promise<Float32Array>,
): Promise<Embed> {
  const { env, InferenceSession, Tensor } = await import("onnxruntime-web");
  // The other cores are Blender's.
  env.wasm.numThreads = 1;
  const session = await InferenceSession.create(model, { logSeverityLevel: 3 });
  const cache = new LRUCache<string, Float32Array>({ max: CACHED_EMBEDDINGS });

  return async (png) => {
    const key = sha256(png);
    let embedding = cache.get(key);
    if (!embedding) {
      const pixels = new Tensor("float32", await prepare(png), [1, 3, SIDE, SIDE]);
      const output = (await session.run({ pixel_values: pixels })).image_embeds?.data;
      if (!(output instanceof Float32Array)) throw new Error("The model has no image_embeds output.");
      embedding = output;
      cache.set(key, embedding);
    }
    return embedding;
  };
}
