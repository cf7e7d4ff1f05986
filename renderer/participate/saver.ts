import type { Assignment, SavedWork, Workspace } from "../../bridge/protocol/participant.ts";
import { RequestError, send } from "../client/http.ts";
import { createStore } from "../kit/store.ts";

const GAP_MS = 200;
const RETRY_MS = 1000;

/** Sends the latest work to the bridge, one request at a time and until it arrives. */
export class Saver {
  /** `outdated` once another window has saved newer work. Nothing is sent until `restart`. */
  readonly status = createStore<"saved" | "saving" | "failing" | "outdated">("saved");
  /** On this page's clock. Each answer of the bridge corrects it. */
  readonly deadline;
  readonly #base: string;
  #page: SavedWork["page"];
  #unsaved: SavedWork | null = null;
  #busy = false;

  constructor(base: string, workspace: Workspace) {
    this.#base = base;
    this.deadline = createStore(0);
    this.restart(workspace);
  }

  /** Goes on from work that has just been loaded. */
  restart({ revision, remainingMs }: Workspace): void {
    this.#page = { id: crypto.getRandomValues(new Uint32Array(2)).join("-"), revision };
    this.deadline.set(Date.now() + remainingMs);
    this.status.set("saved");
  }

  save(work: SavedWork): void {
    if (this.status.get() === "outdated") return;
    this.#unsaved = work;
    if (this.status.get() === "saved") this.status.set("saving");
    if (!this.#busy) void this.#work();
  }

  /** Null where another window has saved newer work. */
  submit(work: SavedWork): Promise<Assignment | null> {
    return this.#send("POST", `${this.#base}/submit`, work);
  }

  async #send<Answer>(method: "PUT" | "POST", path: string, work: SavedWork): Promise<Answer | null> {
    try {
      return await send<Answer>(method, path, { ...work, page: this.#page });
    } catch (error) {
      if (!(error instanceof RequestError && error.status === 409)) throw error;
      this.#unsaved = null;
      this.status.set("outdated");
      return null;
    }
  }

  async #work(): Promise<void> {
    this.#busy = true;
    while (this.#unsaved) {
      const work = this.#unsaved;
      try {
        const saved = await this.#send<{ remainingMs: number }>("PUT", this.#base, work);
        if (!saved) break;
        this.deadline.set(Date.now() + saved.remainingMs);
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
