import { parentPort } from "node:worker_threads";
import { InputError, messageOf } from "../support/errors.ts";
import { chamferDistance } from "./chamfer.ts";
import { type ClipDistance, openClip } from "./clip.ts";
import { photometricLoss } from "./photometric-loss.ts";

let clip: ClipDistance | null = null;

/** Each job names the weights, so that a thread which replaces a dead one can load them again. */
async function loadedClip(path: string): Promise<ClipDistance> {
  clip ??= await openClip(path);
  return clip;
}

const jobs = {
  pl: photometricLoss,
  chamfer: chamferDistance,
  loadClip: async (path: string) => void (await loadedClip(path)),
  nclip: async (path: string, render: Uint8Array, goal: Uint8Array) => (await loadedClip(path))(render, goal),
};
export type Jobs = typeof jobs;
export type Reply = { value: unknown } | { error: string; badInput: boolean };

parentPort?.on("message", async ({ name, args }: { name: keyof Jobs; args: unknown[] }) => {
  let reply: Reply;
  try {
    reply = { value: await Reflect.apply(jobs[name], undefined, args) };
  } catch (error) {
    reply = { error: messageOf(error), badInput: error instanceof InputError };
  }
  parentPort?.postMessage(reply);
});
