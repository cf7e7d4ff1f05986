import { isUtf8 } from "node:buffer";
import { createWriteStream } from "node:fs";
import { mkdir, open, rm, statfs } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import type { ImportReport } from "../protocol/add-task.ts";
import { InputError, messageOf, SetupError } from "../support/errors.ts";
import { refuseLfsPointer, unreadable } from "../support/text.ts";
import { isClutter } from "./folder.ts";

const MOST_ENTRIES = 200_000;
/** An archive may unpack to a gigabyte, or to this many times its own size. */
const MOST_GROWTH = 100;
const GIGABYTE = 1e9;
const FILE_TYPE = 0o170000;
const SYMBOLIC_LINK = 0o120000;

export interface UnpackOptions {
  onFraction(fraction: number): void;
  signal?: AbortSignal;
}

/** Unpacks a zip, one file at a time. Returns the entries that were left out: none of them stops the rest. */
export async function unpackZip(
  archive: string,
  folder: string,
  { onFraction, signal }: UnpackOptions,
): Promise<ImportReport["skipped"]> {
  const { zip, entries } = await openZip(archive);
  try {
    await mkdir(folder, { recursive: true });
    const total = entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0);
    await checkRoom(archive, zip.fileSize, total, folder);
    const skipped: ImportReport["skipped"] = [];
    let done = 0;
    const count = (bytes: number): void => {
      done += bytes;
      onFraction(done / total);
    };
    for (const entry of entries) {
      const path = entryName(entry);
      if (path.endsWith("/") || path.split("/").some(isClutter)) continue;
      try {
        await unpackEntry(zip, entry, safeTarget(folder, path, entry), count, signal);
      } catch (error) {
        signal?.throwIfAborted();
        if ((error as NodeJS.ErrnoException).code === "ENOSPC") throw error;
        skipped.push({ path, reason: messageOf(error) });
      }
    }
    return skipped;
  } finally {
    zip.close();
  }
}

async function openZip(archive: string): Promise<{ zip: yauzl.ZipFile; entries: yauzl.Entry[] }> {
  const file = await open(archive).catch((error) => {
    throw unreadable(archive, error);
  });
  const { buffer } = await file.read(Buffer.alloc(64), 0, 64, 0).finally(() => file.close());
  refuseLfsPointer(buffer, archive);
  let zip: yauzl.ZipFile | undefined;
  try {
    // Names are decoded here, because yauzl gives up the whole archive at the first bad one.
    zip = await yauzl.openPromise(archive, { autoClose: false, decodeStrings: false });
    if (zip.entryCount > MOST_ENTRIES) throw new Error(`it has over ${MOST_ENTRIES} files`);
    const entries: yauzl.Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    return { zip, entries };
  } catch (error) {
    zip?.close();
    throw new InputError(
      `${archive} cannot be read as a zip archive (${messageOf(error)}). Download it again, or unpack it and import the folder.`,
    );
  }
}

/** The sizes can be trusted: yauzl stops an entry that outgrows its own. */
async function checkRoom(archive: string, packed: number, unpacked: number, folder: string): Promise<void> {
  const size = `${(unpacked / GIGABYTE).toFixed(1)} GB`;
  if (unpacked > Math.max(GIGABYTE, packed * MOST_GROWTH)) {
    throw new InputError(
      `${archive} would unpack to ${size}, over ${MOST_GROWTH} times its size. If you trust it, unpack it and import the folder.`,
    );
  }
  const { bavail, bsize } = await statfs(folder);
  if (unpacked > bavail * bsize) {
    throw new SetupError(`${archive} needs ${size}, which the disk lacks. Make room, or move GYMBAL_HOME.`);
  }
}

/** macOS writes UTF-8 without saying so, and some Windows tools write backslashes. */
function entryName({ fileNameRaw, generalPurposeBitFlag, extraFields }: yauzl.Entry): string {
  const name = isUtf8(fileNameRaw)
    ? fileNameRaw.toString()
    : yauzl.getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
  return name.replaceAll("\\", "/");
}

function safeTarget(folder: string, path: string, entry: yauzl.Entry): string {
  // On Windows a colon names a drive or a stream, and ".. " is "..".
  const isOddOnWindows = process.platform === "win32" && /:|(^|\/)\.\.[. ]*(\/|$)/.test(path);
  if (yauzl.validateFileName(path) !== null || isOddOnWindows) {
    throw new Error("It would be written outside the archive's folder.");
  }
  if (((entry.externalFileAttributes >>> 16) & FILE_TYPE) === SYMBOLIC_LINK) {
    throw new Error("It is a symbolic link.");
  }
  if (entry.isEncrypted()) throw new Error("It is encrypted. Unpack the archive, and import the folder.");
  return join(folder, path);
}

async function unpackEntry(
  zip: yauzl.ZipFile,
  entry: yauzl.Entry,
  target: string,
  count: (bytes: number) => void,
  signal: AbortSignal | undefined,
): Promise<void> {
  async function* checked(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    let checksum = 0;
    for await (const chunk of chunks) {
      checksum = crc32(chunk, checksum);
      count(chunk.length);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error("wrong checksum");
  }
  await mkdir(dirname(target), { recursive: true });
  try {
    await pipeline(await zip.openReadStreamPromise(entry), checked, createWriteStream(target), { signal });
  } catch (error) {
    await rm(target, { force: true }).catch(() => {});
    throw Object.assign(error as Error, { message: `It cannot be unpacked (${messageOf(error)}).` });
  }
}
