import { randomBytes } from "node:crypto";
import { EventEmitter } from "node:events";
import type { RunPage } from "../protocol/api.ts";
import type { EventOf, LiveMessage, StoredEvent } from "../protocol/events.ts";
import { replay } from "../protocol/reducer.ts";
import type { RunState } from "../protocol/run-state.ts";
import { isActive, type RunSummary, summarize } from "../protocol/run-summary.ts";
import { InputError, NotFoundError, unlessGone } from "../support/errors.ts";
import { type Database, isDiskError } from "./database.ts";
import { isAlive, type Owner } from "./owner.ts";
import { insertEvents, RunLog } from "./run-log.ts";
import { parseEvent, parseSummary } from "./upgrade.ts";

const POLL_MS = 300;

/** Every run's events, with a summary of each kept beside them for lists. */
export class RunStore {
  readonly #database: Database;
  readonly #live = new EventEmitter().setMaxListeners(0);
  /** The latest draft of each run at work, for listeners that come late. */
  readonly #drafts = new Map<string, LiveMessage>();

  constructor(database: Database) {
    this.#database = database;
  }

  create(created: Omit<EventOf<"run.created">, "type">): RunLog {
    const first: StoredEvent = { seq: 1, at: Date.now(), event: { type: "run.created", ...created } };
    return this.#database.transaction(() => this.claim(this.insert([first])));
  }

  /** Stores a whole run, such as one from a file, under a new id. */
  insert(events: StoredEvent[]): string {
    const id = randomBytes(5).toString("hex");
    const summary = JSON.stringify(summarize(id, replay(events)));
    this.#database.transaction(() => {
      this.#database.run("INSERT INTO runs VALUES (?, ?, NULL, ?)", id, Date.now(), summary);
      insertEvents(this.#database, id, events);
    });
    return id;
  }

  /** Opens a run for writing. Release the log when done. */
  claim(id: string): RunLog {
    return this.#database.transaction(() => {
      this.refuseIfOwned(id);
      return new RunLog(id, this.events(id), this.#database, (message) => this.#publish(id, message));
    });
  }

  events(id: string, after = 0): StoredEvent[] {
    const sql = "SELECT seq, at, event FROM events WHERE run = ? AND seq > ? ORDER BY seq";
    const rows = this.#database.all<{ seq: number; at: number; event: string }>(sql, id, after);
    if (rows.length === 0) this.#row(id);
    return rows.map(({ seq, at, event }) => ({ seq, at, event: parseEvent(event) }));
  }

  state(id: string): RunState {
    this.markInterrupted();
    return replay(this.events(id));
  }

  summary(id: string): RunSummary {
    this.markInterrupted();
    return parseSummary(this.#row(id).summary);
  }

  has(id: string): boolean {
    return unlessGone(() => this.summary(id)) !== null;
  }

  /** Newest first, without the rollouts of training. */
  list({ limit = -1, offset = 0 }: { limit?: number; offset?: number } = {}): RunPage {
    this.markInterrupted();
    const listed = "runs WHERE id NOT IN (SELECT run FROM rollouts)";
    const sql = `SELECT summary FROM ${listed} ORDER BY created_at DESC, rowid DESC LIMIT ? OFFSET ?`;
    const rows = this.#database.all<{ summary: string }>(sql, limit, offset);
    const [count] = this.#database.all<{ total: number }>(`SELECT count(*) AS total FROM ${listed}`);
    return { runs: rows.map(({ summary }) => parseSummary(summary)), total: count?.total ?? 0 };
  }

  delete(id: string): void {
    this.#database.transaction(() => {
      this.refuseIfOwned(id);
      this.#database.run("DELETE FROM runs WHERE id = ?", id);
    });
  }

  /** Throws if there is no such run, or a live process is writing to it. */
  refuseIfOwned(id: string): void {
    const owner: Owner | null = JSON.parse(this.#row(id).owner ?? "null");
    if (owner && isAlive(owner)) {
      throw new InputError(
        `Run ${id} is in use by process ${owner.pid}. Wait for it to end, or stop it there.`,
      );
    }
  }

  /** The latest runs whose events contain `text`. This reads every event, so it is for rare use. */
  mentioning(text: string, limit: number): string[] {
    const sql = "SELECT run FROM events WHERE instr(event, ?) GROUP BY run ORDER BY max(rowid) DESC LIMIT ?";
    return this.#database.all<{ run: string }>(sql, text, limit).map(({ run }) => run);
  }

  /**
   * Sends the events after `after`, then each new one once and in order, whichever process writes it.
   * Returns the function that stops it.
   */
  follow(id: string, after: number, listener: (message: LiveMessage) => void): () => void {
    let seen = after;
    const send = (events: StoredEvent[]): void => {
      seen = events.at(-1)?.seq ?? seen;
      if (events.length > 0) listener({ type: "events", events });
    };
    const catchUp = (): void => {
      this.markInterrupted();
      send(this.events(id, seen));
    };
    const onMessage = (message: LiveMessage): void => {
      if (message.type !== "events") listener(message);
      else send(message.events[0]?.seq === seen + 1 ? message.events : this.events(id, seen));
    };
    catchUp();
    const draft = this.#drafts.get(id);
    if (draft) listener(draft);
    this.#live.on(id, onMessage);
    const poll = setInterval(() => {
      try {
        catchUp();
      } catch (error) {
        // Stop polling a deleted run. Other errors, such as a full disk, may be temporary.
        if (error instanceof NotFoundError) clearInterval(poll);
      }
    }, POLL_MS).unref();
    return () => {
      clearInterval(poll);
      this.#live.off(id, onMessage);
    };
  }

  /** Closes the record of every run whose process died. */
  markInterrupted(): void {
    const orphans = (): string[] =>
      this.#database
        .all<{ id: string; owner: string }>("SELECT id, owner FROM runs WHERE owner IS NOT NULL")
        .flatMap(({ id, owner }) => (isAlive(JSON.parse(owner)) ? [] : [id]));
    if (orphans().length === 0) return;
    try {
      this.#database.transaction(() => {
        for (const id of orphans()) this.#interrupt(this.claim(id));
      });
    } catch (error) {
      // Runs must stay readable on a full disk.
      if (!isDiskError(error)) throw error;
    }
  }

  #publish(id: string, message: LiveMessage): void {
    if (message.type === "draft") this.#drafts.set(id, message);
    const events = message.type === "events" ? message.events : [];
    if (events.some(({ event }) => event.type === "run.status" && !isActive(event.status)))
      this.#drafts.delete(id);
    this.#live.emit(id, message);
  }

  #interrupt(log: RunLog): void {
    const message = "The process that ran it ended, or could not write to the disk.";
    try {
      if (isActive(log.state.status)) log.append({ type: "run.status", status: "interrupted", message });
    } finally {
      log.release();
    }
  }

  #row(id: string): { owner: string | null; summary: string } {
    const sql = "SELECT owner, summary FROM runs WHERE id = ?";
    const [row] = this.#database.all<{ owner: string | null; summary: string }>(sql, id);
    if (!row)
      throw new NotFoundError(`There is no run ${id}. It may have been deleted; see \`gymbal runs list\`.`);
    return row;
  }
}
