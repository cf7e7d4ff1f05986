import { createReadStream } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { Gunzip } from "fflate";
import { Decompress as Unzstd } from "fzstd";
import lz4 from "lz4js";

const GZIP = "\x1f\x8b";
const ZSTD = "\x28\xb5\x2f\xfd";
const BINARY_USD = "PXR-USDC";
const LARGEST_PART = 256 * 1024 ** 2;

/**
 * Gives `take` a file's bytes, piece by piece. A compressed .blend is unpacked. Of a binary USD file it gives the
 * table of all its strings, which is compressed too.
 */
export async function readUnpacked(path: string, take: (chunk: Uint8Array) => void): Promise<void> {
  const file = await open(path);
  try {
    const magic = (await readAt(file, 0, 8)).toString("latin1");
    if (magic === BINARY_USD) return take(await usdTokens(file));
    const unpacker = magic.startsWith(GZIP)
      ? new Gunzip(take)
      : magic.startsWith(ZSTD)
        ? new Unzstd(take)
        : null;
    for await (const chunk of createReadStream(path)) {
      if (unpacker) unpacker.push(chunk);
      else take(chunk);
    }
    unpacker?.push(new Uint8Array(), true);
  } finally {
    await file.close();
  }
}

/** The header points to a list of sections, each with a name of 16 bytes, a start and a size. */
async function usdTokens(file: FileHandle): Promise<Uint8Array> {
  const numberAt = async (position: number) => Number((await readAt(file, position, 8)).readBigUInt64LE());
  const list = await numberAt(16);
  const sections = await readAt(file, list + 8, 32 * (await numberAt(list)));
  const start = Number(sections.readBigUInt64LE(sections.indexOf("TOKENS\0") + 16));
  // The section holds the count of strings, their size unpacked and packed, a zero byte, and one block of LZ4.
  const tokens = new Uint8Array(Math.min(await numberAt(start + 8), LARGEST_PART));
  const packed = await readAt(file, start + 24, await numberAt(start + 16));
  lz4.decompressBlock(packed, tokens, 1, packed.length - 1, 0);
  return tokens;
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(Math.min(length, LARGEST_PART)), { position });
  return buffer.subarray(0, bytesRead);
}
