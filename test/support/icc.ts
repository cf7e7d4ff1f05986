import { crc32, deflateSync } from "node:zlib";

const words = (...values: number[]) =>
  Buffer.concat(values.map((value) => Buffer.from(Int32Array.of(value).buffer).swap32()));
const fixed = (...values: number[]) => words(...values.map((value) => Math.round(value * 65536)));
const tag = (type: string, data: Buffer) => Buffer.concat([Buffer.from(type), words(0), data]);
const D50 = fixed(0.9642, 1, 0.8249);

/** A colour profile whose values are linear light: grey, or with the primaries of sRGB. */
export function linearProfile(space: "GRAY" | "RGB "): Buffer {
  const linear = tag("curv", words(0));
  const colour = {
    ...{ rTRC: linear, gTRC: linear, bTRC: linear },
    rXYZ: tag("XYZ ", fixed(0.4361, 0.2225, 0.0139)),
    gXYZ: tag("XYZ ", fixed(0.3851, 0.7169, 0.0971)),
    bXYZ: tag("XYZ ", fixed(0.1431, 0.0606, 0.7141)),
  };
  const tags = Object.entries({ wtpt: tag("XYZ ", D50), ...(space === "GRAY" ? { kTRC: linear } : colour) });
  let end = 132 + 12 * tags.length;
  const table = tags.flatMap(([name, { length }]) => {
    end += length;
    return [Buffer.from(name), words(end - length, length)];
  });
  const header = Buffer.alloc(128);
  words(end, 0, 0x02100000).copy(header);
  header.write(`mntr${space}XYZ `, 12);
  header.write("acsp", 36);
  D50.copy(header, 68);
  return Buffer.concat([header, words(tags.length), ...table, ...tags.map(([, data]) => data)]);
}

/** The same pixels, said to be in that profile. */
export function withProfile(png: Buffer, profile: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.from("iCCPprofile\0\0"), deflateSync(profile)]);
  const afterHeader = 33;
  const framed = [words(chunk.length - 4), chunk, words(crc32(chunk))];
  return Buffer.concat([png.subarray(0, afterHeader), ...framed, png.subarray(afterHeader)]);
}
