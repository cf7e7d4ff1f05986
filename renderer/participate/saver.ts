import type { SavedWork } from "../../bridge/protocol/participant.ts";
import { RequestError, send } from "../client/http.ts";
import { createStore } from "../kit/store.ts";

const GAP_MS = 200;
const RETRY_MS = 1000;

/** Sends the latest work to the bridge, one request at a time and until it arrives. */
export class Saver {
  readonly status = createStore<"saved" | "saving" | "failing">("saved");
  /** On this page's clock. Each answer of the bridge corrects it. */
  readonly deadline;
  readonly #base: string;
  #unsaved: SavedWork | null = null;
  #busy = false;

  constructor(base: string, remainingMs: number) {
    this.#base = base;
    this.deadline = createStore(Date.now() + remainingMs);
  }

  save(work: SavedWork): void {
    this.#unsaved = work;
    if (this.status.get() === "saved") this.status.set("saving");
    if (!this.#busy) void this.#work();
  }

  async #work(): Promise<void> {
    this.#busy = true;
    while (this.#unsaved) {
      const work = this.#unsaved;
      try {
        const { remainingMs } = await send<{ remainingMs: number }>("PUT", this.#base, work);
        this.deadline.set(Date.now() + remainingMs);
        if (this.#unsaved === work) this.#unsaved = null;
        this.status.set(this.#unsaved ? "saving" : "saved");
      } catch (error) {
        this.status.set("failing");
        // What the bridge has refused, it would refuse again.
        if (error instanceof RequestError && error.status === 400 && this.#unsaved === work)
          this.#unsaved = null;
      }
      await new Promise((resolve) =>
        setTimeout(resolve, this.status.get() === "failing" ? RETRY_MS : GAP_MS),
      );
    }
    this.#busy = false;
  }
}
