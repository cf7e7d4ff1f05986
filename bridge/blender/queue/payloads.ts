import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { Redis } from "ioredis";

/** Chunks are sent one at a time, so that other connections on a slow link get their turn. */
const CHUNK_BYTES = 1024 ** 2;
/** Short, since endless tasks bring a new scene each. A sender renews what its jobs still need. */
export const KEPT_SECONDS = 600;

const keyOf = (name: string): string => `gymbal:parcel:${name}`;

/** Redis has restarted, or dropped a key. Sending again mends it. */
export class PayloadLost extends Error {
  constructor() {
    super("Redis has lost a file.");
  }
}

/** Stores a scene, a texture or a job's result in Redis for another machine. Payloads expire by themselves. */
export async function putPayload(
  redis: Redis,
  name: string,
  source: Buffer | { path: string },
): Promise<void> {
  const partial = keyOf(`${name}:${crypto.randomUUID()}`);
  let count = 0;
  const push = async (chunk: Buffer): Promise<void> => {
    const [length] = await Promise.all([redis.rpush(partial, chunk), redis.expire(partial, KEPT_SECONDS)]);
    if (length !== ++count) throw new PayloadLost();
  };
  const chunks =
    "path" in source ? createReadStream(source.path, { highWaterMark: CHUNK_BYTES }) : chunksOf(source);
  for await (const chunk of chunks) await push(chunk);
  if (count === 0) await push(Buffer.alloc(0));
  await redis.rename(partial, keyOf(name)).catch((error) => {
    throw /no such key/.test(error.message) ? new PayloadLost() : error;
  });
}

function* chunksOf(bytes: Buffer): Generator<Buffer> {
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
    yield bytes.subarray(offset, offset + CHUNK_BYTES);
}

/** Keeps a payload for longer. False if it is not there. */
export async function renewPayload(redis: Redis, name: string): Promise<boolean> {
  return (await redis.expire(keyOf(name), KEPT_SECONDS)) === 1;
}

/** It is hashed as it comes, since hashing a large one at once would keep this process from renewing its locks. */
export async function getPayload(redis: Redis, name: string): Promise<{ bytes: Buffer; sha256: string }> {
  const [chunks, hash] = [[] as Buffer[], createHash("sha256")];
  const count = await redis.llen(keyOf(name));
  do {
    const chunk = await redis.lindexBuffer(keyOf(name), chunks.length);
    if (chunk === null || count === 0) throw new PayloadLost();
    chunks.push(chunk);
    hash.update(chunk);
  } while (chunks.length < count);
  return { bytes: Buffer.concat(chunks), sha256: hash.digest("hex") };
}

export async function dropPayload(redis: Redis, name: string): Promise<void> {
  await redis.del(keyOf(name));
}
