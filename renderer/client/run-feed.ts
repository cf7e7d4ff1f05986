import type { LiveDraft } from "../../bridge/protocol/draft.ts";
import type { LiveMessage, Progress, StoredEvent } from "../../bridge/protocol/events.ts";
import { applyEvents, replay } from "../../bridge/protocol/reducer.ts";
import type { RunState } from "../../bridge/protocol/run-state.ts";
import { isActive } from "../../bridge/protocol/run-summary.ts";
import { getJson, RequestError, request, url } from "./http.ts";
import { IS_PAGE } from "./packs.ts";

export interface LiveRun {
  /** Null until the first events arrive. */
  run: RunState | null;
  events: readonly StoredEvent[];
  /** The text so far of each query that is still being answered. */
  streams: ReadonlyMap<string, string>;
  /** An estimate of the tokens so far of the same queries, thinking and tool calls included. */
  streamedTokens: ReadonlyMap<string, number>;
  progress: Progress | null;
  /** The best draft so far. Null once the run has stopped. */
  draft: LiveDraft | null;
  /** True while the socket is down and being opened again. */
  reconnecting: boolean;
  /** Set where trying again cannot help, as for a run that does not exist. */
  error: Error | null;
}

export const NO_RUN: LiveRun = {
  run: null,
  events: [],
  streams: new Map(),
  streamedTokens: new Map(),
  progress: null,
  draft: null,
  reconnecting: false,
  error: null,
};

const BATCH_MS = 60;
const LONGEST_RETRY_MS = 5000;

/** Reports a run's state as it changes, in batches, until `signal` aborts. */
export function watchRun(id: string, report: (live: LiveRun) => void, signal: AbortSignal): void {
  let live = NO_RUN;
  let pending: LiveMessage[] = [];
  let failures = 0;

  function publish(change: Partial<LiveRun>): void {
    live = { ...live, ...change };
    if (!signal.aborted) report(live);
  }

  function flush(): void {
    const messages = pending;
    pending = [];
    if (messages.length > 0) publish(absorb(live, messages));
  }

  function connect(): void {
    if (signal.aborted) return;
    const path = url`/api/runs/${id}/live?after=${live.run?.seq ?? 0}`;
    const socket = new WebSocket(location.origin.replace(/^http/, "ws") + path);
    const close = () => socket.close();
    signal.addEventListener("abort", close);
    socket.onopen = () => {
      failures = 0;
      if (live.reconnecting) publish({ reconnecting: false });
    };
    socket.onmessage = ({ data }) => {
      if (pending.push(JSON.parse(data)) === 1) setTimeout(flush, live.run ? BATCH_MS : 0);
    };
    socket.onclose = () => {
      signal.removeEventListener("abort", close);
      flush();
      if (!signal.aborted) void reconnect();
    };
  }

  async function reconnect(): Promise<void> {
    // A browser does not say why a socket was refused, but a plain request does.
    const error: unknown = await request(url`/api/runs/${id}`, { signal }).catch((cause) => cause);
    if (error instanceof RequestError && error.status >= 400 && error.status < 500) return publish({ error });
    publish({ reconnecting: true });
    setTimeout(connect, Math.min(250 * 2 ** failures++, LONGEST_RETRY_MS));
  }

  function readPacked(): void {
    getJson<StoredEvent[]>(url`/api/runs/${id}/events`).then(
      (events) => publish({ events, run: replay(events) }),
      (error) => publish({ error }),
    );
  }

  if (IS_PAGE) readPacked();
  else connect();
}

function absorb(live: LiveRun, messages: LiveMessage[]): Partial<LiveRun> {
  const seen = live.run?.seq ?? 0;
  const fresh = messages
    .flatMap((m) => (m.type === "events" ? m.events : []))
    .filter(({ seq }) => seq > seen);
  let { run, events, progress, draft } = live;
  if (fresh.length > 0) {
    run = run ? applyEvents(run, fresh) : replay(fresh);
    events = events.concat(fresh);
    progress = null;
  }
  const streams = new Map(live.streams);
  const streamedTokens = new Map(live.streamedTokens);
  for (const message of messages) {
    if (message.type === "text") {
      streams.set(message.query, message.text);
      streamedTokens.set(message.query, message.tokens);
    }
    if (message.type === "progress") progress = message.progress;
    if (message.type === "draft") draft = message.draft;
  }
  if (run && !isActive(run.status)) draft = null;
  for (const id of streams.keys()) {
    const query = run?.queries.get(id);
    if (!query?.reply && !query?.error) continue;
    streams.delete(id);
    streamedTokens.delete(id);
  }
  return {
    run,
    events,
    progress,
    draft,
    ...(streams.size + live.streams.size > 0 && { streams, streamedTokens }),
  };
}
