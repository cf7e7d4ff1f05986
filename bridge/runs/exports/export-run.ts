import { constants, deflateRawSync } from "node:zlib";
import { Zip, ZipPassThrough } from "fflate";
import { shortName } from "../../protocol/endless.ts";
import type { Store } from "../../store/store.ts";
import { InputError, SetupError } from "../../support/errors.ts";
import { VERSION } from "../../support/version.ts";
import { fileName } from "./file-name.ts";
import { blobsOf, ENTRY, LIMITS, megabytes, RUN_FORMAT } from "./run-format.ts";
import type { Export } from "./save-export.ts";

/** A run as it stands, with every picture and mesh. Throws before the first byte if it cannot be whole. */
export function exportRun(
  { runs, blobs }: Store,
  id: string,
): { name: string; bytes: AsyncIterable<Uint8Array> } {
  const { task } = runs.summary(id);
  const events = runs.events(id);
  const refs = blobsOf(events);
  const lost = refs.find((ref) => !blobs.has(ref));
  if (lost)
    throw new SetupError(
      `Run ${id} cannot be exported: ${blobs.path(lost)} is damaged or has been deleted, and could not be rendered again. Restore it from a backup, or export single nodes.`,
    );
  const json = Buffer.from(JSON.stringify(events));
  const total = refs.reduce((sum, ref) => sum + blobs.size(ref), json.length);
  if (total > LIMITS.total || json.length > LIMITS.events || refs.length > LIMITS.blobs) {
    throw new InputError(
      `Run ${id} is too large for one file (${megabytes(total)} in ${refs.length} pictures and meshes). Export single nodes instead.`,
    );
  }
  async function* entries(): AsyncGenerator<[string, Uint8Array]> {
    yield [ENTRY.manifest, Buffer.from(JSON.stringify({ ...RUN_FORMAT, gymbal: VERSION }))];
    yield [ENTRY.events, json];
    for (const ref of refs) yield [ENTRY.blob(ref), await blobs.read(ref)];
  }
  return { name: fileName([shortName(task), id], "gymbal"), bytes: zipped(entries()) };
}

/** Deflates with zlib, which is several times as fast as fflate on a large mesh. */
class ZlibEntry extends ZipPassThrough {
  override compression = 8;

  protected override process(chunk: Uint8Array, final: boolean): void {
    const finishFlush = final ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    this.ondata(null, deflateRawSync(chunk, { level: 1, finishFlush }), final);
  }
}

/** Holds one entry in memory at a time, or one piece of an entry that is a stream. */
export async function* zipped(
  entries: AsyncIterable<[name: string, Export["bytes"]]>,
): AsyncGenerator<Uint8Array> {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  for await (const [name, bytes] of entries) {
    const entry = /\.(png|parquet)$/.test(name) ? new ZipPassThrough(name) : new ZlibEntry(name);
    zip.add(entry);
    for await (const piece of bytes instanceof Uint8Array ? [bytes] : bytes) {
      entry.push(piece);
      yield* chunks.splice(0);
    }
    entry.push(new Uint8Array(), true);
  }
  zip.end();
  yield* chunks;
}
