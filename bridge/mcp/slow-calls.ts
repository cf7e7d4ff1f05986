import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type { CallToolResult, ServerNotification, ServerRequest } from "@modelcontextprotocol/sdk/types.js";
import { LRUCache } from "lru-cache";
import type { PromptInput } from "../models/model.ts";
import { hashOf } from "../support/hash.ts";
import { contentOf } from "./content.ts";

type Request = RequestHandlerExtra<ServerRequest, ServerNotification>;

const HEARTBEAT_MS = 5000;
/** Some clients give up on a call after a minute, and not all of them send a cancellation. */
const PATIENCE_MS = 55_000;
const KEPT_RESULTS = 32;

/** A call's work outlives a client's time-out, and the same call, made again, picks it up. */
export class SlowCalls {
  /** Under way, or done and perhaps never received. */
  readonly #open = new LRUCache<string, Promise<CallToolResult>>({ max: KEPT_RESULTS });

  /** `describe` says how far the work has come, where that is known. */
  handler<Input>(
    tool: string,
    work: (input: Input) => Promise<PromptInput[]>,
    describe?: (input: Input) => string | undefined,
  ) {
    return async (input: Input, request: Request): Promise<CallToolResult> => {
      const key = hashOf(tool, input);
      const result =
        this.#open.get(key) ?? work(input).then(async (parts) => ({ content: await contentOf(parts) }));
      this.#open.set(key, result);
      const began = Date.now();
      const heartbeat = reportProgress(request, () => describe?.(input) ?? "Blender is at work.");
      try {
        return await result;
      } finally {
        clearInterval(heartbeat);
        if (!request.signal.aborted && Date.now() - began < PATIENCE_MS) this.#open.delete(key);
      }
    };
  }
}

/** Clients that ask for progress wait for as long as it comes. */
function reportProgress({ _meta, sendNotification }: Request, describe: () => string): NodeJS.Timeout {
  const progressToken = _meta?.progressToken;
  let progress = 0;
  return setInterval(() => {
    if (progressToken === undefined) return;
    const params = { progressToken, progress: ++progress, message: describe() };
    sendNotification({ method: "notifications/progress", params }).catch(() => {});
  }, HEARTBEAT_MS);
}
