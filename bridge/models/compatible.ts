import OpenAI from "openai";
import type { Complete } from "./endpoint.ts";
import { completeChat } from "./openai.ts";

/** The SDK reads only `{error}`. Gemini wraps that in a list, and some servers leave the wrapper out. */
async function withOpenAiError(response: Response): Promise<Response> {
  const text = await response.text();
  try {
    const [body] = [JSON.parse(text)].flat();
    return new Response(JSON.stringify({ error: body.error ?? body }), response);
  } catch {
    return new Response(text, response);
  }
}

/** Another service that speaks OpenAI's chat format. */
export const complete: Complete = (endpoint, prompt, options) => {
  // The SDK adds the user's OpenAI organization and custom headers, which are not for this service.
  const headers = {
    "content-type": "application/json",
    ...(endpoint.key && { authorization: `Bearer ${endpoint.key}` }),
  };
  const client = new OpenAI({
    apiKey: "unused",
    baseURL: endpoint.url,
    async fetch(url, init) {
      const response = await fetch(url, { ...init, headers });
      return response.ok ? response : withOpenAiError(response);
    },
  });
  return completeChat(client, endpoint, prompt, options);
};
