import { promisify } from "node:util";
import { deflateRaw, inflateRawSync } from "node:zlib";

/** In words of 4 bytes. A part is about 256 kB. */
const SHORTEST = 2 ** 14;
const LONGEST = 2 ** 18;
const CUT_MASK = 0xffff0000;
/** Positions and triangles come in threes, so a number is close to the one three places before it. */
const STRIDE = 3;

/**
 * Cuts a `.geo` into its header and parts of its data, by content-defined chunking: a cut depends only on the words
 * just before it. So a mesh that did not change gives the same parts, wherever it lies in the file.
 */
export function cutIntoParts(bytes: Uint8Array): Uint8Array[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const cuts = [0, Math.min(4 + view.getUint32(0, true), bytes.length)];
  let [hash, words] = [0, 0];
  for (let at = (cuts[1] ?? 0) + 4; at < bytes.length; at += 4) {
    const word = Math.imul(view.getInt32(at - 4, true) + 1, 0x9e3779b1);
    hash = ((hash << 1) + (word ^ (word >>> 15))) | 0;
    if (++words < SHORTEST || (words < LONGEST && (hash & CUT_MASK) !== 0)) continue;
    cuts.push(at);
    words = 0;
  }
  return cuts.map((start, index) => bytes.subarray(start, cuts[index + 1]));
}

/** Deflates the differences between numbers, a byte of each at a time, which packs meshes several times smaller. */
export async function packPart(part: Uint8Array, isNumbers: boolean): Promise<Buffer> {
  const count = isNumbers ? part.length >> 2 : 0;
  const [words, planes] = [new Int32Array(new Uint8Array(part).buffer, 0, count), new Uint8Array(part)];
  for (let i = 0; i < count; i++) {
    const step = (words[i] ?? 0) - (i < STRIDE ? 0 : (words[i - STRIDE] ?? 0));
    // Zigzag encoding: a small step of either sign has zeros in its high bytes.
    const code = (step << 1) ^ (step >> 31);
    for (let byte = 0; byte < 4; byte++) planes[byte * count + i] = code >> (8 * byte);
  }
  return Buffer.concat([Buffer.of(Number(isNumbers)), await promisify(deflateRaw)(planes, { level: 1 })]);
}

export function unpackPart(packed: Uint8Array): Uint8Array {
  const planes = inflateRawSync(packed.subarray(1));
  const [part, count] = [new Uint8Array(planes), packed[0] ? planes.length >> 2 : 0];
  const words = new Int32Array(part.buffer, 0, count);
  for (let i = 0; i < count; i++) {
    let code = 0;
    for (let byte = 0; byte < 4; byte++) code |= (planes[byte * count + i] ?? 0) << (8 * byte);
    words[i] = ((code >>> 1) ^ -(code & 1)) + (i < STRIDE ? 0 : (words[i - STRIDE] ?? 0));
  }
  return part;
}
