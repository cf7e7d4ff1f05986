import { fetchOutside } from "../support/network.ts";
import type { Attempt } from "./endpoint.ts";

export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The SDKs read only `{error}`. Gemini wraps that in a list, and some servers leave the wrapper out. */
function errorIn(text: string, isFailure: boolean): unknown {
  try {
    const [body] = [JSON.parse(text)].flat();
    return body.error ?? (isFailure ? body : undefined);
  } catch {
    return undefined;
  }
}

/**
 * How the SDKs reach a service. They hide pings and comments, so `onBytes` is called from below them.
 * Their own retries are off: those neither cover a broken stream nor say how often they tried.
 */
export function transportOf(env: NodeJS.ProcessEnv, onBytes: () => void): Attempt["transport"] {
  const watchedFetch: typeof fetch = async (url, init) => {
    const received = await fetchOutside(String(url), init ?? {}, env);
    onBytes();
    const watch = new TransformStream({
      transform(bytes, controller) {
        onBytes();
        controller.enqueue(bytes);
      },
    });
    const head = { status: received.status, headers: [...received.headers] };
    const response = new Response(received.body?.pipeThrough(watch), head);
    if (response.ok && !response.headers.get("content-type")?.includes("application/json")) return response;
    const text = await response.text();
    const error = errorIn(text, !response.ok);
    if (!error) return new Response(text, head);
    const body = JSON.stringify({ error });
    // A gateway that has sent its 200 can only put the error in the body, where the SDKs expect events.
    return new Response(response.ok ? `event: error\ndata: ${body}\n\n` : body, head);
  };
  // The stall timer is what ends a silent try.
  return { fetch: watchedFetch, maxRetries: 0, timeout: LONGEST_TIMER_MS };
}
