import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type { CallToolResult, ServerNotification, ServerRequest } from "@modelcontextprotocol/sdk/types.js";
import { messageOf } from "../support/errors.ts";
import { hashOf } from "../support/hash.ts";
import { contentOf, type Result } from "./content.ts";

type Request = RequestHandlerExtra<ServerRequest, ServerNotification>;

const HEARTBEAT_MS = 5000;
/** Some clients give up on a call after a minute, and not all of them send a cancellation. */
const PATIENCE_MS = 55_000;
const KEPT_CALLS = 32;
/** An error may quote what it was sent. */
const ERROR_CHARACTERS = 4000;

interface Call {
  key: string;
  result: Promise<CallToolResult>;
  /** Aborts when the client cancels. */
  signal: AbortSignal;
  began: number;
}

/** A call's work outlives a client's time-out, and the same call, made again, picks it up. */
export class SlowCalls {
  /** Those under way, and those whose result was never sent, oldest first. */
  #unanswered: Call[] = [];

  /** `describe` says how far the work has come, where that is known. */
  handler<Input>(
    tool: string,
    work: (input: Input) => Promise<Result>,
    describe?: (input: Input) => string | undefined,
  ) {
    return async (input: Input, request: Request): Promise<CallToolResult> => {
      const key = hashOf(tool, input);
      const givenUp = this.#unanswered.find(
        (call) => call.key === key && (call.signal.aborted || Date.now() - call.began > PATIENCE_MS),
      );
      const result = givenUp?.result ?? answer(work(input));
      const call = { key, result, signal: request.signal, began: Date.now() };
      this.#unanswered = [...this.#unanswered.filter((other) => other !== givenUp), call].slice(-KEPT_CALLS);
      const heartbeat = reportProgress(request, () => describe?.(input) ?? "Blender is at work.");
      try {
        return await result;
      } finally {
        clearInterval(heartbeat);
        if (!request.signal.aborted) this.#unanswered = this.#unanswered.filter((other) => other !== call);
      }
    };
  }
}

async function answer(work: Promise<Result>): Promise<CallToolResult> {
  try {
    return { content: await contentOf(await work) };
  } catch (error) {
    return { isError: true, content: [{ type: "text", text: messageOf(error).slice(0, ERROR_CHARACTERS) }] };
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
