import { type FileHandle, open } from "node:fs/promises";
import { constants, gunzipSync } from "node:zlib";
import { ZSTDDecoder } from "three/examples/jsm/libs/zstddec.module.js";
import { InputError } from "../support/errors.ts";
import { refuseLfsPointer, unreadable } from "../support/text.ts";

export interface BlenderVersion {
  major: number;
  minor: number;
}

/** `BLENDER-v306`, and since 5.0 `BLENDER17-01v0500`. */
const HEADER = /^BLENDER(?:[-_][vV]|\d\d-\d\d[vV])(\d{1,2})(\d\d)/;
const GZIP = "1f8b";
const ZSTD = "28b52ffd";
const SEEK_TABLE_MAGIC = 0x8f92eab1;
const LARGEST_FRAME = 64 * 1024 ** 2;

let zstd: Promise<ZSTDDecoder> | undefined;

/** The Blender that saved a .blend, or null where that cannot be told. Throws if it is something else. */
export async function readBlendVersion(path: string): Promise<BlenderVersion | null> {
  const header = await readHeader(path).catch((error) => {
    throw error instanceof InputError ? error : unreadable(path, error);
  });
  if (header === null) return null;
  const [, major, minor] = HEADER.exec(header.toString("latin1", 0, 32)) ?? [];
  if (major) return { major: Number(major), minor: Number(minor) };
  const fault = header.length === 0 ? "is empty" : "is not a .blend file";
  throw new InputError(`${path} ${fault}. Save the scene again from Blender, or download it again.`);
}

async function readHeader(path: string): Promise<Buffer | null> {
  const file = await open(path);
  try {
    const head = await readAt(file, 0, 4096);
    refuseLfsPointer(head, path);
    const magic = head.toString("hex", 0, 4);
    if (magic.startsWith(GZIP)) return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    return magic === ZSTD ? await firstFrame(file) : head;
  } finally {
    await file.close();
  }
}

/** Blender compresses in small frames, and lists their sizes at the file's end. */
async function firstFrame(file: FileHandle): Promise<Buffer | null> {
  const { size } = await file.stat();
  const footer = await readAt(file, Math.max(0, size - 9), 9);
  if (footer.length < 9 || footer.readUInt32LE(5) !== SEEK_TABLE_MAGIC) return null;
  const tableAt = size - 9 - footer.readUInt32LE(0) * 8;
  if (tableAt < 0) return null;
  const sizes = await readAt(file, tableAt, 8);
  const [packed, unpacked] = [sizes.readUInt32LE(0), sizes.readUInt32LE(4)];
  if (Math.max(packed, unpacked) > LARGEST_FRAME) return null;
  zstd ??= startDecoder();
  return Buffer.from((await zstd).decode(await readAt(file, 0, packed), unpacked));
}

async function startDecoder(): Promise<ZSTDDecoder> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return decoder;
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/**
 * Refuses a scene from a later major version, which Blender opens wrongly or not at all.
 * Returns a warning for one from a later minor version.
 */
export async function checkBlendVersion(path: string, running: string): Promise<string[]> {
  const saved = await readBlendVersion(path);
  const [major = 0, minor = 0] = running.split(".").map(Number);
  if (!saved || saved.major < major || (saved.major === major && saved.minor <= minor)) return [];
  const version = `${saved.major}.${saved.minor}`;
  const fault = `${path} was saved by Blender ${version}, which is newer than this Blender (${running}).`;
  const remedy = `Set GYMBAL_BLENDER to Blender ${version} or later.`;
  if (saved.major > major) throw new InputError(`${fault} ${remedy}`);
  return [`${fault} Parts of the scene may be lost. ${remedy}`];
}
