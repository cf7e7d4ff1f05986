import { readdir, readFile, rm, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { isDiskFull } from "../support/disk.ts";
import { InputError } from "../support/errors.ts";
import { LIST } from "./blobs.ts";
import type { Store } from "./store.ts";

const DEFAULT_CAP_MB = 5000;
/** A file this fresh may be on its way into another process's run. */
const GRACE_MS = 10 * 60_000;
const ROWS_AT_ONCE = 2000;
const BLOB_REF = /[0-9a-f]{64}\.[a-z]{2,5}/g;

export interface CacheUse {
  /** Files that a run, study or benchmark needs. They are never removed. */
  keptBytes: number;
  cachedBytes: number;
  freedBytes: number;
}

export function cacheCapBytes({ GYMBAL_CACHE_MB: given }: NodeJS.ProcessEnv): number {
  if (!given || /^\d+$/.test(given)) return Number(given || DEFAULT_CAP_MB) * 1024 ** 2;
  throw new InputError(`GYMBAL_CACHE_MB is "${given}". Set it to a whole number of megabytes, or unset it.`);
}

/**
 * Removes renders, meshes and built scenes that nothing stored refers to, longest unused first, down to `capBytes`.
 * The runs in `deleting` count as gone already.
 */
export async function trimCache(
  store: Store,
  capBytes: number,
  now = Date.now(),
  deleting: string[] = [],
): Promise<CacheUse> {
  const files = await listFiles(store);
  const needed = new Set<string>();
  await eachRef(store, "SELECT rowid AS id, event AS text, run FROM events", (ref, { run = "" }) => {
    if (!deleting.includes(run)) needed.add(ref);
  });
  await eachRef(store, "SELECT rowid AS id, value AS text FROM documents", (ref) => needed.add(ref));
  await eachRef(store, "SELECT rowid AS id, value AS text, used_at AS at FROM cache", (ref, { at = 0 }) => {
    const file = files.get(ref);
    if (file) file.usedAt = Math.max(file.usedAt, at);
  });

  for (const [ref, list] of files) {
    if (!list.path.endsWith(LIST)) continue;
    // Read as text, so that the parts of a list which is damaged only in places are still kept.
    for (const [name] of (await readFile(list.path, "latin1").catch(() => "")).matchAll(BLOB_REF)) {
      if (needed.has(ref)) needed.add(name);
      const part = files.get(name);
      if (part) part.usedAt = Math.max(part.usedAt, list.usedAt);
    }
  }

  const use: CacheUse = { keptBytes: 0, cachedBytes: 0, freedBytes: 0 };
  const freshSince = store.database.isExclusive ? Number.POSITIVE_INFINITY : now - GRACE_MS;
  let newestRemoved = 0;
  for (const [ref, { path, size, usedAt }] of [...files].sort(([, a], [, b]) => b.usedAt - a.usedAt)) {
    if (needed.has(ref)) {
      use.keptBytes += size;
    } else if (use.cachedBytes + use.freedBytes + size <= capBytes || usedAt > freshSince) {
      use.cachedBytes += size;
    } else {
      await rm(path, { force: true });
      use.freedBytes += size;
      newestRemoved = Math.max(newestRemoved, usedAt);
    }
  }
  try {
    store.database.run("DELETE FROM cache WHERE used_at <= ?", newestRemoved);
  } catch (error) {
    // An entry whose files are gone does no harm: they are made again.
    if (!isDiskFull(error)) throw error;
  }
  return use;
}

/** Trims at most every few minutes, whichever processes share the store. */
export async function trimCacheIfDue(store: Store, capBytes: number): Promise<void> {
  if (Date.now() - Number(store.settings.get("trimmedAt")) < GRACE_MS) return;
  store.settings.put("trimmedAt", String(Date.now()));
  const sizes = [...(await listFiles(store)).values()].map(({ size }) => size);
  if (sizes.reduce((sum, size) => sum + size, 0) > capBytes) await trimCache(store, capBytes);
}

async function listFiles(store: Store): Promise<Map<string, { path: string; size: number; usedAt: number }>> {
  const files = new Map<string, { path: string; size: number; usedAt: number }>();
  for (const folder of [store.blobs.folder, store.scenesFolder]) {
    for (const name of await readdir(folder, { recursive: true }).catch(() => [])) {
      const path = join(folder, name);
      const status = await stat(path).catch(() => null);
      if (status?.isFile())
        files.set(basename(name, LIST), { path, size: status.size, usedAt: status.mtimeMs });
    }
  }
  return files;
}

interface Row {
  id: number;
  text: string;
  at?: number;
  run?: string;
}

/** Visits each file name in the rows' text. It reads in batches, so that a large store does not hold up the app. */
async function eachRef(
  { database }: Store,
  select: string,
  visit: (ref: string, row: Row) => void,
): Promise<void> {
  for (let last = 0; ; await new Promise(setImmediate)) {
    const sql = `${select} WHERE rowid > ? ORDER BY rowid LIMIT ${ROWS_AT_ONCE}`;
    const rows = database.all<Row>(sql, last);
    if (rows.length === 0) return;
    for (const row of rows) {
      for (const [ref] of row.text.matchAll(BLOB_REF)) visit(ref, row);
      last = row.id;
    }
  }
}
