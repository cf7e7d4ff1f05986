import { existsSync, readFileSync, statSync } from "node:fs";
import { readFile, utimes } from "node:fs/promises";
import { basename, join } from "node:path";
import { LRUCache } from "lru-cache";
import PQueue from "p-queue";
import { BlobRef } from "../protocol/evaluation.ts";
import type { Bytes } from "../protocol/geometry.ts";
import { NotFoundError, SetupError } from "../support/errors.ts";
import { writeAtomically, writeOnce } from "../support/files.ts";
import { sha256 } from "../support/hash.ts";
import { cutIntoParts, packPart, unpackPart } from "./parts.ts";

const REMEMBERED_CHECKS = 10_000;
const LARGEST_WHOLE_GEOMETRY = 2 ** 18;
const PARTS_AT_ONCE = 4;
/** Added to a blob's name for the file that lists its parts. */
export const LIST = ".parts";
/** These files do not hold the bytes that they are named after, so each begins with a checksum of its own. */
const SEALED = /\.parts?$/;
const SEAL_LENGTH = 64;

type Part = [ref: BlobRef, length: number];

/**
 * Pictures and meshes, each named after its SHA-256. A damaged file counts as absent. Large geometry is kept as a list
 * of compressed parts, which candidates share wherever their meshes are the same.
 */
export class Blobs {
  readonly folder: string;
  /** The size and times that each file had when it was found intact, so that `has` need not hash it again. */
  readonly #verified = new LRUCache<string, string>({ max: REMEMBERED_CHECKS });

  constructor(folder: string) {
    this.folder = folder;
  }

  /** Replaces a damaged file of the same name. */
  async put(data: Uint8Array, extension: string): Promise<BlobRef> {
    const ref = `${sha256(data)}.${extension}`;
    const path = this.path(ref);
    const isKeptWhole = !path.endsWith(LIST) && existsSync(path);
    if (extension !== "geo" || data.length <= LARGEST_WHOLE_GEOMETRY || isKeptWhole) {
      await this.#keep(path, async () => data);
      return ref;
    }
    const keepPart = async (part: Uint8Array, isNumbers: boolean): Promise<Part> => {
      const name = `${sha256(part)}.part`;
      await this.#keep(this.path(name), () => packPart(part, isNumbers));
      return [name, part.length];
    };
    const parts = await new PQueue({ concurrency: PARTS_AT_ONCE }).addAll(
      cutIntoParts(data).map((part, index) => () => keepPart(part, index > 0)),
    );
    await this.#keep(path.endsWith(LIST) ? path : path + LIST, async () =>
      Buffer.from(JSON.stringify(parts)),
    );
    return ref;
  }

  /** Checks the content on every read. */
  async read(ref: BlobRef): Promise<Buffer> {
    const path = this.path(ref);
    if (!path.endsWith(LIST)) return this.#checked(path, await readFile(path).catch(() => this.#load(path)));
    const parts = [];
    for (const [part] of this.partsOf(ref)) parts.push(unpackPart(await this.read(part)));
    return Buffer.concat(parts);
  }

  /** Reads only the parts that are asked for. It blocks, so it is for a worker thread. */
  open(ref: BlobRef): Bytes {
    const path = this.path(ref);
    if (!path.endsWith(LIST)) return this.#read(path);
    let offset = 0;
    const parts = this.partsOf(ref).map(([name, length]) => {
      offset += length;
      return { name, from: offset - length, to: offset, bytes: null as Uint8Array | null };
    });
    return {
      subarray: (start, end) =>
        Buffer.concat(
          parts
            .filter(({ from, to }) => from < end && to > start)
            .map((part) => {
              part.bytes ??= unpackPart(this.#read(this.path(part.name)));
              return part.bytes.subarray(Math.max(0, start - part.from), end - part.from);
            }),
        ),
    };
  }

  /** Whether it is there and intact. */
  has(ref: BlobRef): boolean {
    return this.#isIntact(this.path(ref)) && this.partsOf(ref).every(([part]) => this.has(part));
  }

  /** The length of what `read` gives. */
  size(ref: BlobRef): number {
    return this.partsOf(ref).reduce((sum, [, length]) => sum + length, 0) || statSync(this.path(ref)).size;
  }

  /** None for a blob that is kept whole. */
  partsOf(ref: BlobRef): Part[] {
    const path = this.path(ref);
    return path.endsWith(LIST) ? JSON.parse(this.#read(path).toString()) : [];
  }

  /** Of its file, or of the list of its parts. */
  path(ref: BlobRef): string {
    if (!BlobRef.safeParse(ref).success)
      throw new NotFoundError(`"${ref}" is not the name of a stored file.`);
    const path = join(this.folder, ref.slice(0, 2), ref);
    return ref.endsWith(".geo") && existsSync(path + LIST) ? path + LIST : path;
  }

  async #keep(path: string, content: () => Promise<Uint8Array>): Promise<void> {
    // A file that is there already is marked as used, so that trimming the cache spares it.
    const touch = () => utimes(path, new Date(), new Date());
    if (this.#isIntact(path) && (await touch().catch(() => false)) !== false) return;
    const data = await content();
    const bytes = SEALED.test(path) ? Buffer.concat([Buffer.from(sealOf(path, data)), data]) : data;
    await (existsSync(path) && !this.#isIntact(path) ? writeAtomically : writeOnce)(path, bytes);
  }

  #isIntact(path: string): boolean {
    try {
      const { size, mtimeMs, ctimeMs } = statSync(path);
      const stamp = `${size} ${mtimeMs} ${ctimeMs}`;
      if (this.#verified.get(path) !== stamp) this.#read(path);
      this.#verified.set(path, stamp);
      return true;
    } catch {
      return false;
    }
  }

  #read(path: string): Buffer {
    return this.#checked(path, this.#load(path));
  }

  #load(path: string): Buffer {
    if (!existsSync(path)) throw new NotFoundError(`The store has no file ${basename(path)}.`);
    return readFileSync(path);
  }

  #checked(path: string, bytes: Buffer): Buffer {
    const data = SEALED.test(path) ? bytes.subarray(SEAL_LENGTH) : bytes;
    const isRight = SEALED.test(path)
      ? bytes.toString("latin1", 0, SEAL_LENGTH) === sealOf(path, data)
      : basename(path).startsWith(`${sha256(data)}.`);
    if (isRight) return data;
    this.#verified.delete(path);
    throw new SetupError(
      `${path} is damaged: its checksum differs. Run or score its script again, or restore the file from a backup.`,
    );
  }
}

function sealOf(path: string, data: Uint8Array): string {
  return sha256(basename(path) + sha256(data));
}
