import OpenAI from "openai";
import { completeChat, type Dialect } from "./chat.ts";
import type { Attempt } from "./endpoint.ts";

/** The SDK would add the user's OpenAI organization and custom headers, which are not for another service. */
export function otherServiceClient(
  { transport }: Attempt,
  address: { baseURL: string; defaultQuery?: Record<string, string> },
  authorization: Record<string, string>,
): OpenAI {
  const headers = { "content-type": "application/json", ...authorization };
  return new OpenAI({
    apiKey: "unused",
    ...address,
    ...transport,
    fetch: (url, init) => transport.fetch(url, { ...init, headers }),
  });
}

/** Another service that speaks OpenAI's chat format. `dialect` overrides what most of them take. */
export function completeCompatible(attempt: Attempt, dialect: Partial<Dialect> = {}): Promise<void> {
  const { endpoint, settings } = attempt;
  const client = otherServiceClient(
    attempt,
    { baseURL: endpoint.url },
    endpoint.key ? { authorization: `Bearer ${endpoint.key}` } : {},
  );
  const fields = {
    max_tokens: settings.maxTokens ?? undefined,
    reasoning_effort: settings.effort ?? undefined,
  };
  return completeChat(client, attempt, { fields, ...dialect });
}
