import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { lock } from "proper-lockfile";

/** A reader sees the whole file or none of it, also after a crash or a full disk. */
export async function writeAtomically(path: string, data: string | Uint8Array, mode?: number): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const partial = `${path}.${randomUUID()}.partial`;
  try {
    await writeFile(partial, data, { mode });
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}

/** Runs `work` while no other Gymbal process holds `path`. A dead process's lock lapses in a minute. */
export async function withLock<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  await mkdir(dirname(path), { recursive: true });
  const retries = { forever: true, minTimeout: 100, maxTimeout: 1000 };
  // A lock lost while the machine slept must not kill the process: the work is safe to do twice.
  const release = await lock(path, { realpath: false, stale: 60_000, retries, onCompromised: () => {} });
  try {
    return await work();
  } finally {
    await release().catch(() => {});
  }
}
