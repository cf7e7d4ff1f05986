import { unzipSync } from "fflate";
import { PACK_INDEX } from "../../bridge/protocol/page.ts";

/** All the text that an exported file holds, its pack unzipped. */
export function unpackedText(file: string): string {
  const [, pack = ""] = /(?:id="pack">|dataset\.pack = ")([\w+/=]+)/.exec(file) ?? [];
  if (!pack) return file;
  const entries = unzipSync(Buffer.from(pack, "base64"));
  if (!entries[PACK_INDEX]) throw new Error("The pack has no index.");
  return [file, ...Object.values(entries).map((bytes) => Buffer.from(bytes).toString())].join("\n");
}
