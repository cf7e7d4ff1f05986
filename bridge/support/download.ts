import { existsSync } from "node:fs";
import { open, stat } from "node:fs/promises";
import type { Progress } from "../protocol/events.ts";
import { messageOf, SetupError } from "./errors.ts";
import { move, remove, withLock } from "./files.ts";
import { hashFile } from "./hash.ts";
import { fetchOutside, proxyAdvice } from "./network.ts";

export interface HubDownload {
  /** `owner/name` for a model, `datasets/owner/name` for a data set. */
  repo: string;
  /** By default `main`. */
  revision?: string;
  path: string;
  /** Fetches the hub's list of what is in the folder `path`, as JSON. It has at most 1,000 entries. */
  isListing?: boolean;
  /** The file to write. It appears only once it is whole; if it is there already, nothing is fetched. */
  to: string;
  /** Completes "Downloading ...". */
  title: string;
  sha256?: string;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

/** How long the server may stay silent: before it answers, and then between two chunks. */
const ANSWER_MS = 10_000;
const STALL_MS = 60_000;

/**
 * Downloads one file from the Hugging Face hub, honouring `HF_ENDPOINT`, `HF_TOKEN` and `HF_HUB_OFFLINE`. A broken
 * transfer resumes where it stopped: at once if the last attempt made progress, otherwise on the next call.
 */
export async function downloadFromHub(download: HubDownload): Promise<void> {
  const { to, title } = download;
  if (existsSync(to)) return;
  if (/^(1|on|yes|true)$/i.test(process.env.HF_HUB_OFFLINE ?? "")) {
    throw new SetupError(`Cannot download ${title} while HF_HUB_OFFLINE is set.`);
  }
  await withLock(to, async () => {
    if (existsSync(to)) return;
    const partial = `${to}.partial`;
    await transferWithRetries(download, partial);
    if (download.sha256 && (await hashFile(partial)) !== download.sha256) {
      await remove(partial);
      throw new SetupError(`The download of ${title} has the wrong checksum, and was discarded. Try again.`);
    }
    await move(partial, to);
  });
}

async function transferWithRetries(download: HubDownload, partial: string): Promise<void> {
  const endpoint = (process.env.HF_ENDPOINT || "https://huggingface.co").replace(/\/+$/, "");
  const place = download.isListing ? `api/${download.repo}/tree` : `${download.repo}/resolve`;
  const url = `${endpoint}/${place}/${download.revision ?? "main"}/${download.path}`;
  for (;;) {
    const before = await sizeOf(partial);
    try {
      return await transfer(download, url, partial);
    } catch (error) {
      download.signal?.throwIfAborted();
      if (error instanceof SetupError) throw error;
      if ((await sizeOf(partial)) > before) continue;
      const cause = messageOf(error instanceof Error && error.cause ? error.cause : error) || "no connection";
      throw new SetupError(
        `Cannot download ${download.title} from ${endpoint} (${cause}). Check the network, or set HF_ENDPOINT to a mirror.` +
          proxyAdvice(url, process.env),
      );
    }
  }
}

async function transfer(download: HubDownload, url: string, partial: string): Promise<void> {
  const silence = new AbortController();
  const giveUp = () => silence.abort(new Error("the server does not answer"));
  let timer = setTimeout(giveUp, ANSWER_MS);
  try {
    const kept = await sizeOf(partial);
    // Ranges count stored bytes, so the body must not be compressed on the way.
    const headers = new Headers({ "Accept-Encoding": "identity" });
    if (kept > 0) headers.set("Range", `bytes=${kept}-`);
    if (process.env.HF_TOKEN) headers.set("Authorization", `Bearer ${process.env.HF_TOKEN}`);
    const signal = AbortSignal.any([silence.signal, ...(download.signal ? [download.signal] : [])]);
    const response = await fetchOutside(url, { headers, signal });
    if (!response.ok || !response.body) {
      await response.body?.cancel();
      if (response.status !== 416 || kept === 0) throw refusal(download.title, url, response.status);
      if (response.headers.get("Content-Range") === `bytes */${kept}`) return;
      await remove(partial);
      return await transfer(download, url, partial);
    }
    clearTimeout(timer);
    timer = setTimeout(giveUp, STALL_MS);
    const resumed = response.status === 206;
    let received = resumed ? kept : 0;
    const length = Number(response.headers.get("Content-Length"));
    const report = progressReporter(download, length > 0 ? received + length : null);
    const reader = response.body.getReader();
    const file = await open(partial, resumed ? "a" : "w");
    try {
      for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
        await file.appendFile(chunk.value);
        received += chunk.value.length;
        report(received);
        timer.refresh();
      }
    } finally {
      await file.close();
    }
  } finally {
    clearTimeout(timer);
    silence.abort();
  }
}

function refusal(title: string, url: string, status: number): SetupError {
  const remedy = [401, 403].includes(status) ? "Check the network and HF_TOKEN." : "Try again later.";
  return new SetupError(`Cannot download ${title}: ${url} answered ${status}. ${remedy}`);
}

/** Reports once a megabyte, and at the end. */
function progressReporter({ title, onProgress }: HubDownload, total: number | null): (bytes: number) => void {
  const megabytes = (bytes: number) => Math.round(bytes / 1e6);
  let shown = -1;
  return (bytes) => {
    if (megabytes(bytes) === shown && bytes !== total) return;
    shown = megabytes(bytes);
    if (total === null) onProgress?.({ message: `Downloading ${title} (${shown} MB)` });
    else onProgress?.({ message: `Downloading ${title} (${megabytes(total)} MB)`, fraction: bytes / total });
  };
}

async function sizeOf(path: string): Promise<number> {
  return existsSync(path) ? (await stat(path)).size : 0;
}
