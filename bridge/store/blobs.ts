import { readFileSync, statSync } from "node:fs";
import { readFile, utimes } from "node:fs/promises";
import { join } from "node:path";
import { LRUCache } from "lru-cache";
import { BlobRef } from "../protocol/evaluation.ts";
import { NotFoundError, SetupError } from "../support/errors.ts";
import { writeAtomically, writeOnce } from "../support/files.ts";
import { sha256 } from "../support/hash.ts";

const REMEMBERED_CHECKS = 10_000;

/** Pictures and meshes, each in a file named after its SHA-256. A file that does not match its name counts as absent. */
export class Blobs {
  readonly folder: string;
  /** The size and times that each file had when it was found intact, so that `has` need not hash it again. */
  readonly #verified = new LRUCache<BlobRef, string>({ max: REMEMBERED_CHECKS });

  constructor(folder: string) {
    this.folder = folder;
  }

  /** Replaces a damaged file of the same name. */
  async put(data: Uint8Array, extension: string): Promise<BlobRef> {
    const ref = `${sha256(data)}.${extension}`;
    const path = this.path(ref);
    const stored = await readFile(path).catch(() => null);
    if (stored && !stored.equals(data)) await writeAtomically(path, data);
    // A file that is there already is marked as used, so that trimming the cache spares it.
    else await utimes(path, new Date(), new Date()).catch(() => writeOnce(path, data));
    return ref;
  }

  /** Checks the content on every read. */
  async read(ref: BlobRef): Promise<Buffer> {
    const path = this.path(ref);
    const data = await readFile(path).catch((error: NodeJS.ErrnoException) => {
      throw error.code === "ENOENT" ? new NotFoundError(`The store has no file ${ref}.`) : error;
    });
    if (matches(ref, data)) return data;
    this.#verified.delete(ref);
    throw new SetupError(
      `${path} is damaged: its checksum differs. Run or score its script again, or restore the file from a backup.`,
    );
  }

  /** Whether the file is there and intact. */
  has(ref: BlobRef): boolean {
    const path = this.path(ref);
    try {
      const { size, mtimeMs, ctimeMs } = statSync(path);
      const stamp = `${size} ${mtimeMs} ${ctimeMs}`;
      if (this.#verified.get(ref) !== stamp && !matches(ref, readFileSync(path))) return false;
      this.#verified.set(ref, stamp);
      return true;
    } catch {
      return false;
    }
  }

  path(ref: BlobRef): string {
    if (!BlobRef.safeParse(ref).success)
      throw new NotFoundError(`"${ref}" is not the name of a stored file.`);
    return join(this.folder, ref.slice(0, 2), ref);
  }
}

function matches(ref: BlobRef, data: Uint8Array): boolean {
  return ref.startsWith(`${sha256(data)}.`);
}
