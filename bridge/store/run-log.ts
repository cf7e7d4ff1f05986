import type { LiveMessage, RunEvent, StoredEvent } from "../protocol/events.ts";
import { applyEvents, replay } from "../protocol/reducer.ts";
import type { RunState } from "../protocol/run-state.ts";
import { summarize } from "../protocol/run-summary.ts";
import type { Database } from "./database.ts";
import { giveUpOwnership, takeOwnership } from "./owner.ts";

/** The right to write to one run. Only one process has it at a time. */
export class RunLog {
  readonly id: string;
  /** Sends to this process's listeners, and stores nothing. */
  readonly publish: (message: LiveMessage) => void;
  readonly #database: Database;
  readonly #owner = takeOwnership();
  #state: RunState;
  #released = false;

  /** Takes the run over, whoever had it. */
  constructor(
    id: string,
    events: StoredEvent[],
    database: Database,
    publish: (message: LiveMessage) => void,
  ) {
    this.id = id;
    this.#state = replay(events);
    this.#database = database;
    this.publish = publish;
    database.run("UPDATE runs SET owner = ? WHERE id = ?", JSON.stringify(this.#owner), id);
  }

  get state(): RunState {
    return this.#state;
  }

  /** All of the events are stored, or none. */
  append(...events: RunEvent[]): void {
    if (this.#released) throw new Error(`Run ${this.id} is no longer open for writing.`);
    const stored = events.map((event, index) => ({
      seq: this.#state.seq + index + 1,
      at: Date.now(),
      event,
    }));
    const state = applyEvents(this.#state, stored);
    this.#database.transaction(() => {
      insertEvents(this.#database, this.id, stored);
      this.#database.run(
        "UPDATE runs SET summary = ? WHERE id = ?",
        JSON.stringify(summarize(this.id, state)),
        this.id,
      );
    });
    this.#state = state;
    this.publish({ type: "events", events: stored });
  }

  release(): void {
    if (this.#released) return;
    this.#released = true;
    giveUpOwnership(this.#owner);
    this.#database.run("UPDATE runs SET owner = NULL WHERE id = ?", this.id);
  }
}

export function insertEvents(database: Database, run: string, events: StoredEvent[]): void {
  for (const { seq, at, event } of events) {
    database.run("INSERT INTO events VALUES (?, ?, ?, ?)", run, seq, at, JSON.stringify(event));
  }
}
