import { LRUCache } from "lru-cache";
import type { BlobRef } from "../protocol/evaluation.ts";
import type { Progress } from "../protocol/events.ts";
import type { Reference } from "../protocol/picture-goal.ts";
import type { Stage } from "../protocol/stage.ts";
import type { Blobs } from "../store/blobs.ts";
import { messageOf, SetupError } from "../support/errors.ts";
import { sha256 } from "../support/hash.ts";
import type { CardCase } from "./card.ts";
import type { SurfaceValues, Values } from "./measure.ts";
import type { Scenes } from "./surface-distances.ts";
import { MetricThread } from "./thread.ts";
import { CLIP, DINO, obtainWeights, type Weights } from "./weights.ts";

const KEPT_RESULTS = 256;

/** Measures the metrics of each kind of input, off the event loop. An idle meter lets the process end. */
export class Meter {
  readonly #home: string;
  readonly #thread = new MetricThread();
  /** A separate thread, so that PL never waits for a model. */
  readonly #clipThread = new MetricThread();
  readonly #closing = new AbortController();
  readonly #pixels = new LRUCache<string, Promise<Values>>({ max: KEPT_RESULTS });
  readonly #surfaces = new LRUCache<string, Promise<SurfaceValues>>({ max: KEPT_RESULTS });
  #weights: Promise<string> | null = null;
  #dinoWeights: Promise<string> | null = null;

  constructor(home: string) {
    this.#home = home;
  }

  /** Starts the thread early. Call it when a core is idle, such as while Blender starts. */
  warm(): void {
    this.#thread.warm();
  }

  /** The pixel metrics of two PNG files. */
  pixels(render: Uint8Array, goal: Uint8Array): Promise<Values> {
    return once(this.#pixels, [render, goal], () => this.#thread.run("pixels", render, goal));
  }

  /** The metrics of a render against a reference picture. */
  statistics(render: Uint8Array, goal: Uint8Array, reference: Reference): Promise<Values> {
    return this.#thread.run("statistics", render, goal, reference);
  }

  /** Loads or downloads the weights once. Null when CLIP is ready, else why not, with the remedy. */
  prepareClip(onProgress?: (progress: Progress) => void): Promise<string | null> {
    this.#weights ??= this.#load(CLIP, "loadClip", onProgress);
    return this.#weights.then(() => null, messageOf);
  }

  /** The CLIP metrics of two PNG files. Throws a `SetupError` if CLIP is unavailable. */
  async embeddings(render: Uint8Array, goal: Uint8Array): Promise<Values> {
    this.#weights ??= this.#load(CLIP, "loadClip");
    return this.#clipThread.run("embeddings", await this.#weights, render, goal);
  }

  /** As `prepareClip`. */
  prepareDino(onProgress?: (progress: Progress) => void): Promise<string | null> {
    this.#dinoWeights ??= this.#load(DINO, "loadDino", onProgress);
    return this.#dinoWeights.then(() => null, messageOf);
  }

  /** As `embeddings`, by DINOv2. */
  async features(render: Uint8Array, goal: Uint8Array): Promise<Values> {
    this.#dinoWeights ??= this.#load(DINO, "loadDino");
    return this.#clipThread.run("features", await this.#dinoWeights, render, goal);
  }

  surfaces(blobs: Blobs, scenes: Scenes<BlobRef>): Promise<SurfaceValues> {
    const { candidate, goal, start } = scenes;
    const measure = () => this.#thread.run("surfaces", blobs.folder, scenes);
    return once(this.#surfaces, [candidate, goal, start], measure);
  }

  shapes(candidate: Uint8Array, goal: Uint8Array, stage: Stage): Promise<SurfaceValues> {
    const key = [candidate, goal, stage.protocol];
    return once(this.#surfaces, key, () => this.#thread.run("shapes", candidate, goal, stage));
  }

  card(suspect: CardCase): Promise<string | null> {
    return this.#thread.run("card", suspect);
  }

  floating(geometry: Uint8Array): Promise<string[]> {
    return this.#thread.run("floating", geometry);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all([this.#thread.close(), this.#clipThread.close()]);
  }

  async #load(
    weights: Weights,
    job: "loadClip" | "loadDino",
    onProgress?: (progress: Progress) => void,
  ): Promise<string> {
    const path = await obtainWeights(weights, this.#home, { onProgress, signal: this.#closing.signal });
    onProgress?.({ message: `Loading ${weights.title}` });
    try {
      await this.#clipThread.run(job, path);
      return path;
    } catch (error) {
      throw new SetupError(
        `ONNX Runtime cannot load ${path} (${messageOf(error)}). Free some memory, and restart.`,
      );
    }
  }
}

/** Siblings often have the same renders and meshes. A failure is not kept. */
function once<Result>(
  known: LRUCache<string, Promise<Result>>,
  files: (Uint8Array | string)[],
  measure: () => Promise<Result>,
): Promise<Result> {
  const key = files.map(sha256).join();
  const result = known.get(key) ?? measure();
  result.catch(() => known.delete(key));
  known.set(key, result);
  return result;
}
