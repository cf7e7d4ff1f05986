import { strFromU8, unzipSync } from "fflate";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import { PACK_ELEMENT, PACK_INDEX, type PackIndex, runPackPath } from "../../bridge/protocol/page.ts";

/** True in an exported page, which has no bridge and can change nothing. */
export const IS_PAGE = import.meta.env.MODE === "page";

interface Pack extends PackIndex {
  zip: Uint8Array;
}

/** The page's own comes first. */
const packs: Pack[] = [];
const loading = new Map<string, Promise<void>>();
const blobUrls = new Map<BlobRef, string>();

function unzip(zip: Uint8Array, names: string[]): Uint8Array<ArrayBuffer>[] {
  const wanted = new Set(names);
  const entries = unzipSync(zip, { filter: ({ name }) => wanted.has(name) });
  return names.map((name) => entries[name] as Uint8Array<ArrayBuffer>);
}

async function openPack(base64 = ""): Promise<void> {
  const zip = new Uint8Array(await (await fetch(`data:;base64,${base64}`)).arrayBuffer());
  const [index = new Uint8Array()] = unzip(zip, [PACK_INDEX]);
  packs.push({ ...JSON.parse(strFromU8(index)), zip });
}

export const openOwnPack = () => openPack(document.getElementById(PACK_ELEMENT)?.textContent);

export const pageHome = (): string => packs[0]?.home ?? "/";

/** As a script, since a page that was opened from disk may not fetch the files beside it. */
async function loadRunPack(run: string): Promise<void> {
  const script = Object.assign(document.createElement("script"), { src: runPackPath(run) });
  await new Promise((resolve, reject) => {
    script.onload = resolve;
    script.onerror = () => {
      loading.delete(run);
      reject(new Error(`${runPackPath(run)} could not be loaded. Keep the exported folder whole.`));
    };
    document.body.append(script);
  }).finally(() => script.remove());
  await openPack(script.dataset.pack);
}

/** What the bridge answered at export. Undefined for what the page does not hold. */
export async function packedAnswer(path: string): Promise<unknown> {
  const run = /^\/api\/runs\/([^/]+)\//.exec(path)?.[1] ?? "";
  if (packs[0]?.runs.includes(run) && !loading.has(run)) loading.set(run, loadRunPack(run));
  await loading.get(run);
  const key = decodeURIComponent(path);
  return packs.find(({ answers }) => key in answers)?.answers[key];
}

export function packedBlobUrl(ref: BlobRef): string {
  const pack = blobUrls.has(ref) ? undefined : packs.find(({ blobs }) => ref in blobs);
  if (pack) {
    const type = ref.endsWith(".png") ? "image/webp" : "";
    blobUrls.set(ref, URL.createObjectURL(new Blob(unzip(pack.zip, pack.blobs[ref] ?? []), { type })));
  }
  return blobUrls.get(ref) ?? "data:,";
}
