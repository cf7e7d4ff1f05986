import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Check } from "../protocol/api.ts";
import type { Progress } from "../protocol/events.ts";
import { downloadFromHub } from "../support/download.ts";
import { messageOf, SetupError } from "../support/errors.ts";
import { remove } from "../support/files.ts";
import { hashFile } from "../support/hash.ts";

const FILE_NAME = "vision_model.onnx";
/** The image half of `openai/clip-vit-base-patch32` in fp32. No other file's number is called N-CLIP. */
const WEIGHTS = {
  repo: "Xenova/clip-vit-base-patch32",
  revision: "d15189d7028b43f1d3e65039190477f6af591c2a",
  path: `onnx/${FILE_NAME}`,
  sha256: "fd6e1402a588279d1723c7534d4bcba5bc0b14b47dfab0e46f8c47b8270d7d40",
};
const MANUAL_REMEDY = `Put ${WEIGHTS.path} from huggingface.co/${WEIGHTS.repo} in a folder, and set GYMBAL_CLIP to that folder.`;

function downloadPath(home: string): string {
  return join(home, "models", "clip-vit-base-patch32", FILE_NAME);
}

/** Null where the weights have yet to be downloaded, or the download has been damaged since. */
async function findWeights(home: string): Promise<string | null> {
  const folder = process.env.GYMBAL_CLIP;
  const places = folder
    ? [FILE_NAME, WEIGHTS.path, "."].map((name) => resolve(folder, name))
    : [downloadPath(home)];
  const path = places.find((place) => place.endsWith(".onnx") && existsSync(place));
  if (!path && folder) throw new SetupError(`GYMBAL_CLIP names ${folder}, which holds no ${FILE_NAME}.`);
  if (!path) return null;
  if ((await hashFile(path)) === WEIGHTS.sha256) return path;
  if (!folder) return null;
  throw new SetupError(`${path} is not the fp32 CLIP ViT-B/32 vision model: its checksum differs.`);
}

/** The path of the real weights, downloaded if need be. An error's message holds the remedy. */
export async function obtainClipWeights(
  home: string,
  options: { onProgress?: (progress: Progress) => void; signal: AbortSignal },
): Promise<string> {
  try {
    const found = await findWeights(home);
    if (found) return found;
    await remove(downloadPath(home));
    await downloadFromHub({ ...WEIGHTS, ...options, title: "the CLIP model", to: downloadPath(home) });
    return downloadPath(home);
  } catch (error) {
    throw new SetupError(`${messageOf(error)} ${MANUAL_REMEDY}`);
  }
}

/** For `gymbal doctor`. Downloads nothing. */
export async function checkClip(home: string): Promise<Check> {
  const name = "CLIP weights";
  try {
    const path = await findWeights(home);
    if (path) return { name, status: "ok", detail: path, remedy: null };
    const remedy = `They are downloaded (352 MB) when a script is first scored. Without a network: ${MANUAL_REMEDY}`;
    return {
      name,
      status: "missing",
      detail: "Not downloaded, or damaged, so N-CLIP is unavailable.",
      remedy,
    };
  } catch (error) {
    return { name, status: "failed", detail: messageOf(error), remedy: MANUAL_REMEDY };
  }
}
