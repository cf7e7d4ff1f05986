import type { DesktopStatus, Follow } from "../protocol/desktop.ts";
import { applyEvents } from "../protocol/reducer.ts";
import type { RunState } from "../protocol/run-state.ts";
import { isImported } from "../runs/exports/import-run.ts";
import { nodeNamed } from "../runs/nodes.ts";
import { sceneOfRun } from "../runs/own-task.ts";
import type { Scoring } from "../scoring/scoring.ts";
import type { Documents } from "../store/documents.ts";
import type { Store } from "../store/store.ts";
import { messageOf } from "../support/errors.ts";
import type { Catalog } from "../tasks/catalog.ts";
import type { BlenderConnection } from "./blender-connection.ts";
import { type Display, displayOf } from "./display.ts";
import { type OfferedScene, offerScene } from "./scene-offer.ts";

interface Dependencies {
  store: Store;
  tasks: Catalog;
  scoring: Scoring;
}

const NO_RUN: Display = { type: "nothing", message: "Open a run in Gymbal, and it will appear here." };

/** Keeps every connected desktop Blender on the node that the app follows. Idle while there is none. */
export class Followers {
  readonly #deps: Dependencies;
  /** Stored, so that following goes on after a restart. */
  readonly #saved: Documents<Follow>;
  readonly #blenders = new Map<number, BlenderConnection>();
  #connections = 0;
  #watching = new AbortController();

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#saved = deps.store.documents("desktop");
  }

  status(): DesktopStatus {
    const blenders = [...this.#blenders].map(([id, { status }]) => ({ id, ...status }));
    return { blenders, following: this.#saved.get("follow") };
  }

  follow(follow: Follow): void {
    const { runs } = this.#deps.store;
    if (follow.node === null) runs.summary(follow.run);
    else nodeNamed(runs.state(follow.run), follow.node);
    this.#saved.put("follow", follow);
    this.#restart();
  }

  accept(blender: BlenderConnection): void {
    const id = ++this.#connections;
    blender.once("hello", () => {
      this.#blenders.set(id, blender);
      this.#restart();
    });
    blender.once("close", () => {
      this.#blenders.delete(id);
      if (this.#blenders.size === 0) this.close();
    });
  }

  close(): void {
    this.#watching.abort();
  }

  #restart(): void {
    this.#watching.abort();
    if (this.#blenders.size === 0) return;
    this.#watching = new AbortController();
    const { signal } = this.#watching;
    this.#watch(signal).catch((error) => {
      if (!signal.aborted) this.#tell({ type: "nothing", message: messageOf(error) });
    });
  }

  async #watch(signal: AbortSignal): Promise<void> {
    const follow = this.#saved.get("follow");
    if (!follow) return this.#tell(NO_RUN);
    const { runs } = this.#deps.store;
    const scene = await offerScene(await sceneOfRun(this.#deps, runs.state(follow.run), signal));
    if (signal.aborted) return;

    const imported = isImported(this.#deps.store, follow.run);
    let told = "";
    let state = runs.state(follow.run);
    const update = (next: RunState): void => {
      state = next;
      const display = displayOf(state, follow, imported);
      if (JSON.stringify(display) !== told) this.#tell(display, display.type === "show" ? scene : undefined);
      told = JSON.stringify(display);
    };
    update(state);
    const stop = runs.follow(follow.run, state.seq, (message) => {
      if (message.type === "events") update(applyEvents(state, message.events));
    });
    signal.addEventListener("abort", stop);
  }

  #tell(display: Display, scene?: OfferedScene): void {
    for (const blender of this.#blenders.values()) blender.send(display, scene);
  }
}
