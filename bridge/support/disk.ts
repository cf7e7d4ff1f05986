import { randomUUID } from "node:crypto";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, SetupError } from "./errors.ts";

/**
 * How Node, the C library and SQLite word it. The message is searched too, since a wrapped error has lost its code.
 * SQLITE_IOERR_SHMSIZE means that there was no room for the index of the write-ahead log.
 */
const NO_ROOM =
  /\b(ENOSPC|EDQUOT|SQLITE_FULL|SQLITE_IOERR_SHMSIZE)\b|no space left on device|disk quota exceeded|disk is full/i;
/** With less room than this, SQLite may be unable to log a deletion. */
const PROBE_BYTES = 4 * 1024 ** 2;

class DiskFullError extends SetupError {}

export function isDiskFull(error: unknown): boolean {
  return NO_ROOM.test(`${(error as NodeJS.ErrnoException | null)?.code} ${messageOf(error)}`);
}

/** The error to show: for a full disk, one that says so and gives the remedy. Any other comes back unchanged. */
export function explainFullDisk<Fault>(error: Fault): Fault | SetupError {
  if (error instanceof DiskFullError || !isDiskFull(error)) return error;
  return new DiskFullError(
    `The disk is full (${messageOf(error).replace(/\.$/, "")}). Free some space, and try again. ` +
      "`gymbal cache --clear` and `gymbal runs delete RUN` make room in GYMBAL_HOME.",
  );
}

/** Writes a trial file, because a disk's free space does not show a user's quota. */
export async function hasRoom(folder: string): Promise<boolean> {
  const probe = join(folder, `${randomUUID()}.partial`);
  try {
    await writeFile(probe, Buffer.alloc(PROBE_BYTES));
    return true;
  } catch (error) {
    return !isDiskFull(error);
  } finally {
    await rm(probe, { force: true });
  }
}
