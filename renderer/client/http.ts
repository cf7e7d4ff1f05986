import type { ApiError } from "../../bridge/protocol/api.ts";
import type { BlobRef } from "../../bridge/protocol/evaluation.ts";
import { IS_PAGE, packedAnswer, packedBlobUrl } from "./packs.ts";

/** `status` is 0 where the bridge did not answer at all. */
export class RequestError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** `fetch` that throws a `RequestError` with the bridge's own message. */
export async function request(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init).catch((error: unknown) => {
    if (init?.signal?.aborted) throw error;
    throw new RequestError("Gymbal does not answer. Check that it is still running.", 0);
  });
  if (response.ok) return response;
  const body: Partial<ApiError> | null = await response.json().catch(() => null);
  throw new RequestError(
    body?.error?.message ?? `${response.status} ${response.statusText}`,
    response.status,
  );
}

export async function getJson<Result>(url: string, signal?: AbortSignal): Promise<Result> {
  if (!IS_PAGE) return (await request(url, { signal })).json();
  const answer = await packedAnswer(url);
  if (answer === undefined) throw new RequestError("This page was exported without it.", 404);
  return answer as Result;
}

/** An address for an `img`. Unlike the element's own request, this one can be cancelled, and says why it failed. */
export async function getObjectUrl(url: string, signal?: AbortSignal): Promise<string> {
  return URL.createObjectURL(await (await request(url, { signal })).blob());
}

/** By address, the latest change that the bridge has yet to answer. */
const unanswered = new Map<string, { method: string; content: Blob | string; answer: Promise<unknown> }>();

/**
 * Sends a `Blob` as its bytes and anything else as JSON. A repeat of a request that is still unanswered,
 * as from a second Enter, is not sent, and shares the first one's answer. A request with a `signal` is
 * always sent, since cancelling it must not cancel another.
 */
export function send<Result = void>(
  method: "POST" | "PUT" | "PATCH" | "DELETE",
  url: string,
  body?: unknown,
  signal?: AbortSignal,
): Promise<Result> {
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const earlier = unanswered.get(url);
  if (!signal && earlier?.method === method && earlier.content === content)
    return earlier.answer as Promise<Result>;
  const headers = { "content-type": body instanceof Blob ? "application/octet-stream" : "application/json" };
  const answer: Promise<Result> = request(url, { method, signal, headers, body: content })
    .then((response) => response.text())
    .then((text) => (text === "" ? undefined : JSON.parse(text)))
    .finally(() => unanswered.get(url)?.answer === answer && unanswered.delete(url));
  if (!signal) unanswered.set(url, { method, content, answer });
  return answer;
}

/** A template tag that encodes each value: url`/api/runs/${id}`. */
export function url(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export function blobUrl(ref: BlobRef): string {
  return IS_PAGE ? packedBlobUrl(ref) : `/api/blobs/${ref}`;
}

/** Saves an answer under the name that the bridge gives it. Unlike a plain link, a failure throws. A `body` is posted. */
export async function download(source: string, fallbackName: string, body?: object): Promise<void> {
  const response = await request(source, body && { method: "POST", body: JSON.stringify(body) });
  const named = /filename="([^"]+)"/.exec(response.headers.get("content-disposition") ?? "");
  saveFile(await response.blob(), named?.[1] ?? fallbackName);
}

export function saveFile(content: Blob, name: string): void {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(content),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
