import { statSync } from "node:fs";
import type { Installation, Pool } from "../blender/pool.ts";
import { SetupError } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import type { Services } from "./services.ts";
import { exactVersion } from "./version.ts";

interface Remembered {
  installation: Installation;
  /** A file of Blender's own, which an upgrade replaces. */
  file: string;
  changedAt: number;
}

/**
 * A pool that stands for the Blender which was last used, and refuses every job. It lets a result be read from the
 * cache with no Blender started. Null if Blender, or the choice of it, may have changed since.
 */
export function cachedPool(services: Services): Pool | null {
  const known = recall(services, keyOf(services));
  if (!known) return null;
  return {
    remote: false,
    choice: () => null,
    installation: async () => known.installation,
    run: () => Promise.reject(new SetupError("This job is not in the cache.")),
    status: () => ({ environment: known.installation.environment, workers: [], queued: 0 }),
    close: async () => {},
  };
}

/** Call it while Blender is running. */
export async function rememberBlender(services: Services): Promise<void> {
  const [key, { pool, store }] = [keyOf(services), services];
  if (key === null) return;
  const installation = await pool.installation();
  const file =
    recall(services, key)?.file ??
    (await pool.run({ kind: "probe", scene: null, script: "" })).value?.bpyFile;
  const time = file && changedAt(file);
  if (time) store.cache.put(key, { installation, file, changedAt: time });
}

/** Null once Blender's file has changed. */
function recall({ store }: Services, key: string | null): Remembered | null {
  const known = key === null ? null : store.cache.get<Remembered>(key);
  return known && changedAt(known.file) === known.changedAt ? known : null;
}

function keyOf({ pool }: Services): string | null {
  const choice = pool.choice();
  return choice && hashOf("installation", choice, exactVersion());
}

function changedAt(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.ctimeMs;
}
