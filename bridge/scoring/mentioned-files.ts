/**
 * The files that an asset names: an OBJ its MTL, that its textures, and so on. Every such format stores a path as plain
 * text, so one scan for text that ends like a file name serves them all. A false find costs only a failed look-up.
 */
import { stat } from "node:fs/promises";
import { extname, parse } from "node:path";
import { LRUCache } from "lru-cache";
import { memo } from "../support/async.ts";
import { readUnpacked } from "./unpacked-bytes.ts";

/** Their exporters note the .blend that they came from, which no importer opens. */
const MODELS = /^\.(obj|mtl|gltf|glb|dae|fbx|usd[ac]?|mtlx|x3dv?|wrl|3ds|lw[os]|ply)$/i;
const LISTS = /^\.(blend|json|ya?ml|toml|xml|csv|txt)$/i;
const EXTENSION = /\.(?:[a-z][a-z\d]{2,5}|3ds)/gi;
/** A path holds none of these. */
const BEFORE_PATH = /^.*[^ !#-~\x80-\xff]/s;
const LONGEST_PATH = 400;
const XML_ENTITIES: Record<string, string> = { amp: "&", apos: "'", lt: "<", gt: ">" };

const scanned = new LRUCache<string, Promise<string[]>>({ max: 2000 });

/** Texts that end with a path. What comes before the path, such as `map_Kd -s 2 2 2 `, is still on them. */
export async function mentionsIn(path: string): Promise<string[]> {
  const isModel = MODELS.test(extname(path));
  if (!isModel && !LISTS.test(extname(path))) return [];
  const { size, mtimeMs, ctimeMs } = await stat(path);
  const found = await memo<string, Promise<string[]>>(scanned, `${path} ${size} ${mtimeMs} ${ctimeMs}`, () =>
    scan(path),
  );
  // Blender reads the MTL of an OBJ's own name, also where the OBJ does not ask for it.
  const implied = /\.obj$/i.test(path) ? [`${parse(path).name}.mtl`] : [];
  return [...found, ...implied].filter(
    (text) => !/\.py\w?$/i.test(text) && !(isModel && /\.blend\d*$/i.test(text)),
  );
}

async function scan(path: string): Promise<string[]> {
  const found = new Set<string>();
  let carried = "";
  const take = (chunk: Uint8Array): void => {
    const text = carried + Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString("latin1");
    for (const { index, 0: extension } of text.matchAll(EXTENSION)) {
      const stem = text.slice(Math.max(0, index - LONGEST_PATH), index).replace(BEFORE_PATH, "");
      // In a binary file, the bytes after a path may look like more of its extension.
      for (let length = 4; stem && length <= extension.length; length++)
        found.add(Buffer.from(stem + extension.slice(0, length), "latin1").toString());
    }
    carried = text.slice(-2 * LONGEST_PATH);
  };
  // Blender's importer says what is wrong with a damaged file.
  await readUnpacked(path, take).catch(() => {});
  return [...new Set([...found].flatMap((text) => [text, unescaped(text)]))];
}

/** Undoes the escapes of JSON, XML and URLs. */
function unescaped(text: string): string {
  return text
    .replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    .replace(/&(\w+);/g, (entity, name) => XML_ENTITIES[name] ?? entity)
    .replace(/(%[\da-f]{2})+/gi, (bytes) => Buffer.from(bytes.replaceAll("%", ""), "hex").toString());
}

/** Of a folder's names, the longest that `text` ends with, where a word begins. */
export function namesEnding(text: string, names: NameIndex): string[] {
  for (const { index } of text.matchAll(/(?<![\p{L}\p{N}])/gu)) {
    const found = names.get(fold(text.slice(index)));
    if (found) return found;
  }
  return [];
}

/** A folder's names, under each way in which an asset may write them. */
export type NameIndex = Map<string, string[]>;

export function indexNames(names: string[]): NameIndex {
  const index: NameIndex = new Map();
  for (const name of names) {
    const tiled = [name.replace(/1\d{3}(?=\D*$)/, "<UDIM>"), name.replace(/u\d+_v\d+/, "<UVTILE>")];
    for (const key of new Set([name, ...tiled].map(fold))) memo(index, key, () => []).push(name);
  }
  return index;
}

/** Importers overlook case, and some exporters write an underscore for a space. */
function fold(name: string): string {
  return name.normalize().toLowerCase().replaceAll("_", " ");
}
