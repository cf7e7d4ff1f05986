import type { z } from "zod";
import type { Attempt, Usage } from "./endpoint.ts";

const ANSWER_MS = 10_000;
/** Servers differ in whether they count the last token, and the one that begins the prompt. */
const UNCOUNTED_TOKENS = 2;

/** The address without `/v1`, under which Ollama and llama-server have routes of their own. */
export function rootOf({ endpoint }: Attempt): string {
  return endpoint.url.replace(/(\/v1)?\/*$/, "");
}

/** A GET, or with `body` a POST, to a route that no SDK covers. */
export function request({ endpoint, transport, signal }: Attempt, url: string, body?: object) {
  return transport.fetch(url, {
    ...(body && { method: "POST", body: JSON.stringify(body) }),
    headers: {
      "content-type": "application/json",
      ...(endpoint.key && { authorization: `Bearer ${endpoint.key}` }),
    },
    signal,
  });
}

/** What a server says about itself. Null where it has no such route. The query itself reports any fault. */
export async function lookUp<Facts>(
  attempt: Attempt,
  url: string,
  schema: z.ZodType<Facts>,
  body?: object,
): Promise<Facts | null> {
  const signal = AbortSignal.any([attempt.signal, AbortSignal.timeout(ANSWER_MS)]);
  return request({ ...attempt, signal }, url, body)
    .then(async (response) => schema.parse(await response.json()))
    .catch(() => null);
}

/** Servers give `length` as the reason both for the output limit and for a full context. */
export function fills({ inputTokens, outputTokens }: Usage, context: number): boolean {
  return (inputTokens ?? 0) + (outputTokens ?? 0) + UNCOUNTED_TOKENS >= context;
}
