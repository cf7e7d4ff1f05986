import { hasRoom } from "../support/disk.ts";
import { Store } from "./store.ts";
import { type CacheUse, trimCache } from "./trim.ts";

/** Trims the cache to `capBytes`. Works on a full disk. */
export function trimHome(home: string, capBytes: number): Promise<CacheUse> {
  return withStore(home, (store) => trimCache(store, capBytes));
}

/** Deletes all of the runs or none. On a full disk it also clears the cache, and returns how many bytes that freed. */
export function deleteRuns(home: string, ids: string[]): Promise<number> {
  return withStore(home, async (store, isFull) => {
    for (const id of ids) store.runs.refuseIfOwned(id);
    // The runs' files go first, since SQLite needs room even to delete a row.
    const freedBytes = isFull ? (await trimCache(store, 0, Date.now(), ids)).freedBytes : 0;
    store.database.transaction(() => {
      for (const id of ids) store.runs.delete(id);
    });
    return freedBytes;
  });
}

async function withStore<Result>(
  home: string,
  work: (store: Store, isFull: boolean) => Promise<Result>,
): Promise<Result> {
  const isFull = !(await hasRoom(home));
  const store = isFull ? openOnFullDisk(home) : new Store(home);
  try {
    return await work(store, isFull);
  } finally {
    store.database.close();
  }
}

/**
 * Shared access needs SQLite's index file, for which there may be no room. Exclusive access needs none, and fails only
 * if another process has the database open, in which case the file exists.
 */
function openOnFullDisk(home: string): Store {
  try {
    return new Store(home, { exclusive: true });
  } catch {
    return new Store(home);
  }
}
