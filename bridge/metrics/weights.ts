import { existsSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import type { Check } from "../protocol/api.ts";
import type { Progress } from "../protocol/events.ts";
import { downloadFromHub } from "../support/download.ts";
import { messageOf, SetupError } from "../support/errors.ts";
import { remove } from "../support/files.ts";
import { hashFile } from "../support/hash.ts";

/** The one file whose numbers may go by a learned metric's name. */
export interface Weights {
  title: string;
  /** Completes "This file is not ...". */
  exactly: string;
  /** It may name a folder that holds the file. */
  variable: string;
  repo: string;
  revision: string;
  path: string;
  sha256: string;
}

/** The image half of `openai/clip-vit-base-patch32`. */
export const CLIP: Weights = {
  title: "the CLIP model",
  exactly: "the fp32 CLIP ViT-B/32 vision model",
  variable: "GYMBAL_CLIP",
  repo: "Xenova/clip-vit-base-patch32",
  revision: "d15189d7028b43f1d3e65039190477f6af591c2a",
  path: "onnx/vision_model.onnx",
  sha256: "fd6e1402a588279d1723c7534d4bcba5bc0b14b47dfab0e46f8c47b8270d7d40",
};

export const DINO: Weights = {
  title: "the DINOv2 model",
  exactly: "DINOv2-small",
  variable: "GYMBAL_DINO",
  repo: "facebook/dinov2-small",
  revision: "ed25f3a31f01632728cabb09d1542f84ab7b0056",
  path: "model.safetensors",
  sha256: "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
};

function manualRemedy({ path, repo, variable }: Weights): string {
  return `Put ${path} from huggingface.co/${repo} in a folder, and set ${variable} to that folder.`;
}

function downloadPath({ repo, path }: Weights, home: string): string {
  return join(home, "models", basename(repo), basename(path));
}

/** Null where the weights have yet to be downloaded, or the download has been damaged since. */
async function findWeights(weights: Weights, home: string): Promise<string | null> {
  const [folder, name] = [process.env[weights.variable], basename(weights.path)];
  const places = folder
    ? [name, weights.path, "."].map((place) => resolve(folder, place))
    : [downloadPath(weights, home)];
  const path = places.find((place) => place.endsWith(extname(name)) && existsSync(place));
  if (!path && folder) throw new SetupError(`${weights.variable} names ${folder}, which holds no ${name}.`);
  if (!path) return null;
  if ((await hashFile(path)) === weights.sha256) return path;
  if (!folder) return null;
  throw new SetupError(`${path} is not ${weights.exactly}: its checksum differs.`);
}

/** The path of the real weights, downloaded if need be. An error's message holds the remedy. */
export async function obtainWeights(
  weights: Weights,
  home: string,
  options: { onProgress?: (progress: Progress) => void; signal: AbortSignal },
): Promise<string> {
  try {
    const found = await findWeights(weights, home);
    if (found) return found;
    const to = downloadPath(weights, home);
    await remove(to);
    await downloadFromHub({ ...weights, ...options, to });
    return to;
  } catch (error) {
    throw new SetupError(`${messageOf(error)} ${manualRemedy(weights)}`);
  }
}

/** For `gymbal doctor`. Downloads nothing. */
export async function checkClip(home: string): Promise<Check> {
  const name = "CLIP weights";
  try {
    const path = await findWeights(CLIP, home);
    if (path) return { name, status: "ok", detail: path, remedy: null };
    const remedy = `They are downloaded (352 MB) when a script is first scored. Without a network: ${manualRemedy(CLIP)}`;
    return {
      name,
      status: "missing",
      detail: "Not downloaded, or damaged, so N-CLIP is unavailable.",
      remedy,
    };
  } catch (error) {
    return { name, status: "failed", detail: messageOf(error), remedy: manualRemedy(CLIP) };
  }
}
