import { type Zippable, zipSync } from "fflate";
import sharp from "sharp";
import type { BlobRef } from "../../../protocol/evaluation.ts";
import { encodeGeometryHeader, readGeometryHeader } from "../../../protocol/geometry.ts";
import { PACK_INDEX, type PackIndex } from "../../../protocol/page.ts";
import type { Blobs } from "../../../store/blobs.ts";
import { InputError } from "../../../support/errors.ts";
import { sha256 } from "../../../support/hash.ts";
import { megabytes } from "../run-format.ts";
import type { Scrub } from "./scrub.ts";

/** In base64 this is one string, and browsers end those at about 500 MB. */
const LARGEST_PACK = 300 * 1024 ** 2;

export interface PackContent extends Pick<PackIndex, "answers" | "home" | "runs"> {
  refs: BlobRef[];
}

/** A pack in base64. Every text of a page passes through here, and so through `scrub`. */
export async function writePack(blobs: Blobs, scrub: Scrub, content: PackContent): Promise<string> {
  const { refs, answers, ...rest } = content;
  const index: PackIndex = { ...rest, answers: scrub(answers), blobs: {} };
  const entries: Zippable = {};
  for (const ref of refs) {
    const bytes = await blobs.read(ref);
    const isPicture = ref.endsWith(".png");
    const pieces = isPicture ? [await smallerPicture(bytes)] : piecesOfGeometry(bytes, scrub);
    index.blobs[ref] = pieces.map((piece) => {
      const name = sha256(piece).slice(0, 16);
      entries[name] = [piece, { level: isPicture ? 0 : 6 }];
      return name;
    });
  }
  const zip = zipSync({ [PACK_INDEX]: Buffer.from(JSON.stringify(index)), ...entries });
  if (zip.length > LARGEST_PACK) {
    throw new InputError(
      `This run is too large for a page (${megabytes(zip.length)}). Export it as a .gymbal file instead.`,
    );
  }
  return Buffer.from(zip).toString("base64");
}

/** The same pixels, so that a page's differences and read-outs are the app's. */
function smallerPicture(png: Buffer): Promise<Buffer> {
  return sharp(png, { ignoreIcc: true }).webp({ lossless: true, exact: true }).toBuffer();
}

function piecesOfGeometry(bytes: Uint8Array, scrub: Scrub): Uint8Array[] {
  const { header, dataStart } = readGeometryHeader(bytes);
  const data = bytes.subarray(dataStart);
  const starts = header.meshes.flatMap(({ positions, indices, materials }) =>
    [positions, indices, materials].map(([offset]) => offset),
  );
  const cuts = [...new Set([0, ...starts])].sort((a, b) => a - b);
  return [encodeGeometryHeader(scrub(header)), ...cuts.map((cut, at) => data.subarray(cut, cuts[at + 1]))];
}
