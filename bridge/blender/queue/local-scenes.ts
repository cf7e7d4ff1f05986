import { existsSync } from "node:fs";
import { readdir, rm, stat, utimes } from "node:fs/promises";
import { join, posix } from "node:path";
import type { Redis } from "ioredis";
import { writeAtomically } from "../../support/files.ts";
import { hashOf } from "../../support/hash.ts";
import type { ScriptFiles } from "../job.ts";
import type { BlenderServices } from "../services.ts";
import { getPayload } from "./payloads.ts";
import type { QueuedJob } from "./queued-job.ts";

const KEPT_COPIES = 200;
/** A job may still be reading what was used this recently. */
const IN_USE_MS = 30 * 60_000;

const copiesFolder = (home: string): string => join(home, "cache", "farm");

/** Removes the copies that were used longest ago. They are fetched again if they are needed. */
export async function trimCopies({ home, locks }: BlenderServices, now = Date.now()): Promise<void> {
  const paths = (await readdir(copiesFolder(home)).catch(() => [])).map((name) =>
    join(copiesFolder(home), name),
  );
  const usedAt = async (path: string): Promise<number> => (await stat(path)).mtimeMs;
  const copies = await Promise.all(paths.map(async (path) => ({ path, at: await usedAt(path) })));
  for (const { path } of copies.sort((a, b) => b.at - a.at).slice(KEPT_COPIES)) {
    await locks.run(path, async () => {
      if ((await usedAt(path)) < now - IN_USE_MS) await rm(path, { recursive: true, force: true });
    });
  }
}

async function markUsed(path: string): Promise<void> {
  await utimes(path, new Date(), new Date()).catch(() => {});
}

/** Copies of another machine's files go under `root`, in the folders that they have there. */
export function rootFor({ home }: BlenderServices, { files }: QueuedJob): string {
  return join(copiesFolder(home), hashOf(files).slice(0, 16));
}

function copyUnder(root: string, path: string): string {
  return join(root, posix.resolve("/", path.replaceAll("\\", "/").replace(":", "")));
}

/** A .blend that goes back to the sender names the sender's files, not their copies here. */
export function pathsForSender(services: BlenderServices, queued: QueuedJob): Record<string, string> {
  const root = rootFor(services, queued);
  const { job } = queued;
  if (job.kind !== "save") return {};
  const paths = Object.keys(queued.files);
  return Object.fromEntries(paths.map((path) => [copyUnder(root, path), job.moved?.[path] ?? path]));
}

/** Fetches a job's files by hash, unless they are here, and returns the scene to open. */
export function fetchScene(
  services: BlenderServices,
  redis: Redis,
  queued: QueuedJob,
  scene: string,
): Promise<string> {
  const root = rootFor(services, queued);
  const copyOf = (path: string): string => copyUnder(root, path);
  return services.locks.run(root, async () => {
    await markUsed(root);
    for (const [path, hash] of Object.entries(queued.files)) await fetchFile(redis, hash, copyOf(path), path);
    const paths = Object.keys(queued.files);
    const marker = join(root, ".relocated");
    if (paths.length === 1 || existsSync(marker)) return copyOf(scene);

    // Files that the scene names by a relative path are found as they are. The others must be pointed at.
    const moved = Object.fromEntries(paths.map((path) => [path, copyOf(path)]));
    const { blend, error } = await services.pool.run({
      kind: "save",
      scene: copyOf(scene),
      script: "",
      moved,
    });
    if (!blend) throw new Error(`Cannot point ${scene} at its textures: ${error?.message}`);
    // The file name is kept, since Blender names its disk caches after it.
    await writeAtomically(copyOf(scene), blend);
    await writeAtomically(marker, "");
    return copyOf(scene);
  });
}

/** Fetches the files beside a job's script in the same way. */
export async function fetchScriptFiles(
  { home }: BlenderServices,
  redis: Redis,
  { job, scriptFiles }: QueuedJob,
): Promise<ScriptFiles> {
  const files: ScriptFiles["files"] = {};
  for (const [name, path] of Object.entries(job.beside?.files ?? {})) {
    const hash = scriptFiles[path];
    if (!hash) continue;
    const copy = join(copiesFolder(home), hashOf(hash));
    await markUsed(copy);
    await fetchFile(redis, hash, copy, path);
    files[name] = copy;
  }
  return { modules: {}, ...job.beside, files };
}

async function fetchFile(redis: Redis, hash: string, copy: string, original: string): Promise<void> {
  if (existsSync(copy)) return;
  const { bytes, sha256 } = await getPayload(redis, hash);
  if (sha256 !== hash) throw new Error(`${original} changed while it was sent.`);
  await writeAtomically(copy, bytes);
}
